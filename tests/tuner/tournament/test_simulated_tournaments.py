"""Tournaments on made-up costs, where the truth is known."""

import math
import random
from collections import Counter
from itertools import islice

import pytest
from scipy import stats

from solver import InputError
from studies.engine.scenario import make_instances
from studies.engine.tournaments import kinds, simulate_tournament
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import repetitions
from tuner.runs.run import Run
from tuner.tournament.ranking import Tuned, rank


def watched(scenario, stops=lambda request: False):
    """The requests that are run, and a `measure` that Ctrl-C stops at the twentieth that `stops`."""
    requests = []

    def measure(request):
        if stops(request) and sum(map(stops, requests)) == 19:
            raise KeyboardInterrupt
        requests.append(request)
        return scenario.measure(request)

    return requests, measure


def test_entrants_are_tuned_alike_and_meet_on_new_formulas_and_seeds():
    scenario = kinds(0, 45, gain=3, slope=1)
    requests, measure = watched(scenario)
    result = simulate_tournament(scenario, 3, time=900, measure=measure)
    assert result.winner == "kind0"
    tuning, test = ([each for each in requests if (each.phase == "test") == side] for side in (False, True))
    assert {each.instance for each in tuning}.isdisjoint(each.instance for each in test)
    assert {each.seed for each in tuning}.isdisjoint(each.seed for each in test)
    seconds = Counter()
    for each in tuning:
        seconds[scenario.point_of(each.policy)["kind"]] += scenario.measure(each).seconds
    assert seconds.keys() == {"kind0", "kind1", "kind2"}
    assert all(each == pytest.approx(result.tuning_seconds, rel=0.1) for each in seconds.values())
    for row in result.rows:
        point = scenario.point_of(row.policy)
        truth = (3 if row.name == "kind0" else 1) * math.exp(1 - abs(math.log10(point["unit"]) - 1))
        assert point["kind"] == row.name and point["unit"] < 50 and row.speedup_low < truth < row.speedup_high


def test_entrant_that_is_slower_than_the_baseline_keeps_its_own_policy():
    last = simulate_tournament(kinds(1, 24, gain=0.2), 2).rows[-1]
    assert last.name == "kind0" and "--kind=kind0" in last.policy and last.speedup_high < 1


@pytest.mark.parametrize(
    "stops",
    [lambda each: "kind1" in each.policy, lambda each: each.phase == "test"],
    ids=["while tuning", "while testing"],
)
def test_interrupted_tournament_resumes_and_a_finished_one_runs_nothing(tmp_path, stops):
    scenario = kinds(2, 24, gain=3)
    before, measure = watched(scenario, stops)
    with pytest.raises(KeyboardInterrupt):
        simulate_tournament(scenario, 2, folder=tmp_path, measure=measure)
    after, measure = watched(scenario)
    result = simulate_tournament(scenario, 2, folder=tmp_path, measure=measure)
    assert all(each.phase == "test" for each in after if "kind0" in each.policy)
    assert sum(scenario.measure(each).seconds for each in before + after) == pytest.approx(240, rel=0.1)
    again, measure = watched(scenario)
    assert simulate_tournament(scenario, 2, folder=tmp_path, measure=measure) == result and not again


def test_more_time_lengthens_the_test_and_twice_the_time_tunes_further(tmp_path):
    first, longer, doubled = (
        simulate_tournament(kinds(3, 24), 2, time=time, folder=tmp_path) for time in (150, 200, 400)
    )
    assert {row.policy for row in longer.rows} == {row.policy for row in first.rows}
    assert longer.rows[0].runs > first.rows[0].runs and longer.tuning_seconds == first.tuning_seconds
    assert doubled.tuning_seconds == pytest.approx(first.tuning_seconds * 400 / 150)


def test_no_ranking_is_made_up_when_nothing_is_solved():
    with pytest.raises(InputError, match="time ran out"):
        simulate_tournament(kinds(0, 24), 2, time=0.01)


def ranked(log_costs):
    """From each policy's costs on the same formulas. The one named "baseline" is that."""
    instances = make_instances(len(log_costs["baseline"]))
    results = {
        pair: {
            name: Run(name, str(n), 0, math.inf, "UNSAT", math.exp(costs[n]), 1, None, "test", str(n), "")
            for name, costs in log_costs.items()
        }
        for n, pair in enumerate(islice(repetitions(instances), len(instances)))
    }
    tuned = {name: Tuned(name, 0, 0) for name in log_costs if name != "baseline"}
    homes = {each.digest: "family" for each in instances}
    return rank(tuned, "baseline", results, Objective("geomean", math.inf, 0), homes)


@pytest.mark.parametrize("entrants", [2, 3, 9])
def test_interval_is_students_with_the_error_shared_among_all_comparisons(entrants):
    gains = [0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.4, 0.5]
    row = ranked({"baseline": gains, **{str(n): [0] * 8 for n in range(entrants)}})[0]
    expected = stats.ttest_1samp(gains, 0).confidence_interval(1 - 0.05 / math.comb(entrants + 1, 2))
    assert (math.log(row.speedup_low), math.log(row.speedup_high)) == pytest.approx(tuple(expected))


def test_paired_runs_tell_entrants_apart_whose_intervals_overlap():
    source = random.Random(0)
    shared = [source.gauss(0, 1) for _ in range(12)]
    steady = [each + 0.1 + source.gauss(0, 0.01) for each in shared]
    erratic = [each + 0.2 + (-1) ** n for n, each in enumerate(shared)]
    rows = ranked({"baseline": [0] * 12, "erratic": erratic, "steady": steady, "best": shared})
    assert rows[0].speedup_low < rows[1].speedup
    assert [(row.name, row.tied_with) for row in rows] == [
        ("best", ["erratic"]),
        ("steady", ["erratic"]),
        ("erratic", ["best", "steady"]),
    ]
