"""Cheap stand-ins for formulas that are too hard to race on.

A search needs about a thousand runs. Where the budget cannot afford those on whole formulas, the training
formulas are cut into sub-problems (see `solver/cubes.py`), and the search runs on these and on the family's
easier members. Short runs can mislead, so the finalists then meet on larger sub-problems and on whole formulas,
as in Styles and Hoos (2013), and only whole, held-out formulas can confirm the winner.
"""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from solver.search import TICKS_PER_SECOND
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.racing.constants import (
    CUTTING_SHARE,
    DECIDING_FORMULAS,
    HARD_SHARE,
    LARGER_FACTOR,
    LARGER_SUBPROBLEMS,
    SUBPROBLEMS,
    TRIVIAL_FLOORS,
    WORTH_CUTTING,
)
from tuner.runs.run import Request
from tuner.runs.runner import Stream
from tuner.runs.table import RunTable
from tuner.study.context import Context
from tuner.study.survey import subproblem_seconds, survey
from tuner.support.seeds import derive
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
        by_digest = {each.digest: each for each in formulas}
        return [by_digest[digest].restricted(tuple(cube)) for digest, cube in self.members]


def choose_pool(context: Context, train: Sequence[Instance]) -> Pool | None:
    """What to search on; None for the training formulas themselves."""
    if context.setup.subproblems == "off" or (
        context.study.recall("plan") and not context.study.recall("pool")
    ):
        return None
    return context.replay.once_per_study("pool", Pool, lambda: _first_pool(context, train))


def _first_pool(context: Context, train: Sequence[Instance]) -> Pool | None:
    setup, seconds = context.setup, subproblem_seconds(context)
    target = setup.target
    runs = survey(context, train[:DECIDING_FORMULAS], enough_hard=HARD_SHARE * DECIDING_FORMULAS).values()
    telling = [run for run in runs if not run.solved or run.cost >= TRIVIAL_FLOORS * target.floor]
    unfinished = len(train[:DECIDING_FORMULAS]) - len(runs)
    hard = unfinished + sum(not run.solved for run in telling)
    if setup.subproblems == "auto" and hard <= HARD_SHARE * (unfinished + len(telling)):
        return None
    # Where the formulas are easy after all, or --cutoff is short, the sub-problems must be smaller still.
    typical = (
        statistics.median(run.cost if run.solved else math.inf for run in telling) if telling else math.inf
    )
    seconds = min(seconds, min(typical / target.per_second, setup.cutoff or math.inf) / WORTH_CUTTING)
    context.show("Cutting sub-problems")
    found = cut(context, train, SUBPROBLEMS, seconds, "search", context.after_share(CUTTING_SHARE))
    if not any(each.cube for each in found):
        context.progress.note(
            "No formula could be cut into sub-problems, so the search is on whole formulas."
        )
        return None
    return Pool.of(seconds, found)


def cut(
    context: Context,
    formulas: Sequence[Instance],
    count: int,
    seconds: float,
    label: str,
    late: Callable[[], bool],
) -> list[Instance]:
    """About so many sub-problems, from the formulas in turn. A formula that is easy enough is taken whole."""
    found: list[Instance] = []
    source = repetitions(formulas, "cut", label, seconds, context.setup.seed)
    for _ in range(2):  # the second round makes up for easy formulas, and for cubes that were not found
        easy = {each for each in found if not each.cube}
        if len(easy) == len(formulas):
            break
        pairs = list(
            islice((pair for pair in source if pair.instance not in easy), max(count - len(found), 0))
        )
        found = list(dict.fromkeys([*found, *_find(context, pairs, seconds, late)]))
    return found


def enlarge(context: Context, small: Sequence[Instance], seconds: float, late: Callable[[], bool]) -> Pool:
    """Larger sub-problems, from small ones of that length with fewer of their literals."""
    cubes, seconds = [each for each in small if each.cube][:LARGER_SUBPROBLEMS], LARGER_FACTOR * seconds
    pairs = [Pair(each, derive("enlarge", each.digest), 0) for each in cubes]
    return Pool.of(seconds, _find(context, pairs, seconds, late))


def _find(
    context: Context, pairs: Sequence[Pair], seconds: float, late: Callable[[], bool]
) -> list[Instance]:
    return find_subproblems(pairs, seconds, partial(context.runner.stream, late=late), context.runner.table)


def find_subproblems(
    pairs: Sequence[Pair], seconds: float, stream: Stream, table: RunTable
) -> list[Instance]:
    """One of that length for each pair, where there is one.

    When time runs out, every cube that was found counts, even if a slow formula before it held up the stream.
    """
    size = seconds * TICKS_PER_SECOND
    requests = [
        Request(cutting.cutting_task(pair.instance.cube), pair.instance.whole, pair.seed, size, cutting.PHASE)
        for pair in pairs
    ]
    runs = [run for [run] in stream([request] for request in requests)]
    at_hand = [*runs, *map(table.find, requests[len(runs) :])]
    return [
        request.instance.restricted(cube)
        for request, run in zip(requests, at_hand, strict=True)
        if run and (cube := cutting.cube_in(run.detail)) is not None
    ]
