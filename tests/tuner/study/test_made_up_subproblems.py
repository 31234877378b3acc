"""Studies that search on sub-problems and climb to whole formulas, on made-up costs."""

from functools import partial
from itertools import chain, takewhile

import pytest

from studies.made_up import World, make_instances, make_space, run_study
from tuner.study.budget import Budget

MODES = make_space({"mode": {"choices": ["plain", "fading", "lasting"], "default": "plain"}})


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
