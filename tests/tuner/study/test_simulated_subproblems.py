"""Studies of formulas that are too hard for their budget, in virtual time."""

import pytest

from studies.engine.made_up import made_up, make_space
from studies.engine.ours import simulate_study
from studies.engine.scenario import make_instances, wanted_seconds

MODES = make_space({"mode": {"choices": ["plain", "fading", "lasting"], "default": "plain"}})


def hard_family(whole_seconds, formulas=24):
    """`fading` gains 3× on sub-problems and loses on whole formulas; `lasting` gains 1.5× on both."""

    def cost(point, instance):
        gain = {"plain": 1, "fading": 3 if instance.cube else 0.7, "lasting": 1.5}[point["mode"]]
        return (wanted_seconds(instance) if instance.cube else whole_seconds(instance)) / gain

    return made_up(MODES, cost, 0.15, formulas, has_subproblems=True)


@pytest.mark.parametrize("seed", range(5))
def test_lead_that_fades_on_whole_formulas_does_not_count(seed):
    outcome = simulate_study(
        hard_family(lambda _: 3), time=200, workers=2, subproblems="on", seed=seed
    ).outcome
    assert (outcome.verdict, outcome.policy, outcome.candidate.basis) == (
        "improved",
        "--mode=lasting",
        "instances",
    )
    assert outcome.subproblems.count == 12 and outcome.confirm_command is None and outcome.seconds <= 200


@pytest.mark.parametrize("budget", [{"time": 200}, {"time": 600, "workers": 64}, {"trials": 2}])
def test_winner_is_an_unconfirmed_candidate_where_no_whole_formula_ends(budget):
    outcome = simulate_study(hard_family(lambda _: 10_000), **budget).outcome
    assert (outcome.verdict, outcome.speedup, outcome.candidate.basis) == ("kept-baseline", 1, "subproblems")
    assert outcome.candidate.speedup_low > 1 and "UNCONFIRMED" in " ".join(outcome.notes)


def test_formulas_that_the_budget_affords_are_not_cut():
    assert simulate_study(hard_family(lambda _: 2), time=200).outcome.subproblems is None


def test_trivial_formulas_do_not_keep_the_hard_ones_from_being_cut():
    scenario = hard_family(lambda each: 1e-5 if int(each.name) % 2 else 10_000)
    assert simulate_study(scenario, time=200, workers=2).outcome.subproblems.count


def test_held_out_formulas_that_all_time_out_leave_time_for_their_sub_problems():
    scenario, held_out = (
        hard_family(lambda each: 1000 if "held" in each.name else 1, 6),
        make_instances(8, "held "),
    )
    outcome = simulate_study(scenario, time=300, workers=2, test=held_out, subproblems="on").outcome
    assert outcome.candidate.basis == "subproblems" and outcome.candidate.speedup_low > 1


def test_best_preset_is_found_though_it_is_not_the_first():
    space = make_space(
        {"x": {"choices": [0, 1, 2, 3, 4], "default": 0}}, {"first": {"x": 1}, "good": {"x": 2}}
    )

    def cost(point, instance):
        return (wanted_seconds(instance) if instance.cube else 3) / [1, 1, 2.5, 4, 3.8][point["x"]]

    scenario = made_up(space, cost, 0.1, 24, has_subproblems=True)
    outcome = simulate_study(scenario, time=200, workers=2, subproblems="on").outcome
    assert outcome.preset_name == "good" and 1.3 < outcome.over_preset.speedup < 1.9
