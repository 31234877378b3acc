"""The search that `preprocess=lazy` tries first, on the formula as it was read.

Preprocessing costs about 300 ticks for each literal, and an easy formula needs a fraction of that. So lucky phases
and then the member whose turn is first get a short time. If they find no answer, all that they did is dropped, and the
run goes on just as under `preprocess=on`.
"""

from collections.abc import Callable
from typing import IO

from solver.inprocessing.passes import NEVER
from solver.kernel.load import load_clauses
from solver.kernel.lucky import try_luck
from solver.kernel.runtime import Ints
from solver.policies.policy import Policy
from solver.problem import Problem
from solver.result import Status
from solver.rules.reading import Rule
from solver.search import SLICE, UNLIMITED, Search
from solver.turns import in_turn

# It always gets the first of these, of which loading takes 20. It gets up to the second, as much as preprocessing
# would cost, while conflicts are rare for the formula's size.
LEAST_TICKS_PER_LITERAL, MOST_TICKS_PER_LITERAL = 60, 300
LITERALS_PER_CONFLICT = 5000


class ShortSearch(Search):
    def __init__(
        self,
        problem: Problem,
        policy: Policy,
        seed: int,
        *,
        proof: IO[bytes] | None = None,
        trace: bool = False,
        rule: Rule | None = None,
    ) -> None:
        super().__init__(problem, in_turn(policy)[0], seed, proof=proof, trace=trace, rule=rule)
        self.state.inprocessing.next = NEVER

    def advance(
        self,
        *,
        ticks: int = UNLIMITED,
        conflicts: int = UNLIMITED,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> Status:
        """The whole of it, within these limits. It cannot be resumed."""
        size, state = len(self.problem.literals), self.state
        least, most = (min(ticks, each * size) for each in (LEAST_TICKS_PER_LITERAL, MOST_TICKS_PER_LITERAL))
        while not load_clauses(state, Ints.borrow(self.problem.literals)):
            if interrupted():
                return self.status
        state.loading.room.release()
        if self._try_luck(most, interrupted):
            for limits in ((least, conflicts), (most, min(conflicts, size // LITERALS_PER_CONFLICT))):
                if not state.status and not interrupted():
                    super().advance(ticks=limits[0], conflicts=limits[1], interrupted=interrupted)
        return self.status

    def give_up(self) -> None:
        """Free its memory. Its counts and its trace stay."""
        trace = self.state.restarts.trace.copy()
        self.state.release()
        self.state.restarts.trace.load(trace)

    def _try_luck(self, ticks: int, interrupted: Callable[[], bool]) -> bool:
        """Returns whether both signs failed in time, and so the search is at its root."""
        for negative in (True, False):
            over = bool(self.state.status)
            while not over:
                if self.count_ticks() >= ticks or interrupted():
                    return False
                over = try_luck(self.state, negative, min(self.ticks + SLICE, ticks))
        self.count_ticks()
        return not self.state.status
