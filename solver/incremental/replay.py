"""Answering the queries of a trace, one after another."""

from collections.abc import Callable, Iterator

from solver.formula import Trace
from solver.incremental.search import IncrementalSearch
from solver.kernel.runtime import Ints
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
        search.begin(Ints.borrow(clauses), Ints.borrow(assumptions))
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
