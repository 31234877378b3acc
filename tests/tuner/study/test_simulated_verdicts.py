"""Verdicts of whole studies in virtual time, where the truth is known. `studies/engine/honesty.py` runs many more."""

from dataclasses import replace

import pytest

from studies.engine import honesty
from studies.engine.made_up import IDLE, made_up, make_space
from studies.engine.ours import simulate_study
from studies.engine.scenario import make_instances
from tuner.targets.target import FAILED, WRONG_MODEL, Measurement

SWITCH = {"choices": [0, 1], "default": 0}
FAST = make_space({"fast": SWITCH} | IDLE)


def twice_as_fast(point, _):
    return 1 / (1 + point["fast"])


def test_gain_is_seldom_claimed_where_there_is_none():
    assert sum(map(honesty.false_gain, range(40))) <= 2


def test_one_very_large_gain_and_trivial_files_do_not_hide_a_real_gain():
    assert sum(honesty.uneven_gain(seed, trivial=4) for seed in range(10)) >= 8


def test_two_held_out_groups_get_an_interval():
    instances = [replace(each, group=f"g{number % 6}") for number, each in enumerate(make_instances(120))]
    assert (
        simulate_study(made_up(FAST, twice_as_fast, 0.1, instances), trials=8).outcome.verdict == "improved"
    )


def lying(scenario, phase, lies):
    """Some policies are caught giving a wrong model, but only in this phase."""

    def measure(request):
        if request.phase == phase and lies(scenario.point_of(request.policy)["x"]):
            return Measurement(FAILED, 0.01, 0.01, detail="clause 1 is false", failure=WRONG_MODEL)
        return scenario.measure(request)

    return measure


def numbered(starts=None):
    space = make_space({"x": {"choices": [0, 1, 2, 30], "default": 0}}, starts)
    return made_up(space, lambda point, _: 0.2 / (1 + (point["x"] > 0) + point["x"] / 10), 0.1, 18)


@pytest.mark.parametrize("phase", ["race", "validate", "test"])
@pytest.mark.parametrize("budget", [{"trials": 30}, {"time": 60}])
def test_runner_up_wins_where_the_leader_proves_unsound(phase, budget):
    scenario = numbered({"best": {"x": 30}})
    outcome = simulate_study(scenario, measure=lying(scenario, phase, lambda x: x == 30), **budget).outcome
    assert outcome.policy in ("--x=1", "--x=2") and '"--x=30" is unsound' in outcome.notes[0]


def test_study_ends_where_every_policy_but_the_baseline_is_unsound():
    scenario = numbered()
    outcome = simulate_study(scenario, time=20, measure=lying(scenario, "race", lambda x: x > 0)).outcome
    assert (outcome.verdict, outcome.candidate) == ("kept-baseline", None)


def test_preset_that_the_test_shows_to_be_unsound_is_not_reported():
    scenario = numbered({"preset": {"x": 1}})
    outcome = simulate_study(scenario, trials=3, measure=lying(scenario, "test", lambda x: x == 1)).outcome
    assert (outcome.policy, outcome.preset, outcome.over_preset) == ("--x=30", None, None)


@pytest.mark.parametrize(("cutoff", "gain"), [(None, 2), (3, 2**0.75)])
def test_held_out_formulas_that_are_far_harder_get_a_longer_cutoff_unless_the_user_set_it(cutoff, gain):
    held_out = [*make_instances(6, "easy"), *make_instances(2, "hard")]
    scenario = made_up(
        FAST, lambda point, each: (8 if "hard" in each.name else 0.3) / (1 + point["fast"]), 0, 12
    )
    outcome = simulate_study(scenario, time=400, test=held_out, cutoff=cutoff, trials=20).outcome
    assert outcome.speedup == pytest.approx(gain, rel=0.01)
    assert any("Counted as ties" in note for note in outcome.notes) == bool(cutoff)


@pytest.mark.parametrize("seed", range(3))
def test_unsolvable_formulas_eat_neither_the_search_nor_the_test(seed):
    def cost(point, instance):
        return 1e9 if int(instance.name) % 6 == 0 else twice_as_fast(point, instance)

    study = simulate_study(made_up(FAST, cost, 0.2, 48), time=500, seed=seed)
    assert sum(run.seconds for run in study.runs if int(run.instance) % 6 == 0) < 500 / 3
    assert study.outcome.verdict == "improved" and study.outcome.candidate.instances >= 12


def test_baseline_that_is_far_slower_than_a_start_is_given_the_time_to_be_tested():
    space = make_space({"fast": SWITCH} | IDLE, {"fast": {"fast": 1}})
    study = simulate_study(
        made_up(space, lambda point, _: 0.5 if point["fast"] else 100, 0.1, 36), time=180, workers=2
    )
    assert study.outcome.verdict == "improved" and study.outcome.candidate.instances >= 8


def test_resumed_timed_study_keeps_its_winner_and_the_seeds_of_its_test(tmp_path):
    scenario, journal = made_up(FAST, twice_as_fast, 0.3, 18), tmp_path / "journal.jsonl"
    first, lines = (
        simulate_study(scenario, time=100, folder=tmp_path),
        journal.read_text().splitlines(keepends=True),
    )
    journal.write_text(
        "".join(lines[: 1 + next(n for n, line in enumerate(lines) if '"type": "search"' in line)])
    )
    again = simulate_study(scenario, time=100, folder=tmp_path)
    assert again.outcome.candidate == first.outcome.candidate and again.outcome.trials == first.outcome.trials


def test_study_too_short_for_a_trial_says_so_and_can_be_extended(tmp_path):
    scenario = made_up(FAST, twice_as_fast, 0.1, 18)
    short = simulate_study(scenario, time=2, folder=tmp_path).outcome
    assert short.trials == 0 and short.to_settle.seconds > 200
    assert simulate_study(scenario, time=200, folder=tmp_path).outcome.verdict == "improved"
