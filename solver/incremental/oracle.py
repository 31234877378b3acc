"""What stands behind `Solver`: the clauses that wait, the search, the last answer, budgets and the record.

A signal handler may raise an exception between any two steps here. So clauses join `pending` in one step, and leave it
only once the search has them: it may get some twice, but misses none. An answer is set last, when it has been checked.
"""

import time
from array import array
from collections.abc import Callable
from typing import TypeVar

from solver.incremental.propagation import Propagation
from solver.incremental.record import Record
from solver.incremental.search import IncrementalSearch
from solver.incremental.variables import Variables
from solver.result import Status
from solver.search import UNLIMITED

LEAST_TICKS = 3  # that a propagation costs, and so a decision
_ANSWERS = {Status.SAT: True, Status.UNSAT: False, Status.UNKNOWN: None}
Found = TypeVar("Found")


class Oracle:
    """Literals here are inner ones; see `variables.py`."""

    def __init__(self, search: IncrementalSearch, record: Record | None) -> None:
        self.search, self.record, self.variables = search, record, Variables()
        self.pending = array("i")  # clauses that the search has not had yet, each ended by 0
        self.answer: bool | None = None
        self.budgets: dict[str, int] = {}  # the counts at which a limited call gives up
        self.interrupted = False
        self.last_seconds = self.all_seconds = 0.0
        self._core: list[int] | None = None  # found when it is first needed
        self._propagation: Propagation | None = None

    def solve(self, assumptions: "array[int]") -> bool:
        self.answer = self._core = None
        self.budgets.clear()
        try:
            search = self._begin(assumptions)
            if self.record:
                self.record.add_query(assumptions)
            if satisfiable := search.finish():
                search.check_model()
        except MemoryError:
            self._abandon()
            raise
        self.answer = satisfiable
        return satisfiable

    def solve_limited(self, assumptions: "array[int]") -> bool | None:
        self.answer = self._core = None
        try:
            search = self._begin(assumptions)
            if (answer := _ANSWERS[self._advance_within_budgets(search)]) is True:
                search.check_model()
        except MemoryError:
            self._abandon()
            raise
        if self.record and answer is not None:
            self.record.add_query(assumptions)
        self.answer = answer
        return answer

    def at_root(self) -> IncrementalSearch:
        """The search with all the clauses, between calls. The last answer stays, unless the clauses now conflict."""
        self.core()  # while the search still holds it
        try:
            search = self._begin(array("i"), lazily=False)
        except MemoryError:
            self._abandon()
            raise
        if search.is_unsatisfiable and self.answer is not False:
            self._core, self.answer = [], False
        return search

    def status(self) -> bool | None:
        """As in MiniSat, a clause that conflicts with the units makes it False."""
        if self.pending:
            self.at_root()
        return self.answer

    def core(self) -> list[int]:
        if self.answer is not False:
            return []
        if self._core is None:
            self._core = self.search.core()
        return self._core

    def propagate(self, assumptions: "array[int]", saving_phases: bool) -> tuple[bool, list[int]]:
        search = self.at_root()
        # It is put back only after a call that ended well.
        propagation, self._propagation = self._propagation or Propagation(), None
        found = propagation.implied(search, assumptions, saving_phases=saving_phases)
        self._propagation = propagation
        return found

    def timed(self, call: Callable[..., Found], *arguments: object) -> Found:
        started = time.thread_time()
        try:
            return call(*arguments)
        finally:
            self.last_seconds = time.thread_time() - started
            self.all_seconds += self.last_seconds

    def counts(self) -> dict[str, int]:
        state = self.search.state
        return {
            "restarts": state.restarts.count,
            "conflicts": state.conflicts,
            "decisions": state.decisions,
            "propagations": state.work.propagations,
        }

    def allow(self, count: str, budget: int | None) -> None:
        if budget is None or budget <= 0:
            self.budgets.clear()
        else:
            self.budgets[count] = self.counts()[count] + budget

    def close(self) -> None:
        if self.record:
            self.record.add_clauses(self.pending)
            self.record.close()

    def _begin(self, assumptions: "array[int]", lazily: bool = True) -> IncrementalSearch:
        if not self.search.is_whole:
            self.search = self.search.afresh()
        search, pending = self.search, self.pending
        if self.record:
            self.record.add_clauses(pending)
        search.session.declared = self.variables.inner_count
        search.begin(pending, assumptions, lazily)
        del pending[:]
        return search

    def _abandon(self) -> None:
        """The kernel stopped in mid-step, so the next call starts from the clauses alone."""
        self.search.is_whole, self.answer = False, None

    def _advance_within_budgets(self, search: IncrementalSearch) -> Status:
        """The kernel watches conflicts and ticks. Other counts are approached in ticks that cannot pass them."""
        while search.status is Status.UNKNOWN and not self.interrupted:
            counts = self.counts() if self.budgets else {}
            left = {name: limit - counts[name] for name, limit in self.budgets.items()}
            if any(each <= 0 for each in left.values()):
                break
            left.pop("conflicts", None)
            search.advance(
                ticks=search.count_ticks() + LEAST_TICKS * min(left.values()) if left else UNLIMITED,
                conflicts=self.budgets.get("conflicts", UNLIMITED),
                interrupted=lambda: self.interrupted,
            )
        return search.status
