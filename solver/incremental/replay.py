"""Answering the queries of a trace, one after another."""

from array import array
from collections.abc import Callable, Iterator

from solver.formula import Trace
from solver.incremental.search import IncrementalSearch
from solver.result import Status
from solver.search import UNLIMITED


def replay(
    trace: Trace,
    search: IncrementalSearch,
    *,
    ticks: int = UNLIMITED,
    conflicts: int = UNLIMITED,
    interrupted: Callable[[], bool] = lambda: False,
) -> Iterator[Status]:
    """Each answer, while the search still holds its model or core. The limits are totals; UNKNOWN ends it."""
    for clauses, assumptions in trace.queries():
        search.begin(array("i", clauses.tobytes()), array("i", assumptions.tobytes()))
        stopped = interrupted()
        status = (
            Status.UNKNOWN
            if stopped
            else search.advance(ticks=ticks, conflicts=conflicts, interrupted=interrupted)
        )
        if status == Status.SAT:
            search.check_model()
        yield status
        if status == Status.UNKNOWN:
            return
