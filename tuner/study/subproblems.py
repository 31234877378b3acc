"""Cheap stand-ins for formulas that are too hard to search on.

Where the budget affords hardly any whole runs, the training formulas are cut into sub-problems (see
`solver/cubes.py`). To the search these are further, easier instances. Short runs can mislead, so it judges policies
at the difficulty of whatever whole formulas it solves, and only whole, held-out formulas can confirm the winner.
"""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from solver.cubes import EFFORT
from solver.search import TICKS_PER_SECOND
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.runs.run import Request, Run
from tuner.runs.runner import Stream
from tuner.runs.table import RunTable
from tuner.search.constants import (
    CUTTING_SHARE,
    ENOUGH_FORMULAS,
    FEWEST_WHOLE_RUNS,
    MIN_SUBPROBLEM_SECONDS,
    SHORT_RUN_SHARE,
    WORTH_CUTTING,
)
from tuner.study.context import Context
from tuner.targets import cutting


@dataclass(frozen=True)
class Pool:
    """Instances to run on in place of a family's own, as they are recorded."""

    seconds: float  # the wanted length of a run
    # Each formula's digest and a cube, which is empty for an easy formula.
    members: Sequence[tuple[str, Sequence[int]]]

    @classmethod
    def of(cls, seconds: float, instances: Iterable[Instance]) -> "Pool":
        return cls(seconds, [(each.whole.digest, each.cube) for each in dict.fromkeys(instances)])

    def instances(self, formulas: Iterable[Instance]) -> list[Instance]:
        """Those that are of these formulas."""
        by_digest = {each.digest: each for each in formulas}
        return [
            by_digest[digest].restricted(tuple(cube)) for digest, cube in self.members if digest in by_digest
        ]


def choose_pool(
    context: Context, train: Sequence[Instance], screened: Sequence[Run], deadline: float
) -> Pool | None:
    """The sub-problems to search on, if any. An extended study keeps them for as long as it needs any."""
    mode = context.setup.subproblems
    wanted = mode == "on" or (mode == "auto" and _are_too_hard(context, screened))
    if not wanted or any(each.is_trace for each in train):
        return None
    return context.replay.once_per_study(
        "pool", Pool, lambda: _first_pool(context, train, screened, deadline)
    )


def _are_too_hard(context: Context, runs: Sequence[Run]) -> bool:
    """Whether the budget affords too few runs of every formula that is not too easy to tell policies apart."""
    target, cheapest = context.setup.target, dict[str, float]()
    for run in runs:
        cheapest[run.digest] = min(cheapest.get(run.digest, math.inf), run.cost if run.solved else math.inf)
    longest = min(context.worker_seconds / FEWEST_WHOLE_RUNS * target.per_second, context.objective.cutoff)
    return min((cost for cost in cheapest.values() if cost > target.floor), default=0) > longest


def _first_pool(
    context: Context, train: Sequence[Instance], screened: Sequence[Run], deadline: float
) -> Pool | None:
    end = context.after(CUTTING_SHARE, deadline)
    affordable = min(SHORT_RUN_SHARE * context.worker_seconds, (end - context.now()) / EFFORT)
    seconds = max(affordable if context.budget.time else 0, MIN_SUBPROBLEM_SECONDS)
    # Where the formulas are easy after all, or --cutoff is short, the sub-problems must be smaller still.
    if costs := [run.cost for run in screened if run.cost > context.setup.target.floor]:
        seconds = min(seconds, statistics.median(costs) / context.setup.target.per_second / WORTH_CUTTING)
    context.show("Cutting sub-problems")
    found = cut(context, train, seconds, "search", context.past(end))
    if not any(each.cube for each in found):
        context.progress.note(
            "No formula could be cut into sub-problems, so the search is on whole formulas."
        )
        return None
    cubes = [each for each in found if each.cube]
    context.progress.note(
        f"Searching on {len(cubes)} sub-problems of {len({each.whole for each in cubes})} formulas too. "
        "If no whole formula is solved in time, the winner will be an unconfirmed candidate."
    )
    return Pool.of(seconds, found)


def cut(
    context: Context,
    formulas: Sequence[Instance],
    seconds: float,
    label: str,
    late: Callable[[], bool],
) -> list[Instance]:
    """About ENOUGH_FORMULAS sub-problems, from the formulas in turn. A formula that is easy enough is taken whole."""
    found: list[Instance] = []
    source = repetitions(formulas, "cut", label, seconds, context.setup.seed)
    stream = partial(context.runner.stream, late=late)
    for _ in range(2):  # the second round makes up for easy formulas, and for cubes that were not found
        easy = {each for each in found if not each.cube}
        if len(easy) == len(formulas):
            break
        pairs = list(
            islice(
                (pair for pair in source if pair.instance not in easy), max(ENOUGH_FORMULAS - len(found), 0)
            )
        )
        found = list(dict.fromkeys([*found, *find_subproblems(pairs, seconds, stream, context.runner.table)]))
    return found


def find_subproblems(
    pairs: Sequence[Pair], seconds: float, stream: Stream, table: RunTable
) -> list[Instance]:
    """One of that length for each pair, where there is one.

    When time runs out, every cube that was found counts, even if a slow formula before it held up the stream.
    """
    size = seconds * TICKS_PER_SECOND
    requests = [Request(cutting.TASK, pair.instance, pair.seed, size, cutting.PHASE) for pair in pairs]
    runs = [run for [run] in stream([request] for request in requests)]
    at_hand = [*runs, *map(table.find, requests[len(runs) :])]
    return [
        request.instance.restricted(cube)
        for request, run in zip(requests, at_hand, strict=True)
        if run and (cube := cutting.cube_in(run.detail)) is not None
    ]
