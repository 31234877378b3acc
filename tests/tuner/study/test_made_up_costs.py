"""Whole studies on made-up costs, where the truth is known. `studies/race_honesty.py` runs many more."""

from dataclasses import replace
from statistics import fmean

import pytest

from studies import race_honesty
from studies.made_up import World, make_instances, make_space, run_study
from tuner.study.budget import Budget
from tuner.study.starts import PredictedStarts, Starts

MODES = make_space({"mode": {"choices": ["plain", "fading", "lasting"], "default": "plain"}})


@pytest.mark.parametrize("objective", ["par2", "par10"])
def test_policy_that_hides_timeouts_behind_its_caps_does_not_win(objective):
    assert not any(race_honesty.brittle_wins(seed, objective) for seed in range(5))


def test_leader_of_equal_policies_loses_its_luck():
    shown, accepted = zip(*map(race_honesty.after_lucky_races, range(16)), strict=True)
    assert fmean(shown) < 1.3 and sum(accepted) >= 6


def test_gain_is_seldom_claimed_where_there_is_none():
    assert sum(map(race_honesty.false_gain, range(20))) <= 2


def test_one_very_large_gain_and_trivial_files_do_not_hide_a_real_gain():
    assert all(race_honesty.uneven_gain(seed, trivial=4) for seed in range(10))


def test_changes_that_earn_nothing_are_dropped_from_the_winner():
    names = [f"x{n}" for n in range(10)]
    space = make_space({name: {"choices": [0, 1], "default": 0} for name in names})
    world = World(space, lambda point, _: 1 / (1 + point["x3"]), 0, 0)
    start = Starts([space.render(dict.fromkeys(names, 1))])
    assert run_study(world, make_instances(18), Budget(1, None), 0, starts=start).policy == "--x3=1"


def test_two_held_out_groups_get_an_interval():
    instances = [replace(each, group=f"g{number % 6}") for number, each in enumerate(make_instances(120))]
    world = World(MODES, lambda point, _: 1 / (1 + (point["mode"] != "plain")), 0.1, 0)
    assert run_study(world, instances, Budget(2, None), 0).verdict == "improved"


class Unsound(World):
    """Some policies are caught giving a wrong result at their first run in a phase."""

    def __init__(self, space, phase, caught):
        super().__init__(space, lambda point, _: 0.2 / (1 + (point["x"] > 0) + point["x"] / 10), 0.1, 0)
        self.phase, self.caught = phase, caught

    def submit(self, request):
        future = super().submit(request)
        if request.phase == self.phase and self.caught(self.point_of(request.policy)["x"]):
            self.table.unsound.setdefault(request.policy, replace(future.result(), failure="wrong model"))
        return future


NUMBERED = {"x": {"choices": [0, 1, 2, 30], "default": 0}}


@pytest.mark.parametrize("phase", ["race", "validate", "prune", "test"])
@pytest.mark.parametrize("time", [None, 60])
def test_runner_up_wins_where_the_leader_proves_unsound(phase, time):
    space = make_space(
        NUMBERED | ({"idle": {"low": 0, "high": 10**6, "default": 0}} if phase == "prune" else {})
    )
    world = Unsound(space, phase, lambda x: x == 30)
    outcome = run_study(world, make_instances(18), Budget(None if time else 30, time), 0)
    assert outcome.policy not in world.table.unsound and outcome.verdict == "improved"
    assert not world.table.unsound or "unsound" in outcome.notes[0]


def test_study_ends_where_every_finalist_is_unsound():
    space = make_space({"x": {"low": 0, "high": 1.0, "default": 0}})
    outcome = run_study(Unsound(space, "validate", lambda x: x > 0), make_instances(18), Budget(None, 20), 0)
    assert (outcome.verdict, outcome.candidate) == ("kept-baseline", None)


def test_preset_that_the_test_shows_to_be_unsound_is_not_reported():
    world = Unsound(make_space(NUMBERED, {"preset": {"x": 1}}), "test", lambda x: x == 1)
    outcome = run_study(world, make_instances(18), Budget(3, None), 0)
    assert (outcome.policy, outcome.preset, outcome.over_preset) == ("--x=30", None, None)


@pytest.mark.parametrize("objective", ["geomean", "par2", "par10"])
def test_short_budget_is_not_used_up_by_the_baseline(objective):
    space = make_space(
        {"mode": {"choices": ["plain", "bad", "good"], "default": "plain"}},
        {"bad": {"mode": "bad"}, "good": {"mode": "good"}},
    )
    costs = {"plain": 0.25, "bad": 1, "good": 0.15}
    world = World(space, lambda point, _: costs[point["mode"]], 0.1, 0, workers=1)
    outcome = run_study(world, make_instances(99), Budget(None, 15), 0, objective=objective, cutoff=3)
    assert outcome.trials >= 2 and outcome.candidate.policy == "--mode=good"


@pytest.mark.parametrize("seconds", [6, 7, 8, 10])
@pytest.mark.parametrize("order", [("bad", "good"), ("good", "bad")])
def test_start_that_lost_its_race_is_not_preferred_to_one_that_had_no_time_to_win(order, seconds):
    space = make_space(
        {"mode": {"choices": ["plain", "bad", "good"], "default": "plain"}},
        {mode: {"mode": mode} for mode in order},
    )
    costs = {"plain": 0.25, "bad": 0.4, "good": 0.2}
    world = World(space, lambda point, _: costs[point["mode"]], 0.05, 0, workers=1)
    outcome = run_study(world, make_instances(99), Budget(None, seconds), 0, cutoff=3)
    assert outcome.candidate.policy == "--mode=good"


def test_brittle_policy_that_lost_a_short_race_does_not_win_a_short_validation():
    assert sum(race_honesty.brittle_wins(seed, seconds=60) for seed in range(20)) <= 1


def test_formula_that_only_a_start_solves_stays_in_a_search_with_a_short_probe():
    space = make_space({"fast": {"choices": [0, 1], "default": 0}}, {"fast": {"fast": 1}})
    instances = make_instances(8)
    for hard in instances[:3]:
        world = World(
            space, lambda point, each, hard=hard: 99 if each == hard and not point["fast"] else 1, 0.03, 0
        )
        outcome = run_study(world, instances, Budget(None, 60), 0, make_instances(6, "test"))
        assert not any("unsolved" in note for note in outcome.notes)


@pytest.mark.parametrize(
    ("predicted", "met", "noted"), [("lasting", True, 1), ("lasting", False, 0), ("plain", True, 0)]
)
def test_start_from_a_selector_that_was_trained_on_the_family_is_noted(predicted, met, noted):
    world = World(MODES, lambda point, _: 1 / (1 + (point["mode"] != "plain")), 0.1, 0)
    outcome = run_study(
        world,
        make_instances(18),
        Budget(2, None),
        0,
        predict_starts=lambda *_: PredictedStarts([MODES.render({"mode": predicted})], met),
    )
    assert sum("shipped selector" in note for note in outcome.notes) == noted


@pytest.mark.parametrize(("cutoff", "gain"), [(None, 2), (3, 2**0.75)])
def test_held_out_formulas_beyond_the_probes_cutoff_get_a_longer_one_unless_the_user_set_it(cutoff, gain):
    held_out = [*make_instances(6, "easy"), *make_instances(2, "hard")]
    space = make_space(
        {"fast": {"choices": [0, 1], "default": 0}, "x": {"low": 0, "high": 1.0, "default": 0}}
    )
    world = World(
        space, lambda point, each: (8 if "hard" in each.name else 0.3) / (1 + point["fast"]), 0, 0, workers=4
    )
    outcome = run_study(world, make_instances(12), Budget(None, 200), 0, held_out, cutoff=cutoff)
    assert outcome.speedup == pytest.approx(gain, rel=0.01)
    assert any("Counted as ties" in note for note in outcome.notes) == bool(cutoff)
