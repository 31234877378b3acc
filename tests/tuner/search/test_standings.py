"""Comparing a few policies on the same pairs, where the truth is known."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tuner.evaluation.objective import Objective
from tuner.runs.run import Run
from tuner.search.race import Field
from tuner.search.standings import Origin, standings_of
from tuner.study.choosing import Choice

GEOMEAN = Objective("geomean", 1e6, 1e-4)


def runs_of(costs):
    """From each policy's cost on each formula; None where it has no run."""
    return [
        Run(policy, str(place), 1, 1e6, "UNSAT", cost, cost, 0, "choose", str(place), "")
        for policy, row in costs.items()
        for place, cost in enumerate(row)
        if cost is not None
    ]


def test_one_lucky_run_decides_nothing_but_a_large_or_steady_gain_does():
    def is_likely(ours):
        runs = runs_of({"base": [1.0] * len(ours), "other": ours})
        return standings_of(["base", "other"], runs, GEOMEAN).is_likely_better("other", "base")

    assert [is_likely(each) for each in ([0.7], [0.1], [0.9] * 12, [1.0] * 12)] == [False, True, True, False]


def test_halving_the_long_runs_beats_shaving_the_trivial_ones():
    base = [0.01] * 18 + [10, 10]
    costs = {"base": base, "shaver": [0.002] * 18 + [10, 10], "halver": [0.01] * 18 + [5, 5]}
    standings = standings_of(list(costs), runs_of(costs), GEOMEAN)
    assert standings.ranked(costs)[0] == "halver"


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(-0.3, 0.3))
def test_gain_is_estimated_though_the_policies_met_formulas_of_different_difficulty(seed, effect):
    source = random.Random(seed)
    sizes = sorted(math.exp(source.gauss(0, 0.7)) for _ in range(60))
    base, other = ([size * math.exp(each + source.gauss(0, 0.05)) for size in sizes] for each in (0, effect))
    runs = runs_of(
        {"base": base, "other": [cost if place % 3 else None for place, cost in enumerate(other[:50])]}
    )
    assert standings_of(["base", "other"], runs, GEOMEAN).effects[1] == pytest.approx(effect, abs=0.08)


@pytest.mark.parametrize(("pairs", "replaces"), [(3, False), (12, True)])
def test_verdict_wants_more_than_a_few_good_runs_before_a_preset_replaces_the_baseline(pairs, replaces):
    field = Field(policies=["base", "preset"], instances=[], objective=GEOMEAN, seed=0)
    runs = runs_of({"base": [1.0] * pairs, "preset": ([0.55, 0.8, 1.1] * 4)[:pairs]})
    choice = Choice(field=field, runs=runs, sound=field.policies, presets=["preset"], unraced_order=[])
    assert choice.standings().is_likely_better("preset", "base")
    assert choice.after_test([]).is_likely_better("preset", "base") == replaces


def test_lead_that_the_search_saw_counts_until_runs_contradict_it():
    policies, origins = ["base", "tuned"], {"tuned": Origin("base", 0.15, 0.15)}
    agreeing, contrary = (
        runs_of({"base": [1.0] * count, "tuned": [cost] * count}) for count, cost in ((2, 0.95), (12, 1.2))
    )
    assert not standings_of(policies, agreeing, GEOMEAN, {"tuned": Origin("base")}).is_likely_better(
        "tuned", "base"
    )
    assert standings_of(policies, agreeing, GEOMEAN, origins).is_likely_better("tuned", "base")
    assert standings_of(policies, contrary, GEOMEAN, origins).is_likely_better("base", "tuned")


def test_tuned_policy_with_no_runs_is_taken_to_be_as_good_as_its_start():
    runs = runs_of({"base": [4.0] * 12, "start": [1.0] * 12})
    standings = standings_of(["base", "start", "tuned"], runs, GEOMEAN, {"tuned": Origin("start")})
    assert standings.chance_of_gain("tuned", "start", margin=0) == pytest.approx(0.5)
    assert standings.is_likely_better("tuned", "base")
