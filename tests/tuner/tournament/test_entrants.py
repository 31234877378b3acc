"""What an entrant may tune, and which formulas it meets."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from search_spaces.policies import load_space
from solver import InputError, Policy
from solver.policies.parameters import COMMON, KINDS
from studies.engine.scenario import make_instances
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.support.progress import Progress
from tuner.targets.builtin import BuiltIn
from tuner.tournament.entrants import read_entrants
from tuner.tournament.formulas import split_each

FIRST_MEMBER = Policy.parse("default").members[0].values


def entrants(*names, space=None, baseline="default"):
    target = BuiltIn()
    return read_entrants(names, target, target.policy(baseline), space and load_space(space), Progress())


def drawn(entrant):
    """Its untuned policy and some random ones, each of which the space must find again."""
    source, space = random.Random(0), entrant.space
    points = [space.point(lambda _, each: each.draw(source)) for _ in range(40)]
    texts = [entrant.untuned, *map(space.render, filter(space.allows, points))]
    assert all(space.render(space.locate(text)) == text for text in texts)
    return list(map(Policy.parse, texts))


def varied(policies):
    return {key for key in policies[0].values if len({each.values[key] for each in policies}) > 1}


def test_every_kind_enters_and_tunes_only_its_own_keys_beside_those_of_the_first_member():
    field = entrants()
    assert {each.name for each in field} == KINDS.keys() - {"rule"}
    for entrant in field:
        policies = drawn(entrant)
        assert {(each.kind, each.partners) for each in policies} == {(entrant.name, ())}
        assert all(each.values[key.name] == FIRST_MEMBER[key.name] for each in policies for key in COMMON)
        assert bool(varied(policies)) == entrant.is_tunable == (entrant.name != "none")


@pytest.mark.parametrize("space", [None, "classic", "default"])
def test_kind_and_fixed_keys_hold_in_any_space(space):
    local, ema, rule = map(
        drawn, entrants("luby:scope=local", "ema:fast=7,decay=0.8", "glue:least=9", space=space)
    )
    assert {(each.kind, each.values["scope"]) for each in local} == {("luby", "local")}
    assert {(each.kind, each.values["fast"], each.values["decay"]) for each in ema} == {("ema", 7, 0.8)}
    assert {(each.kind, each.values["least"]) for each in rule} == {("rule", 9)}
    assert "unit" in varied(local) and "margin" in varied(ema) & varied(rule)
    assert ("decay" in varied(local)) == ("decay" in varied(rule)) == (space is not None)


def test_rule_cannot_free_a_key_that_the_others_hold(tmp_path):
    rule = tmp_path / "greedy.py"
    rule.write_text(
        'RANGES = {"n": (1, 9), "decay": (0.5, 0.9)}\ndef restart(search, memory, n=3):\n    return search.glue > n\n'
    )
    assert varied(drawn(*entrants(rule))) == {"n"}


def test_unnamed_kind_that_cannot_go_with_the_baseline_is_left_out():
    assert KINDS.keys() - {each.name for each in entrants(baseline="tinisat")} == {"rule", "alternate"}


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["lubby"], "no kind of schedule.*luby"),
        (["luby:units=3"], 'no key "units".*unit'),
        (["luby:kind=ema"], 'no key "kind"'),
        (["luby:unit"], "expected key=value"),
        (["luby:unit=0"], "unit must be a whole number"),
        (["luby:branching=tinisat"], "cannot go with.*the baseline's"),
        (["absent.py"], "absent.py"),
        (["luby", "luby"], "twice"),
    ],
)
def test_bad_entrant_is_refused_by_its_name(names, cause):
    with pytest.raises(InputError, match=f'^entrant "{names[0]}": .*{cause}'):
        entrants(*names)


@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 15)), min_size=2, max_size=30),
    st.integers(0, 9),
)
def test_no_design_is_on_both_sides_even_if_families_share_it(formulas, seed):
    formulas = [*formulas, ("a", 16)]
    instances = [
        Instance(str(n), None, str(n), 0, 0, group=f"g{design}") for n, (_, design) in enumerate(formulas)
    ]
    homes = {str(n): home for n, (home, _) in enumerate(formulas)}
    split = split_each(Family("all", tuple(instances), (), ()), homes, seed)
    assert (
        split.train and split.test and sorted(each.name for each in split.train + split.test) == sorted(homes)
    )
    assert {each.unit for each in split.train}.isdisjoint(each.unit for each in split.test)


def test_a_third_of_each_family_is_held_out_and_they_take_turns():
    instances = [*make_instances(12, "a"), *make_instances(6, "b")]
    split = split_each(
        Family("all", tuple(instances), (), ()), {each.digest: each.name[0] for each in instances}, 0
    )
    assert "".join(each.name[0] for each in split.test) == "ababaa"


def test_the_baselines_weights_on_variables_hold_for_every_entrant():
    for entrant in entrants("luby", "ema", baseline="modern:prefer_late=0.2,true_late=1"):
        assert {(each.values["prefer_late"], each.values["true_late"]) for each in drawn(entrant)} == {
            (0.2, 1)
        }
