"""Calibration: one pass over a few training formulas, to see how long they take.

The first start and the baseline take turns, since either may be far slower than the other. The runs decide whether to
cut sub-problems and how much time the test needs, and the search learns from them as from any other.
"""

import math
from collections.abc import Sequence
from itertools import cycle, islice

from tuner.evaluation.pairs import repetitions
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.search.constants import ENOUGH_FORMULAS, GIVE_UP_AFTER, OVERHEAD_SHARE
from tuner.study.context import Context

PHASE = "survey"


def survey(context: Context, train: Sequence[Instance], starts: Sequence[str]) -> list[Run]:
    """It ends early once its time is up and it has solved something, or once a few formulas have proved too hard."""
    setup, runner, total = context.setup, context.runner, context.worker_seconds
    cap = min(context.objective.cutoff, (total or math.inf) * OVERHEAD_SHARE / 2 * setup.target.per_second)
    policies = cycle(dict.fromkeys([*starts[:1], setup.baseline]))
    pairs = islice(repetitions(train, PHASE, setup.seed), min(ENOUGH_FORMULAS, max(len(train), 2)))
    requests = [pair.request(policy, cap, PHASE) for pair, policy in zip(pairs, policies, strict=False)]
    is_spent = context.past(context.budget.time or math.inf)
    past_its_share = context.after_share(OVERHEAD_SHARE)
    has_searched = bool(total and context.study.recall("trial"))  # then this is worth no more time

    def at_hand() -> list[Run]:
        return list(filter(None, map(runner.table.so_far, requests)))

    def late() -> bool:
        return (
            has_searched
            or is_spent()
            or (past_its_share() and _tell_something(at_hand(), setup.target.floor))
        )

    context.show("Timing some formulas")
    runs: list[Run] = []
    for [run] in runner.stream(([request] for request in requests), late):
        runs.append(run)
        if sum(not each.solved for each in runs) == GIVE_UP_AFTER:
            break
    return at_hand() if total else runs  # which others have ended depends on the workers


def are_too_hard(surveyed: Sequence[Run], floor: float) -> bool:
    return not all(run.solved for run in surveyed) and not _tell_something(surveyed, floor)


def _tell_something(runs: Sequence[Run], floor: float) -> bool:
    """Whether one has solved a formula that is not too easy to tell policies apart."""
    return any(run.solved and run.cost > floor for run in runs)
