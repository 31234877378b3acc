"""Measuring what has been gained after each step on the way from the baseline to the winner.

This is ablation analysis (Fawcett and Hoos 2016) with a fixed order of steps, which `steps.py` gives.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import tee

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import speedup_over
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair
from tuner.evaluation.speedup import MIN_UNITS
from tuner.runs.runner import Runner

Ablation = list[tuple[str, Evidence]]  # each change, and the gain over the baseline once it has been made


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
        return []
    return [(change, speedup_over(results, baseline, policy, objective)) for policy, change in steps.items()]


def restart_share(changes: Sequence[str], ablation: Ablation) -> float | None:
    """The share of the winner's log speed-up that its restart settings give alone. None if it cannot be told."""
    if not any("restarts" in change for change in changes):
        return 0.0
    if list(changes) == ["restarts"]:
        return 1.0
    if not ablation or ablation[0][0] != "restarts" or ablation[-1][1].speedup <= 1:
        return None
    return min(max(math.log(ablation[0][1].speedup) / math.log(ablation[-1][1].speedup), 0.0), 1.0)
