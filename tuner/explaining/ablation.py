"""Measuring what has been gained after each step on the way from the baseline to the winner.

This is ablation analysis (Fawcett and Hoos 2016) with a fixed order of steps, which `steps.py` gives.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, tee

from search_spaces.description import RESTARTS
from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import speedup_over
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair
from tuner.evaluation.speedup import MIN_UNITS
from tuner.runs.runner import Runner

MOST_UNCERTAINTY = 0.5  # the width of the share's 95% interval, beyond which the share is not given


@dataclass(frozen=True)
class Ablation:
    gains: Sequence[
        tuple[str, Evidence]
    ] = ()  # each change, and the gain over the baseline once it has been made
    of_restarts: Evidence | None = None  # the gain of that change alone


def ablate(
    baseline: str,
    steps: Mapping[str, str],
    pairs: Iterable[Pair],
    objective: Objective,
    runner: Runner,
    late: Callable[[], bool],
) -> Ablation:
    """Every step on as many of the pairs as time allows. Empty if those are too few."""
    asked, answered = tee(pairs)
    groups = (
        [pair.request(policy, objective.cutoff, "ablate") for policy in (baseline, *steps)] for pair in asked
    )
    streamed = zip(runner.stream(groups, late), answered, strict=False)
    results = {pair: {run.policy: run for run in runs} for runs, pair in streamed}
    if len(results) < MIN_UNITS:
        return Ablation()
    gains = [(change, speedup_over(results, baseline, policy, objective)) for policy, change in steps.items()]
    restarts = (each for each in pairwise([baseline, *steps]) if steps[each[1]] == RESTARTS)
    return Ablation(
        [(change, evidence) for change, evidence in gains if evidence],
        next((speedup_over(results, before, after, objective) for before, after in restarts), None),
    )


def restart_share(changes: Sequence[str], ablation: Ablation) -> float | None:
    """The share of the winner's log speed-up that its restart settings give. None if noise would decide it."""
    if not any(RESTARTS in change for change in changes):
        return 0.0
    if list(changes) == [RESTARTS]:
        return 1.0
    own = ablation.of_restarts
    if own is None or own.speedup_low is None or own.speedup_high is None:
        return None
    whole = math.log(ablation.gains[-1][1].speedup)
    if math.log(own.speedup_high / own.speedup_low) > MOST_UNCERTAINTY * whole:
        return None
    return min(max(math.log(own.speedup) / whole, 0.0), 1.0) if whole > 0 else None
