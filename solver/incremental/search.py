"""A search that takes more clauses, and other assumptions, between calls. `kernel/session.py` keeps it sound.

Clauses go into the search as they come. Once the search has spent more than simplifying would cost, it pauses for a
round: all the clauses so far are swept, if the policy sweeps, and preprocessed, and the search moves to the result.
So easy calls never pay for that, and hard ones get what one-shot solving has.
"""

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from solver.errors import WrongModelError
from solver.formula import Formula
from solver.inprocessing.passes import NEVER, Pass, first_orders, start_pass
from solver.inprocessing.reloading import reload
from solver.inprocessing.rewriting import Rewriting, images_of, literals_of, unit_clauses
from solver.inprocessing.rounds import FIRST_ALLOWANCE, simplifying
from solver.io.interruption import delaying_ctrl_c
from solver.kernel.literals import NONE
from solver.kernel.preprocess.extension import write_saved
from solver.kernel.runtime import Ints, Words
from solver.kernel.session import Session, begin_call, find_core, find_implied, find_model, note_removed
from solver.model import Model
from solver.policies.policy import Policy
from solver.problem import TECHNIQUES, new_simplifier, prepare
from solver.rules.reading import Rule
from solver.search import Search

Literals = NDArray[np.int32]
# A round waits until the search has spent this much since the last, and GROWTH times what it had spent before that.
GROWTH = 1.0
ROUND_TICKS, ROUND_TICKS_PER_LITERAL = 10_000_000, 1000
NEW_SHARE = 0.1  # of the literals must be new, for a round that does not sweep


class IncrementalSearch(Search):
    """Call `begin`, and then `advance` until there is an answer. UNSAT may hold only under the assumptions."""

    def __init__(
        self, policy: Policy, seed: int, *, rule: Rule | None = None, preprocess: bool = True
    ) -> None:
        super().__init__(prepare(Formula.from_clauses([]), ()), policy, seed, rule=rule)
        self.session = Session()
        self._techniques = TECHNIQUES if preprocess and policy.preprocesses else ()
        self._round: Iterator[None] | None = None
        self._last_pass: Pass | None = None
        self._swept: Literals = np.empty(0, np.int32)  # equivalent to the first of the clauses
        self._swept_to = self._simplified_to = 0  # in literals given
        self._searched = 0  # the ticks of the search proper, up to the last round
        self._resumed = 0  # all ticks, when that round ended
        self.advance(conflicts=0)

    def begin(self, clauses: Ints, assumptions: Ints) -> None:
        """A round that the last call left unfinished is dropped, and the next waits as if it had ended."""
        if self._round:
            self._round, self._resumed = None, self.count_ticks()
        begin_call(self.session, self.state, clauses, assumptions)
        self._plan_round()

    def check_model(self) -> None:
        """After SAT. Raises `RuntimeError` unless the model satisfies every clause and assumption."""
        if not find_model(self.session, self.state):
            raise WrongModelError

    def model(self) -> Model:
        """The one that was last checked."""
        truth = self.session.truth.copy()
        return Model(len(truth), np.flatnonzero(truth).astype(np.int32) + 1)

    def core(self) -> list[int]:
        """After UNSAT: assumptions that cannot all hold. It is empty if the clauses cannot."""
        if self.is_unsatisfiable:
            return []
        find_core(self.session, self.state)
        return list(self.session.found.copy().tolist())

    def implied(self, *, saving_phases: bool) -> tuple[bool, list[int]]:
        """In place of `advance`: whether the assumptions propagate with no conflict, and what they set."""
        consistent = find_implied(self.session, self.state, saving_phases)
        return consistent, self.session.found.copy().tolist()

    def switch(self, policy: Policy) -> None:
        with delaying_ctrl_c():
            super().switch(policy)

    def _plan_round(self) -> None:
        size = len(self.session.given)
        wait = max(ROUND_TICKS + ROUND_TICKS_PER_LITERAL * size, int(GROWTH * self._searched))
        has_grown = self._techniques and size - self._simplified_to > NEW_SHARE * size
        self.state.inprocessing.next = self._resumed + wait if has_grown or self.state.policy.sweep else NEVER

    def _inprocess(self) -> None:
        self._round = self._round or self._run_round()
        next(self._round, None)

    def _run_round(self) -> Iterator[None]:
        state, given = self.state, self.session.given.copy()
        searched = self._searched = self._searched + self.ticks - self._resumed
        codes = literals_of(self.session.outside.copy())  # the user's literal for each of the search's
        clauses = np.concatenate(
            [unit_clauses(codes[state.trail.copy()]), self._swept, given[self._swept_to :]]
        )
        merges = 0
        if state.policy.sweep * searched >= FIRST_ALLOWANCE:
            clauses, merges = yield from self._sweep(clauses, searched)
            self._swept, self._swept_to = clauses, len(given)
        if merges or len(given) - self._simplified_to > NEW_SHARE * len(given):
            simplified = yield from self._simplify(clauses, self._techniques or ("merging",))
            with delaying_ctrl_c():
                self._move_to(simplified, codes)
            self._simplified_to = len(given)
        self._resumed, self._round = self.count_ticks(), None
        state.inprocessing.rounds += 1
        state.inprocessing.waiting = False
        self._plan_round()

    def _sweep(self, clauses: Literals, searched: int) -> Generator[None, None, tuple[Literals, int]]:
        """Equivalent clauses with what a pass could prove, and how many nodes that merged."""
        state, numbers = self.state, np.arange(1, len(self.session.inside) + 1, dtype=np.int32)
        circuit = yield from self._simplify(clauses, ("merging",))
        orders = yield from first_orders(state, self.session.given.copy(), len(numbers))
        self._last_pass = current = yield from start_pass(
            state, circuit, numbers, None, orders, self._last_pass
        )
        merges = yield from current.sweep(int(state.policy.sweep * searched), searched)
        merged = np.empty(len(circuit.extension), np.int32)
        length = write_saved(Words.borrow(circuit.extension), Ints.borrow(merged))
        return np.concatenate([current.swept_clauses(), merged[:length]]), merges

    def _simplify(self, clauses: Literals, techniques: tuple[str, ...]) -> Generator[None, None, Rewriting]:
        variables = len(self.session.inside)
        simplifier = new_simplifier(variables, len(clauses), techniques)
        simplifier.restorable = True
        simplifier.frozen.load(self.session.frozen.copy())
        yield from simplifying(self.state, simplifier, clauses)
        return Rewriting.unchanged(clauses, variables).then(simplifier)

    def _move_to(self, simplified: Rewriting, codes: NDArray[np.int64]) -> None:
        session = self.session
        left, self._literals, renamed = simplified.without_gaps()
        reload(self.state, self._literals, len(left), images_of(simplified.images[codes], renamed))
        session.outside.load(left)
        session.inside.load(np.where(renamed[::2] < 0, NONE, renamed[::2] >> 1))
        session.extension.load(simplified.extension)
        note_removed(session)
        begin_call(session, self.state, Ints(), Ints.borrow(session.asked.copy()))
