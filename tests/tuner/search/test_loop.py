"""The search, in virtual time."""

import json
import math
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from studies.engine import honesty
from studies.engine.made_up import (
    IDLE,
    gains_by_design,
    hardness,
    hidden_kind,
    made_up,
    make_space,
    planted_gain,
)
from studies.engine.ours import simulate_study
from tuner.study.starts import CHOOSING_PHASES, Starts
from tuner.targets.target import CRASH, FAILED, Measurement

SWITCH = {"choices": [0, 1], "default": 0}
SEARCH = ("race", "validate")


def figures(study):
    return study.outcome.candidate, study.outcome.trials, study.outcome.verdict


def test_small_gain_over_the_preset_is_usually_in_the_winner():
    studies = [simulate_study(planted_gain(seed), time=500, seed=seed) for seed in range(6)]
    assert sum("--gain=1" in each.search_winner for each in studies) >= 5


def test_short_search_gets_beyond_the_starts_that_were_raced():
    switches = {f"x{n}": SWITCH for n in range(20)}
    space = make_space(switches, {name: {name: 1} for name in list(switches)[:9]})
    studies = [simulate_study(made_up(space, lambda *_: 1, 0.2, 24), time=80, seed=seed) for seed in range(4)]
    assert min(each.outcome.trials for each in studies) > 9


@pytest.mark.parametrize("objective", ["par2", "par10"])
def test_policy_that_hides_timeouts_behind_its_caps_is_not_delivered(objective):
    assert sum(honesty.brittle_wins(seed, objective) for seed in range(4)) == 0


def test_par_spends_its_search_on_cheap_formulas_too():
    """A few formulas take a hundred times as long as the rest, and would leave time for few trials."""
    scenario = made_up(make_space(IDLE), lambda _, each: 0.2 if int(each.name) % 6 else 20, 0.3, 36)
    assert simulate_study(scenario, time=1200, objective="par2").outcome.trials > 150


def test_far_end_of_the_only_range_is_tried_although_the_way_there_loses():
    def cost(point, _):
        return math.exp(np.interp(math.log(point["unit"]), np.log([1, 12, 100, 512]), [-0.15, -0.3, 0.05, 0]))

    space = make_space({"unit": {"low": 1, "high": 4096, "log": True, "default": 100}}, {"a": {"unit": 512}})
    winners = [
        simulate_study(made_up(space, cost, 0.5, 54), time=450, seed=seed).search_winner for seed in range(5)
    ]
    assert sum(space.locate(winner)["unit"] < 50 for winner in winners) >= 4


def test_changes_that_earn_nothing_are_not_in_the_winner():
    space = make_space({f"x{n}": SWITCH for n in range(10)})
    scenario = made_up(space, lambda point, _: 1 / (1 + point["x3"]), 0.03, 18)
    winners = [simulate_study(scenario, time=150, seed=seed).outcome.policy.split() for seed in range(4)]
    assert all("--x3=1" in winner for winner in winners) and fmean(map(len, winners)) <= 2


def test_changes_that_suit_only_the_designs_searched_on_are_left_out():
    """On eight designs, two or three of the 19 uneven switches seem to gain, however many runs they get."""
    winners = [simulate_study(gains_by_design(seed), time=500, seed=seed).winner.split() for seed in range(4)]
    assert all("--x0=1" in winner for winner in winners) and fmean(map(len, winners)) <= 3


def test_lead_that_fades_on_the_harder_formulas_loses_to_one_that_holds():
    """The fading lead is the larger on the cheap formulas, which get most of the runs."""

    def cost(point, instance):
        size = (int(instance.name) % 6 - 2.5) / 2.5
        return 3**size / {"plain": 1, "fading": 1.35 * 2**-size, "steady": 1.5}[point["mode"]]

    modes = ["plain", "fading", "steady"]
    space = make_space(
        {"mode": {"choices": modes, "default": "plain"}} | IDLE, {x: {"mode": x} for x in modes[1:]}
    )
    winners = [
        simulate_study(made_up(space, cost, 0.2, 36), time=400, seed=seed).winner for seed in range(10)
    ]
    assert sum("steady" in winner for winner in winners) >= 8


def test_formulas_that_only_a_tuned_policy_solves_join_the_search():
    def cost(point, instance):
        return 1e9 if int(instance.name) % 3 == 0 and not point["fast"] else 1 / (1 + point["fast"])

    study = simulate_study(made_up(make_space({"fast": SWITCH} | IDLE), cost, 0.1, 18), time=600)
    hard = {name for name in set(study.outcome.train) - set(study.outcome.validation) if int(name) % 3 == 0}
    solved = {run.instance for run in study.runs if run.solved and run.phase in SEARCH}
    assert (
        len(hard & solved) >= 2 and study.outcome.candidate.solved > study.outcome.candidate.baseline_solved
    )


def test_setting_that_often_crashes_does_not_win_by_its_speed():
    scenario = made_up(
        make_space({"risky": SWITCH, "solid": SWITCH}),
        lambda point, _: 1 / (1 + sum(point.values())),
        0.1,
        30,
    )

    def measure(request):
        if "risky" in request.policy and int(request.instance.name) % 4 == 0:
            return Measurement(FAILED, 0.01, 0.01, detail="signal 11", failure=CRASH)
        return scenario.measure(request)

    assert simulate_study(scenario, time=200, measure=measure).winner == "--solid=1"


@pytest.mark.parametrize("objective", ["geomean", "par2", "par10"])
@pytest.mark.parametrize("order", [("bad", "good"), ("good", "bad")])
def test_short_budget_finds_the_good_start(order, objective):
    space = make_space(
        {"mode": {"choices": ["plain", "bad", "good"], "default": "plain"}},
        {mode: {"mode": mode} for mode in order},
    )
    scenario = made_up(
        space, lambda point, _: {"plain": 0.25, "bad": 0.4, "good": 0.2}[point["mode"]], 0.05, 99
    )
    assert simulate_study(scenario, time=8, objective=objective, cutoff=3).winner == "--mode=good"


def test_many_workers_are_kept_busy_and_two_thirds_of_their_time_go_to_finding_the_policy():
    scenario = made_up(make_space(IDLE), lambda _, instance: 10 * hardness(instance, 0), 0.4, 60)
    runs = simulate_study(scenario, time=900, workers=32).runs
    assert sum(run.seconds for run in runs) > 0.9 * 32 * 900
    assert sum(run.seconds for run in runs if run.phase in CHOOSING_PHASES) > 2 / 3 * 32 * 900


def test_runs_that_a_deadline_cuts_short_are_kept():
    study = simulate_study(made_up(make_space(IDLE), lambda *_: 1, 0, 18), time=50, workers=4)
    cut_short = [run for run in study.runs if run.phase == "validate" and run.cap < 1]
    assert cut_short and all(
        run.status == "UNKNOWN" and run.seconds == pytest.approx(run.cap) for run in cut_short
    )


@pytest.fixture(scope="module")
def unbroken():
    return simulate_study(hidden_kind(0), trials=20)


@settings(max_examples=8)
@given(st.integers(1, 12), st.floats(0, 1))
def test_trials_end_the_same_with_any_workers_and_after_a_kill_at_any_point(
    unbroken, tmp_path_factory, workers, share
):
    folder = tmp_path_factory.mktemp("study")
    assert figures(simulate_study(hidden_kind(0), trials=20, workers=workers, folder=folder)) == figures(
        unbroken
    )
    journal = (folder / "journal.jsonl").read_bytes()
    (folder / "journal.jsonl").write_bytes(journal[: math.floor(share * (len(journal) - 1))])
    assert figures(simulate_study(hidden_kind(0), trials=20, workers=13 - workers, folder=folder)) == figures(
        unbroken
    )


def trials_of(study):
    return [record["data"]["policy"] for record in study.records if record["type"] == "trial"]


@pytest.mark.parametrize(
    "more", [{"time": 600}, {"trials": 90}, {"trials": 90, "starts": Starts(["--x1=1"])}]
)
@pytest.mark.parametrize("first", [{"time": 150}, {"trials": 20}])
def test_extension_by_any_budget_builds_on_the_trials_and_repeats_no_run(tmp_path, first, more):
    before, after = (simulate_study(hidden_kind(0), folder=tmp_path, **budget) for budget in (first, more))
    assert after.outcome.trials > before.outcome.trials > 5
    assert len(trials_of(after)) <= after.outcome.trials + 1  # a repeatable study's last trial gives way
    solved = [json.dumps([run.policy, run.digest, run.seed]) for run in after.runs if run.solved]
    assert len(solved) == len(set(solved))
    assert ("--x1=1" in trials_of(after)) >= ("starts" in more)
