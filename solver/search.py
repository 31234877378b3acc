"""One run of the kernel. It goes in slices, between which Python sees Ctrl-C and the clock, and writes proofs."""

import hashlib
from collections.abc import Callable
from typing import IO, TYPE_CHECKING

from solver.inprocessing.rounds import Inprocessor, first_round
from solver.io.proof import ProofWriter
from solver.kernel.load import load
from solver.kernel.runtime import Ints
from solver.kernel.search import count_ticks, search
from solver.kernel.settings import configure
from solver.kernel.state import SATISFIABLE, UNDECIDED, UNSATISFIABLE, State
from solver.kernel.switch import adopt_policy
from solver.model import Model
from solver.numbering import Numbering
from solver.policies.parameters import RULE
from solver.policies.policy import Policy
from solver.problem import Problem
from solver.result import Status
from solver.rules.compiling import failure_of, install
from solver.rules.reading import Rule, bind

if TYPE_CHECKING:
    import pandas as pd

TICKS_PER_SECOND = 1_000_000_000  # nominal; see `kernel/work.py`
SLICE = 50_000_000
UNLIMITED = 1 << 62
_STATUS = {UNDECIDED: Status.UNKNOWN, SATISFIABLE: Status.SAT, UNSATISFIABLE: Status.UNSAT}


class Search:
    """A search that can be advanced, looked at, and advanced again."""

    def __init__(
        self,
        problem: Problem,
        policy: Policy,
        seed: int,
        *,
        proof: IO[bytes] | None = None,
        trace: bool = False,
        rule: Rule | None = None,
        tick_limit: float = UNLIMITED,
    ) -> None:
        self.problem, self.policy, self._rule = problem, bind(policy, rule), rule
        self.tick_limit = int(min(tick_limit, UNLIMITED))
        self.state = State(variables=len(problem.numbering))
        configure(self.state.policy, policy)
        if rule and policy.kind == RULE:
            install(self.state.rule, rule, self.policy)
        self.state.random.state = int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:7]) | 1
        self.state.restarts.traced = trace
        self.ticks = 0
        self._writer = ProofWriter(self.state.proof, proof, problem.numbering.numbers)
        self._loaded = False
        self._proof = proof
        self._inprocessor: Inprocessor | None = None  # made for the first round
        self.state.inprocessing.next = first_round(problem, policy)

    @property
    def status(self) -> Status:
        return _STATUS[self.state.status]

    @property
    def numbering(self) -> Numbering:
        """Of the variables in `state`. A round of sweeping may change it."""
        return (self._inprocessor or self.problem).numbering

    def advance(
        self,
        *,
        ticks: int = UNLIMITED,
        conflicts: int = UNLIMITED,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> Status:
        """Search until there is an answer, a total reaches its limit, or `interrupted` says so."""
        state = self.state
        # Any type but int would be compiled anew.
        ticks, conflicts = int(min(ticks, self.tick_limit)), int(min(conflicts, UNLIMITED))
        while not self._loaded and not interrupted():
            self._loaded = load(state, Ints.borrow(self.problem.literals))
        while self._loaded:
            if not state.inprocessing.waiting:
                self._search(min(self.ticks + SLICE, ticks), conflicts)
            elif self.ticks < ticks and not state.status:
                self._inprocess()
            self.ticks = count_ticks(state)
            self._writer.flush()
            if state.status or self.ticks >= ticks or state.conflicts >= conflicts or interrupted():
                break
        return self.status

    def _search(self, ticks: int, conflicts: int) -> None:
        try:
            search(self.state, ticks, conflicts)
        except ArithmeticError:
            assert self._rule
            raise failure_of(self.state.rule, self._rule) from None

    def _inprocess(self) -> None:
        """Do a slice of the round that the search is waiting for."""
        if self._inprocessor is None:
            self._inprocessor = Inprocessor(self.problem, self.state, self._writer, self._proof)
            # Kept here, not in the inprocessor: a cycle would hold their memory until Python collects it.
            self._slices = self._inprocessor.slices()
        next(self._slices)

    def switch(self, policy: Policy) -> None:
        """Go on under another policy, with all that was learned. Under the same one, nothing changes."""
        if policy == self.policy or not self._loaded or self.state.status:
            return
        other_phases = _first_phases(policy) != _first_phases(self.policy)
        self.policy = policy
        configure(self.state.policy, policy)
        if self._inprocessor is None:
            self.state.inprocessing.next = min(
                self.state.inprocessing.next, first_round(self.problem, policy)
            )
        adopt_policy(self.state, Ints.borrow((self._inprocessor or self.problem).literals), other_phases)

    def model(self) -> Model:
        """Of a search that ended in SAT. Raises `RuntimeError` unless it satisfies the input."""
        return (self._inprocessor or self.problem).model(self.state.values.copy()[::2] > 0)

    def trace(self) -> "pd.DataFrame":
        import pandas as pd

        rows = self.state.restarts.trace.copy().reshape(-1, 3)
        return pd.DataFrame(rows, columns=["conflicts", "level", "kept"]).rename_axis("restart")


def _first_phases(policy: Policy) -> tuple[object, object]:
    """What decides the phases that a search starts with."""
    phase = policy.values["phase"]
    return phase in ("false", "jw") and phase, policy.values["initial_phase"]
