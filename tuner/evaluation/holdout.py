"""The test: policies that are already chosen meet on instances and seeds that chose nothing."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean, pstdev

from scipy.special import erfcx

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair
from tuner.evaluation.speedup import Match, estimate_speedup
from tuner.runs.run import Run
from tuner.targets.target import CAPPED

Results = Mapping[Pair, Mapping[str, Run]]  # each pair's runs, by policy


def solved_pairs(results: Results) -> list[Pair]:
    """Those that some policy solved."""
    return [pair for pair, runs in results.items() if any(run.solved for run in runs.values())]


def matches_of(results: Results, reference: str, policy: str) -> list[Match]:
    """The pairs on which both have run. If one was stopped, the other is judged under the same cap."""
    matches = []
    for pair, runs in results.items():
        if reference in runs and policy in runs:
            one, other = runs[reference], runs[policy]
            if caps := [run.cap for run in (one, other) if run.status == CAPPED]:
                one, other = one.under(min(caps)), other.under(min(caps))
            matches.append(Match(one, other, pair.repetition, pair.instance.unit))
    return matches


def speedup_over(
    results: Results, reference: str, policy: str, objective: Objective, look: float = 1
) -> Evidence | None:
    """None if they have met on no pair. Under PAR, a timeout has its penalty. Otherwise it is censored."""
    if not (matches := matches_of(results, reference, policy)):
        return None
    if objective.is_geometric:
        matches, objective = _uncensored(matches, objective)
    evidence = estimate_speedup(matches, objective, look)
    return replace(evidence, basis="subproblems") if any(pair.instance.cube for pair in results) else evidence


def _uncensored(matches: Sequence[Match], objective: Objective) -> tuple[list[Match], Objective]:
    """Where only one of two runs ended, the other gets the cost that is expected of it, given that it passed its cap.

    The log ratios of the costs are taken to be normal, with the mean and variance that they show as they stand. That
    is the first step of the EM algorithm for censored data. Further steps would claim more than the runs can show.
    Seconds stay as they were measured.
    """
    gains = [math.log(objective.value(each.baseline) / objective.value(each.policy)) for each in matches]
    mean, deviation = fmean(gains), pstdev(gains)

    def expected(run: Run, other: Run, excess: float) -> Run:
        """`excess` is how far this run's log ratio to the other already lies above the mean."""
        factor = 1.0
        if run.status == CAPPED and other.solved and deviation > 1e-9:
            hazard = math.sqrt(2 / math.pi) / erfcx(excess / deviation / math.sqrt(2))
            factor = math.exp(deviation * hazard - excess)
        if run.solved:
            return run
        cost = run.cap if run.status == CAPPED else max(run.cap, other.cost)
        seconds = run.seconds if run.status == CAPPED else max(run.seconds, other.seconds)
        return replace(run, status=CAPPED, cap=cost * factor, seconds=seconds)

    return [
        replace(
            each,
            baseline=expected(each.baseline, each.policy, gain - mean),
            policy=expected(each.policy, each.baseline, mean - gain),
        )
        for each, gain in zip(matches, gains, strict=True)
    ], replace(objective, cutoff=math.inf)
