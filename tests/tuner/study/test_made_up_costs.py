"""Whole studies on made-up costs, where the truth is known. `studies/race_honesty.py` runs many more."""

from dataclasses import replace
from functools import partial
from itertools import chain, takewhile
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


def hard_study(whole_seconds, time=200):
    """`fading` gains 3× on small sub-problems, half that on larger ones, and loses on whole formulas."""

    def cost(point, instance):
        size = len(instance.cube)
        gain = {"plain": 1, "fading": [0.7, 1.5, 3][size], "lasting": 1.5}[point["mode"]]
        return [whole_seconds, 0.5, 0.1][size] / gain

    return run_study(
        World(MODES, cost, 0.15, 0), make_instances(24), Budget(None, time), 0, subproblems="auto"
    )


def test_lead_that_fades_on_the_way_to_whole_formulas_does_not_count():
    outcome = hard_study(5)
    assert (outcome.verdict, outcome.policy, outcome.candidate.basis) == (
        "improved",
        "--mode=lasting",
        "instances",
    )
    assert outcome.subproblems.count == 16 and outcome.subproblems.agreeing < outcome.subproblems.comparisons
    assert outcome.confirm_command is None and outcome.seconds <= 200


def test_winner_is_an_unconfirmed_candidate_where_no_whole_formula_ends():
    outcome = hard_study(10_000)
    assert (outcome.verdict, outcome.speedup, outcome.candidate.basis) == ("kept-baseline", 1, "subproblems")
    assert outcome.candidate.speedup_low > 1 and "UNCONFIRMED" in " ".join(outcome.notes)


def test_easy_formulas_are_searched_on_whole():
    assert hard_study(0.2).subproblems is None


def test_best_preset_is_found_though_it_is_not_the_first():
    space = make_space(
        {"x": {"choices": [0, 1, 2, 3, 4], "default": 0}}, {"first": {"x": 1}, "good": {"x": 2}}
    )
    world = World(
        space, lambda point, each: [3, 0.5, 0.1][len(each.cube)] / [1, 1, 2.5, 4, 3.8][point["x"]], 0.1, 0
    )
    outcome = run_study(world, make_instances(24), Budget(None, 200), 0, subproblems="auto")
    assert outcome.preset_name == "good" and 1.3 < outcome.over_preset.speedup < 1.9


def test_solver_that_is_slow_on_sub_problems_is_still_tuned():
    world = World(
        MODES, lambda point, each: (5 if each.cube else 1e6) / (1 + (point["mode"] != "plain")), 0.1, 0
    )
    assert (
        run_study(world, make_instances(24), Budget(2, None), 0, subproblems="auto").candidate.speedup_low > 1
    )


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


def test_search_sets_out_from_the_start_that_is_best_on_whole_formulas():
    """`deep` gains nothing on sub-problems and 3× on the whole, `quick` the reverse; `x` gains 1.3× on both."""
    modes = {
        "mode": {"choices": ["plain", "quick", "deep"], "default": "plain"},
        "x": {"choices": [0, 1], "default": 0},
    }

    def cost(point, instance):
        gain = {"plain": 1, "quick": 1.2 if instance.cube else 0.5, "deep": 0.9 if instance.cube else 3}[
            point["mode"]
        ]
        return [2, 0.5, 0.1][len(instance.cube)] / gain / (1 + 0.3 * point["x"])

    world = World(make_space(modes, {mode: {"mode": mode} for mode in ("quick", "deep")}), cost, 0.1, 0)
    outcome = run_study(world, make_instances(24), Budget(None, 200), 0, subproblems="on")
    assert (outcome.policy, outcome.preset_name, outcome.subproblems.start) == (
        "--mode=deep --x=1",
        "deep",
        "deep",
    )


@pytest.mark.parametrize(("on_whole", "kept"), [(0.9, False), (1.5, True)])
def test_inprocessing_is_switched_off_only_if_that_gains_on_whole_formulas(on_whole, kept):
    """On sub-problems, either flag gains 2× by switching it off. `x` gains 1.3× everywhere."""
    switch = {"choices": [1, 0], "default": 1, "topic": "inprocessing"}
    parameters = {"probe": switch, "sweep": switch, "x": {"choices": [0, 1], "default": 0}}

    def cost(point, instance):
        gain = 1 if point["probe"] and point["sweep"] else 2 if instance.cube else on_whole
        return [5, 0.5, 0.1][len(instance.cube)] / gain / (1 + 0.3 * point["x"])

    world = World(make_space(parameters, {"off": {"probe": 0}}), cost, 0.03, 0)
    outcome = run_study(world, make_instances(24), Budget(None, 200), 0, subproblems="auto")
    assert "--x=1" in outcome.policy and ("=0" in outcome.policy) == kept


def test_only_as_many_starts_run_on_whole_formulas_as_there_is_time_for():
    starts = {f"start{n}": {"x": n} for n in range(1, 12)}
    space = make_space({"x": {"choices": list(range(12)), "default": 0}}, starts)
    world = World(space, lambda _, each: [8, 0.5, 0.1][len(each.cube)], 0.03, 0)
    run_study(world, make_instances(24), Budget(None, 200), 0, subproblems="auto")
    before_races = takewhile(lambda run: run.phase != "race", world.table.runs)
    assert 2 <= len({run.policy for run in before_races if run.phase == "validate"}) <= 5


def test_family_whose_formulas_mostly_time_out_is_measured_on_sub_problems_first():
    """The whole formulas may then use up the test's time and show nothing."""
    easy = []

    def cost(point, instance):
        if not instance.cube and len(easy) < 2 and instance not in easy:
            easy.append(instance)
        whole = 1 if instance in easy else 1000
        return [whole, 0.5, 0.1][len(instance.cube)] / (1 + (point["mode"] != "plain"))

    world, held_out = World(MODES, cost, 0.1, 0), make_instances(8, "held-out ")
    outcome = run_study(world, make_instances(6), Budget(None, 180), 0, held_out, subproblems="on")
    assert "+" in next(run.digest for run in world.table.runs if run.phase == "test")
    assert outcome.candidate.basis == "subproblems" and outcome.candidate.speedup_low > 1


def test_baseline_that_is_far_slower_than_a_start_is_given_the_time_to_be_tested():
    space = make_space(
        {"fast": {"choices": [0, 1], "default": 0}, "x": {"low": 0, "high": 1.0, "default": 0}},
        {"fast": {"fast": 1}},
    )
    world = World(space, lambda point, each: 0.1 if each.cube else 0.5 if point["fast"] else 100, 0.1, 0)
    outcome = run_study(world, make_instances(36), Budget(None, 180), 0, subproblems="auto")
    assert outcome.verdict == "improved" and outcome.candidate.instances >= 8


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


@pytest.mark.parametrize(("seconds", "cut"), [(2, False), (6, True)])
def test_formulas_are_cut_only_if_the_time_affords_under_a_hundred_whole_runs(seconds, cut):
    assert (hard_study(seconds).subproblems is not None) == cut


@pytest.mark.parametrize("workers", [1, 2, 8, 64])
def test_formulas_that_would_reach_the_cutoff_are_cut_however_many_workers_there_are(workers):
    world = World(MODES, lambda _, each: [40, 2, 0.5][len(each.cube)], 0.03, 0, workers)
    world.stream = partial(takewhile_in_phases, world.stream, ("survey", "cut", "probe"))
    run_study(world, make_instances(24), Budget(None, 600), 0, subproblems="auto")
    assert any(run.phase == "cut" for run in world.table.runs)


def takewhile_in_phases(stream, phases, groups, late=bool):
    """The later phases would make thousands of runs."""
    return stream(takewhile(lambda group: group[0].phase in phases, groups), late)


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


def test_finalist_that_trails_its_start_on_whole_formulas_does_not_win_by_its_lead_on_sub_problems():
    switch = {"choices": [0, 1], "default": 0}

    def cost(point, instance):
        gain = (1 + point["good"]) * (1 if not point["x"] else 4 if instance.cube else 0.9)
        return [5, 0.5, 0.1][len(instance.cube)] / gain

    world = World(make_space({"good": switch, "x": switch}, {"good": {"good": 1}}), cost, 0.01, 0)
    assert run_study(world, make_instances(24), Budget(None, 200), 0, subproblems="on").policy == "--good=1"


class HeldUp(World):
    """In each round of cutting, the first formula outlasts the time, while the other worker cuts the rest."""

    def stream(self, groups, late=bool):
        groups = iter(groups)
        for first in groups:
            if first[0].phase != "cut":
                return super().stream(chain([first], groups), late)
            for [request] in groups:
                self.submit(request)
        return iter(())


def test_formula_that_is_slow_to_cut_does_not_cost_the_study_its_other_sub_problems():
    world = HeldUp(
        MODES, lambda point, each: (0.1 if each.cube else 1e6) / (1 + (point["mode"] != "plain")), 0.1, 0
    )
    outcome = run_study(world, make_instances(24), Budget(None, 100), 0, subproblems="auto")
    assert outcome.candidate.basis == "subproblems" and outcome.candidate.speedup_low > 1


@pytest.mark.parametrize(("whole_seconds", "subproblems", "time"), [(1, "off", 40), (1e6, "on", 25)])
def test_best_guess_that_new_runs_do_not_bear_out_loses_to_its_start(whole_seconds, subproblems, time):
    switch = {"choices": [0, 1], "default": 0}

    class Flattering(World):
        """Each further change looks 3× faster while it is screened, and is a little slower ever after."""

        def submit(self, request):
            self.phase = request.phase
            return super().submit(request)

    def cost(point, instance):
        changes = sum(point[f"x{n}"] for n in range(12))
        factor = 1 if not changes else 1 / 3 if world.phase == "race" else 1.05
        return [whole_seconds, 0.5, 0.3][len(instance.cube)] * factor / (1 + point["good"])

    space = make_space({"good": switch} | {f"x{n}": switch for n in range(12)}, {"good": {"good": 1}})
    world = Flattering(space, cost, 0.01, 0)
    outcome = run_study(world, make_instances(24), Budget(None, time), 0, subproblems=subproblems)
    assert outcome.candidate.policy == "--good=1"


@pytest.mark.parametrize("starts_were_compared", [True, False])
def test_start_wins_where_no_finalist_ends_a_whole_run_in_time(starts_were_compared):
    switch = {"choices": [0, 1], "default": 0}

    class SlowClimb(World):
        """Comparisons on whole training formulas outlast the time."""

        def stream(self, groups, late=bool):
            searched = any(run.phase == "race" for run in self.table.runs)

            def ends(group):
                on_whole = group[0].phase == "validate" and not group[0].instance.cube and len(group) > 1
                return not on_whole or (starts_were_compared and not searched)

            return super().stream(takewhile(ends, groups), late)

    def cost(point, instance):
        gain = (1 + point["good"]) * (1 if not point["x"] else 4 if instance.cube else 0.5)
        return [5, 0.5, 0.1][len(instance.cube)] / gain

    world = SlowClimb(make_space({"good": switch, "x": switch}, {"good": {"good": 1}}), cost, 0.01, 0)
    assert run_study(world, make_instances(24), Budget(None, 200), 0, subproblems="on").policy == "--good=1"


def test_starts_whose_whole_runs_ended_are_ranked_though_the_round_was_cut_short():
    """`deep` is best on whole formulas and worst on sub-problems. No whole run of `stuck` ends in time."""

    class Stuck(World):
        def stream(self, groups, late=bool):
            for group in groups:
                ending = [each for each in group if each.instance.cube or "stuck" not in each.policy]
                runs = next(super().stream([ending], late), None)
                if runs is None or ending != list(group):
                    return
                yield runs

    def cost(point, instance):
        gain = {"quick": 2 if instance.cube else 0.5, "deep": 0.9 if instance.cube else 3}.get(
            point["mode"], 1
        )
        return [2, 0.5, 0.1][len(instance.cube)] / gain

    modes = ["deep", "quick", "stuck"]
    space = make_space(
        {"mode": {"choices": ["plain", *modes], "default": "plain"}}, {mode: {"mode": mode} for mode in modes}
    )
    outcome = run_study(
        Stuck(space, cost, 0.03, 0), make_instances(24), Budget(None, 200), 0, subproblems="on"
    )
    assert (outcome.policy, outcome.subproblems.start) == ("--mode=deep", "deep")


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
