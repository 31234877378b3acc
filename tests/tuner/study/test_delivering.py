"""What a study delivers and advises, in virtual time, where the truth is known."""

import json
from collections import Counter

import pytest

from studies.engine import honesty
from studies.engine.made_up import IDLE, hardness, made_up, make_space, no_gain, planted_gain
from studies.engine.ours import simulate_study
from studies.engine.scenario import make_instances
from tuner.results.summary import summary_of
from tuner.study.starts import CHOOSING_PHASES

SWITCH = {"choices": [0, 1], "default": 0}
FAST = make_space({"fast": SWITCH} | IDLE, {"quick": {"fast": 1}})


def gaining(gain, noise, formulas=24, seconds=1):
    return made_up(
        FAST, lambda point, each: seconds * hardness(each, 0) / gain ** point["fast"], noise, formulas
    )


def test_head_says_what_to_run_and_the_time_that_it_saves():
    outcome = simulate_study(gaining(2, 0), time=200).outcome
    true = sum(hardness(each, 0) for each in make_instances(outcome.test))
    (first, _), (second, saving), *_ = summary_of(outcome)
    assert (first, second) == ("Run this", "Saves") and saving.startswith("50% of the time")
    assert outcome.candidate.baseline_total_seconds == pytest.approx(true, rel=0.01)
    assert outcome.candidate.total_speedup == pytest.approx(2, rel=0.01) and outcome.to_settle is None


def test_large_gain_is_delivered_as_likely_from_a_few_runs_and_the_advised_time_proves_it(tmp_path):
    short = simulate_study(gaining(4, 0.2), time=8, folder=tmp_path).outcome
    assert (short.verdict, short.policy) == ("likely", "--fast=1")
    assert json.loads((tmp_path / "policy.json").read_text())["policy"] == short.policy
    assert (
        simulate_study(gaining(4, 0.2), time=short.to_settle.seconds, folder=tmp_path).outcome.verdict
        == "improved"
    )


def test_few_runs_seldom_deliver_a_policy_that_is_worse():
    verdicts = [
        simulate_study(gaining(1 / 1.3, 0.4), time=14, seed=seed).outcome.verdict for seed in range(20)
    ]
    assert verdicts.count("kept-baseline") >= 19


def test_study_says_plainly_that_no_tuning_is_needed():
    outcome = simulate_study(made_up(FAST, lambda point, _: 1 + point["fast"], 0.01, 24), time=500).outcome
    assert "No tuning is needed" in dict(summary_of(outcome))["Saves"] and outcome.to_settle is None


def test_designs_that_differ_too_much_call_for_more_formulas_and_not_for_more_time():
    held_out = make_instances(6, "held")

    def cost(point, instance):
        return 0.1 / (1.5 if instance not in held_out[:2] else 0.8) ** point["fast"]

    outcome = simulate_study(made_up(FAST, cost, 0.01, 18), time=100, test=held_out).outcome
    assert (
        outcome.verdict == "likely" and outcome.to_settle.seconds is None and outcome.to_settle.formulas > 18
    )


def test_winner_that_only_suits_the_formulas_of_its_search_loses_to_the_preset():
    space = make_space({"fast": SWITCH, "fitted": SWITCH}, {"quick": {"fast": 1}})
    fresh = simulate_study(made_up(space, lambda *_: 1, 0, 36), trials=1).outcome
    searched_on = set(fresh.train) - set(fresh.validation)

    def cost(point, instance):
        return 0.5 ** point["fast"] * (0.5 if instance.name in searched_on else 1.3) ** point["fitted"]

    study = simulate_study(made_up(space, cost, 0.1, 36), time=200)
    assert "fitted" in study.search_winner and study.outcome.policy == "--fast=1"


def test_winner_that_fails_the_test_gives_way_to_the_preset_and_not_to_the_baseline():
    space, held_out = (
        make_space({"fast": SWITCH, "fitted": SWITCH}, {"quick": {"fast": 1}}),
        make_instances(3, "held"),
    )

    def cost(point, instance):
        return (1 if instance in held_out else 0.7) ** point["fast"] * (
            9 if instance in held_out else 0.7
        ) ** point["fitted"]

    study = simulate_study(made_up(space, cost, 0.1, 18), time=110, test=held_out)
    assert "fitted" in study.search_winner and (study.outcome.verdict, study.outcome.policy) == (
        "likely",
        "--fast=1",
    )


def test_policy_that_halves_the_long_runs_beats_one_that_shaves_the_trivial_ones():
    assert all(map(honesty.long_runs_win, range(3)))


@pytest.mark.parametrize("cutoff", [None, 3])
def test_baselines_timeouts_do_not_erase_a_gain(cutoff):
    """They are run further; or, past the user's cutoff, count for more than the cutoff."""
    held_out = [*make_instances(4, "easy"), *make_instances(4, "hard")]
    scenario = made_up(
        FAST, lambda point, each: (8 if "hard" in each.name else 0.3) / 3 ** point["fast"], 0.05, 12
    )
    outcome = simulate_study(scenario, time=300, test=held_out, cutoff=cutoff).outcome
    assert 2.2 < outcome.speedup < 3.2  # at the cutoff, they would give 1.84


def test_each_extension_that_could_have_proved_a_gain_makes_the_next_proof_harder(tmp_path):
    held_out = make_instances(6, "held")
    gains = dict(zip(held_out, (0.9, 1.0, 1.1, 1.2, 1.3, 1.4), strict=True))
    scenario = made_up(FAST, lambda point, each: 0.1 / gains.get(each, 1.3) ** point["fast"], 0, 12)
    tested = [
        simulate_study(scenario, trials=n, test=held_out, folder=tmp_path).outcome.candidate
        for n in (1, 2, 3)
    ]
    assert len({round(each.speedup, 6) for each in tested}) == 1
    assert tested[0].speedup_low > tested[1].speedup_low > tested[2].speedup_low


def test_extensions_seldom_claim_a_gain_where_there_is_none():
    assert not any(honesty.false_gain_in_any_extension(seed, extensions=2) for seed in range(3))


@pytest.mark.parametrize(("seconds", "least", "most"), [(0.3, 100, 300), (500, 3600, 3800)])
def test_study_with_no_budget_chooses_one_that_suits_the_family_and_keeps_it(tmp_path, seconds, least, most):
    first = simulate_study(gaining(2, 0.1, seconds=seconds), folder=tmp_path)
    assert 0.8 * least < first.outcome.seconds < most
    assert simulate_study(gaining(2, 0.1, seconds=seconds), folder=tmp_path).runs == first.runs


@pytest.mark.parametrize("trials", [4, 40])
def test_most_of_the_time_of_a_number_of_trials_goes_to_them(trials):
    seconds = Counter()
    for run in simulate_study(planted_gain(0), trials=trials).runs:
        seconds[run.phase in CHOOSING_PHASES] += run.seconds
    assert seconds[True] > seconds[False]


@pytest.mark.parametrize("phase", ["race", "test"])
def test_interrupted_study_keeps_the_best_so_far_and_goes_on(tmp_path, phase):
    scenario = gaining(3, 0.1)

    def measure(request):
        if request.phase == phase:
            raise KeyboardInterrupt
        return scenario.measure(request)

    with pytest.raises(KeyboardInterrupt):
        simulate_study(scenario, time=100, folder=tmp_path, measure=measure)
    kept = json.loads((tmp_path / "policy.json").read_text())
    assert "--fast=1" in kept["policy"] and kept["evidence"]["interrupted"]
    outcome = simulate_study(scenario, time=100, folder=tmp_path).outcome
    assert outcome.verdict == "improved" and set(kept["evidence"]["train"]) <= set(outcome.train)


def test_interrupted_search_hands_over_a_clear_gain_that_no_preset_has(tmp_path):
    scenario, count = (
        made_up(make_space({"fast": SWITCH} | IDLE), lambda point, _: 1 / 3 ** point["fast"], 0.3, 24),
        Counter(),
    )

    def measure(request):
        count.update([request.phase])
        if count["race"] > 80:
            raise KeyboardInterrupt
        return scenario.measure(request)

    with pytest.raises(KeyboardInterrupt):
        simulate_study(scenario, time=500, folder=tmp_path, measure=measure)
    assert "--fast=1" in json.loads((tmp_path / "policy.json").read_text())["policy"]


def test_interrupted_extension_leaves_the_tested_policy_in_place(tmp_path):
    simulate_study(no_gain(0, 24), trials=2, folder=tmp_path)
    before = (tmp_path / "policy.json").read_bytes()

    def measure(request):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate_study(no_gain(0, 24), trials=9, folder=tmp_path, measure=measure)
    assert (tmp_path / "policy.json").read_bytes() == before
