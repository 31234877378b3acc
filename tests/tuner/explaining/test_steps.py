import random
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from search_spaces.description import read_description
from search_spaces.flags import flag_space
from search_spaces.help_text import ProgramOptions
from solver import Policy
from solver.policies.presets import PRESETS
from tuner.explaining.ablation import Ablation, restart_share
from tuner.explaining.steps import options_of, steps_between
from tuner.targets.builtin import BuiltIn


def described(solver):
    """A target and its space, with no need of the program."""
    description, path = read_description(solver)
    space = flag_space(description, str(path), ProgramOptions(), with_changes=description.with_changes)
    return SimpleNamespace(is_builtin=False, space=lambda name: space), space


@given(st.sampled_from(sorted(PRESETS)), st.sampled_from(sorted(PRESETS)))
def test_steps_are_valid_policies_that_end_at_the_winner(first, second):
    baseline, winner = str(Policy.parse(first)), str(Policy.parse(second))
    steps = list(steps_between(baseline, winner, BuiltIn(), None))
    assert steps[-1:] == ([winner] if winner != baseline else [])
    assert all(str(Policy.parse(step)) == step != baseline for step in steps)


def test_restarts_change_first_and_flags_one_at_a_time():
    assert steps_between("luby:unit=100,decay=0.95", "none:decay=0.8,vivify=0", BuiltIn(), None) == {
        "none:decay=0.95": "restarts",
        "none:decay=0.8": "decision heuristic",
        "none:decay=0.8,vivify=0": "clause management",
    }
    assert steps_between("-a", "-u -3 -b=1", *described("minisat")) == {
        "": "without -a",
        "-u -3": "-u -3",
        "-u -3 -b=1": "-b=1",
    }
    assert options_of("") == {}


def test_flags_change_by_topic_and_restarts_come_first_and_alone():
    winner = "--sweep=0 --stable=0 --eliminate=0 --phase=0 --restartint=50"
    assert steps_between("", winner, *described("kissat")) == {
        "--stable=0 --restartint=50": "restarts",
        "--sweep=0 --stable=0 --eliminate=0 --restartint=50": "inprocessing",
        winner: "phases",
    }
    assert steps_between("", "--probe=0", *described("kissat")) == {"--probe=0": "inprocessing"}
    assert steps_between("", "-no-adapt -K=0.7 -no-lcm", *described("glucose")) == {
        "-no-adapt -K=0.7": "restarts",
        "-no-adapt -K=0.7 -no-lcm": "inprocessing",
    }


@given(st.sampled_from(["minisat", "glucose", "cadical", "kissat"]), st.integers(0, 999))
@settings(max_examples=30, derandomize=True, deadline=None)
def test_the_step_for_restarts_changes_them_all_and_nothing_else(solver, seed):
    (target, space), source = described(solver), random.Random(seed)
    start, goal = space.locate(""), space.point(lambda _, each: each.draw(source))
    steps = steps_between("", space.render(goal), target, space)
    wanted = space.point(
        lambda name, each: goal.get(name, each.default) if each.topic == "restarts" else each.default
    )
    assert [space.locate(policy) for policy in steps if steps[policy] == "restarts"] == [wanted] * (
        wanted != start
    )
    assert list(steps)[-1] == space.render(goal)


@pytest.mark.parametrize(
    ("by_restarts", "spread", "in_all", "share"),
    [(2, 1.1, 8, 1 / 3), (0.8, 1.1, 2, 0), (3, 1.1, 2, 1), (1.2, 1, 0.9, None), (1.2, 1.2, 1.5, None)],
)
def test_share_of_restarts_is_their_part_of_the_log_speed_up_unless_that_is_noise(
    by_restarts, spread, in_all, share
):
    own = SimpleNamespace(
        speedup=by_restarts, speedup_low=by_restarts / spread, speedup_high=by_restarts * spread
    )
    ablation = Ablation([("restarts", own), ("decay", SimpleNamespace(speedup=in_all))], own)
    assert restart_share(["restarts", "decay"], ablation) == pytest.approx(share)


def test_way_from_a_portfolio_leads_through_its_first_member():
    target = BuiltIn()
    steps = steps_between(
        target.policy("default"), target.policy("modern-rapid:decay=0.8"), target, target.space(None)
    )
    assert list(steps.values()) == ["its first member alone", "decision heuristic", "sweeping"]
