"""The test: policies that are already chosen meet on instances and seeds that chose nothing."""

from collections.abc import Mapping

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair
from tuner.evaluation.speedup import Match, estimate_speedup
from tuner.runs.run import Run

Results = Mapping[Pair, Mapping[str, Run]]  # each pair's runs, by policy


def solved_pairs(results: Results) -> list[Pair]:
    """Those that some policy solved."""
    return [pair for pair, runs in results.items() if any(run.solved for run in runs.values())]


def speedup_over(results: Results, reference: str, policy: str, objective: Objective) -> Evidence:
    """On the pairs on which both have run."""
    matches = [
        Match(runs[reference], runs[policy], pair.repetition, pair.instance.unit)
        for pair, runs in results.items()
        if reference in runs and policy in runs
    ]
    return estimate_speedup(matches, objective)
