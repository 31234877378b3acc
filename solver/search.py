"""One run of the kernel. It goes in slices, between which Python sees Ctrl-C and the clock, and writes proofs."""

import hashlib
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import IO, TYPE_CHECKING

import numpy as np

from solver.inprocessing.rounds import Inprocessor, first_round
from solver.io.proof import ProofWriter
from solver.kernel.load import load
from solver.kernel.runtime import Ints
from solver.kernel.search import count_ticks, search
from solver.kernel.settings import configure
from solver.kernel.state import REFUTED, SATISFIABLE, UNDECIDED, UNSATISFIABLE, State
from solver.kernel.switch import adopt_policy
from solver.model import Model
from solver.numbering import Numbering
from solver.policies.parameters import PHASE_KEYS, RULE
from solver.policies.policy import Policy
from solver.problem import Problem
from solver.result import Status
from solver.rules.reading import Rule, bind
from solver.turns import Turns, as_run, in_turn
from solver.weights import Weigher, weights_of

if TYPE_CHECKING:
    import pandas as pd

TICKS_PER_SECOND = 1_000_000_000  # nominal; see `kernel/work.py`
SLICE = 50_000_000
UNLIMITED = 1 << 62
_STATUS = {
    UNDECIDED: Status.UNKNOWN,
    SATISFIABLE: Status.SAT,
    UNSATISFIABLE: Status.UNSAT,
    REFUTED: Status.UNSAT,
}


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
    ) -> None:
        self.problem, self._members = problem, as_run(bind(policy, rule))
        self.portfolio, self._written = policy, in_turn(policy)
        self.policy = self._members[0]  # the one in force
        self.used = [(0, self._written[0])]  # for each turn: the conflicts at which it began, and its member
        self.state = State(variables=len(problem.numbering))
        configure(self.state.policy, self.policy)
        if rule and policy.kind == RULE:
            from solver.rules.running import RunningRule

            self._rule = RunningRule(self.state.rule, rule, self.policy.values, seed)
        self.state.random.state = int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:7]) | 1
        self.state.restarts.traced = trace
        self.state.inprocessing.next = first_round(problem, self.policy)
        self.ticks = 0
        shares = [each.share for each in self._members]
        self._turns = Turns(shares, len(problem.literals)) if policy.partners else None
        self._literals = problem.literals  # the clauses that were loaded, until an inprocessor has others
        self._proof, self._writer = proof, ProofWriter(self.state.proof, proof, problem.numbering.numbers)
        self._loaded = False
        self._weigher = Weigher(problem.formula, charged=not len(problem.added))  # a cube is search alone
        self._inprocessor: Inprocessor | None = None  # made for the first round

    @property
    def status(self) -> Status:
        return _STATUS[self.state.status]

    @property
    def is_unsatisfiable(self) -> bool:
        """Whatever is assumed."""
        return self.state.status == UNSATISFIABLE

    @property
    def numbering(self) -> Numbering:
        """Of the variables in `state`. A round of sweeping may change it."""
        return (self._inprocessor.formula if self._inprocessor else self.problem).numbering

    @property
    def common_numbering(self) -> Numbering:
        """Of the first of those, which mean the same in every search of the problem."""
        return self._inprocessor.formula.common if self._inprocessor else self.problem.numbering

    def count_ticks(self) -> int:
        self.ticks = count_ticks(self.state) + self.state.rule.ticks
        return self.ticks

    def advance(
        self,
        *,
        ticks: int = UNLIMITED,
        conflicts: int = UNLIMITED,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> Status:
        """Search until there is an answer, a total reaches its limit, or `interrupted` says so."""
        state, turns = self.state, self._turns
        ticks, conflicts = int(min(ticks, UNLIMITED)), int(min(conflicts, UNLIMITED))
        while not self._loaded and not interrupted():
            self._loaded = load(state, Ints.borrow(self._literals))
            if self._loaded:
                self._weigh(fresh=True)
        while self._loaded:
            if state.inprocessing.waiting:
                self._pause(ticks)
            elif turns and self.ticks >= turns.ends and not state.status:
                self._pass_turn(turns)
            else:
                self._search(min(self.ticks + SLICE, ticks, turns.ends if turns else ticks), conflicts)
            self._writer.flush()
            if state.status or self.ticks >= ticks or state.conflicts >= conflicts or interrupted():
                break
        return self.status

    def _search(self, ticks: int, conflicts: int) -> None:
        try:
            self.ticks = search(self.state, ticks, conflicts)
        except ArithmeticError:
            raise self._rule.failure() from None

    def _pause(self, limit: int) -> None:
        """Do a slice of the round that the search is waiting for. It is part of no member's turn."""
        if (before := self.ticks) < limit and not self.state.status:
            self._inprocess()
            spent = self.count_ticks() - before
            if self._turns:
                self._turns.ends += spent

    def _inprocess(self) -> None:
        if self._inprocessor is None:
            self._inprocessor = Inprocessor(self.problem, self.state, self._writer, self._proof)
            # Kept here, not in the inprocessor: a cycle would hold their memory until Python collects it.
            self._slices = self._inprocessor.slices()
        numbering = self.numbering
        next(self._slices)
        if self.numbering is not numbering:
            self._weigh(fresh=False)

    def _weigh(self, *, fresh: bool) -> None:
        self._weigher.weigh(self.state, self.policy, self.numbering, fresh)

    def _pass_turn(self, turns: Turns) -> None:
        turns.pass_on(self.ticks)
        self.switch(self._members[turns.member])
        self.used.append((self.state.conflicts, self._written[turns.member]))

    def switch(self, policy: Policy) -> None:
        """Go on under another policy, with all that was learned. Under the same one, nothing changes."""
        if policy == self.policy or not self._loaded or self.state.status:
            return
        other_phases = _first_phases(policy) != _first_phases(self.policy)
        self.policy = policy
        configure(self.state.policy, policy)
        literals = self._inprocessor.formula.literals if self._inprocessor else self._literals
        adopt_policy(self.state, Ints.borrow(literals), other_phases)
        self._weigh(fresh=other_phases)
        self.count_ticks()

    def model(self) -> Model:
        """Of a search that ended in SAT. Raises `RuntimeError` unless it satisfies the input."""
        truth = self.state.values.copy()[::2] > 0
        return (self._inprocessor or self.problem).model(truth)

    def trace(self) -> "pd.DataFrame":
        return trace_of([self])


def trace_of(searches: Sequence[Search]) -> "pd.DataFrame":
    """Their restarts, as if they had run one after another."""
    import pandas as pd

    before = accumulate((each.state.conflicts for each in searches), initial=0)
    rows = [
        each.state.restarts.trace.copy().reshape(-1, 3) + np.array([conflicts, 0, 0])
        for each, conflicts in zip(searches, before, strict=False)
    ]
    return pd.DataFrame(np.concatenate(rows), columns=["conflicts", "level", "kept"]).rename_axis("restart")


def _first_phases(policy: Policy) -> tuple[object, ...]:
    """What decides the phases that a search starts with."""
    phase = policy.values["phase"]
    return phase in ("false", "jw") and phase, policy.values["initial_phase"], weights_of(policy, PHASE_KEYS)
