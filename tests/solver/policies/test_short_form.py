"""A policy as a preset and its changes."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from search_spaces.policies import load_space
from solver import InputError, Policy
from solver.policies.short_form import short_form

SPACE = load_space("default")


def test_preset_takes_changes():
    assert Policy.parse("modern:decay=0.8").values == {**Policy.parse("modern").values, "decay": 0.8}
    with pytest.raises(InputError, match=r'"modern:decya=0.8".*Did you mean "decay"'):
        Policy.parse("modern:decya=0.8")


def test_change_drops_the_presets_keys_that_it_leaves_idle_but_not_the_users():
    assert Policy.parse("modern-unsat:sweep=0") == Policy.parse("modern-plain")
    assert Policy.parse("tinisat:kind=geometric") == Policy.parse("geometric:branching=tinisat")
    with pytest.raises(InputError, match="enumerate needs sweep"):
        Policy.parse("modern:sweep=0,enumerate=9")


@pytest.mark.parametrize(
    "text",
    [
        "default",
        "default:preprocess=off",
        "minisat-2.2",
        "modern",
        "modern:decay=0.8",
        "luby:unit=32",
        "none",
        "sticky:kind=luby,unit=7",
        "list:intervals=1/2",
    ],
)
def test_short_form_is_what_one_would_type(text):
    assert short_form(str(Policy.parse(text))) == text


@given(st.integers())
def test_short_form_means_the_same_policy(seed):
    source = random.Random(seed)
    start = source.choice(list(SPACE.starts.values()))
    spec = SPACE.render(
        SPACE.point(
            lambda name, each: start[name] if name in start and source.random() < 0.8 else each.draw(source)
        )
    )
    assert Policy.parse(short_form(spec)) == Policy.parse(spec)
