"""Rounds of sweeping during the search.

Variable elimination makes a formula quick to search, but destroys most of the equivalences that sweeping looks
for. So there are two formulas. The circuit is the input with equal variables merged and none eliminated; the
search works on a preprocessed copy of it. Each time the search has doubled its ticks, it pauses for a round,
which goes on with the pass over the circuit where the last round stopped. Once enough nodes have been merged,
the circuit is preprocessed again, and the search moves to the result. In a long run, a round also tries to shrink
the search's formula.

All the work is counted in ticks. It is done by generators, which yield after each slice so that the caller can
see to its limits. The slices depend on nothing but the run itself. Once `state.status` is set, they are not
resumed.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.inprocessing import shrinking
from solver.inprocessing.moving import Searched
from solver.inprocessing.passes import NEVER, Pass, first_orders, start_pass
from solver.inprocessing.rewriting import Rewriting
from solver.io.proof import ProofWriter
from solver.kernel.search import count_ticks
from solver.kernel.state import State
from solver.model import Model
from solver.policies.policy import Policy
from solver.policies.preprocessing import MERGING
from solver.problem import Problem

# The first round waits until the search has earned it this allowance, and has also spent about as much as setting the
# circuit up will take.
FIRST_ALLOWANCE, SETUP_TICKS_PER_LITERAL = 25_000_000, 300
# Or, if that is sooner, for these ticks and until the set-up is only this share: it may decide a small formula at once.
FIRST_TICKS, SETUP_SHARE = 15_000_000, 0.25
MIN_SHARE_MERGED = 0.03  # of the nodes; moving the search for fewer would lose more in learned clauses
# Each round in a row that merges no more than this share of the nodes halves the allowance, up to a limit.
BARREN_SHARE, MAX_HALVINGS = 0.002, 2
IDLE_FACTOR = 8  # how much longer the next round waits after a pass that settled every candidate


def first_round(problem: Problem, policy: Policy) -> int:
    """The ticks after which the first round is due."""
    share, setup = float(policy.values["sweep"]), SETUP_TICKS_PER_LITERAL * len(problem.formula.literals)
    return int(min(FIRST_ALLOWANCE / share + setup, FIRST_TICKS + setup / SETUP_SHARE)) if share else NEVER


class Inprocessor:
    """Runs the rounds of one search."""

    def __init__(self, problem: Problem, state: State, writer: ProofWriter, proof: IO[bytes] | None) -> None:
        self.formula = Searched(problem, state, writer, proof)
        self._preprocessing, self._state, self._proof = problem.preprocessing, state, proof
        self._enumerated: Model | None = None  # found without the search
        self._searched = 0  # the ticks of the search proper
        self._resumed = 0  # all ticks, when the last round ended
        self._unused_merges = 0  # that the search's formula does not have yet
        self._halvings = 0  # of the next allowance
        self._may_shrink, self._is_shrunk = bool(problem.preprocessing.eliminate), False

    def model(self, truth: NDArray[np.bool_]) -> Model:
        """The input's model, from the values of the search's variables."""
        return self.formula.model(truth) if self._enumerated is None else self._enumerated

    def slices(self) -> Iterator[None]:
        """Advance this while `state.inprocessing.waiting` is set."""
        formula, allowance = self.formula, self._begin_round()
        numbers = formula.origin.numbering.numbers
        circuit = Rewriting.unchanged(formula.origin.literals, len(numbers))
        clauses, current = circuit.literals, None
        orders = yield from first_orders(self._state, clauses, len(numbers))
        while True:
            if current is None or current.is_complete:
                circuit = yield from formula.simplify(circuit, clauses, MERGING)
                current = yield from start_pass(self._state, circuit, numbers, self._proof, orders, current)
                orders = [current.variables]
            yield from self._enumerate(current, circuit)
            self._count_merges((yield from current.sweep(allowance, self._searched)), current.nodes)
            moving = self._unused_merges > MIN_SHARE_MERGED * current.nodes
            if moving or current.is_complete:
                clauses = current.swept_clauses()
            if moving:
                formula.move_to(
                    (yield from formula.simplify(circuit, clauses, self._preprocessing.with_merging()))
                )
                self._unused_merges, self._is_shrunk = 0, False
            if self._until_shrinking() <= 0:
                self._may_shrink = self._is_shrunk = yield from shrinking.shrink(formula)
            self._end_round(idle=current.settled_all)
            yield
            allowance = self._begin_round()

    def _until_shrinking(self) -> int:
        """In ticks. One failure ends it; a success is repeated whenever the search has moved to the circuit again."""
        is_wanted = self._may_shrink and not self._is_shrunk
        return shrinking.due_after(self.formula) - self._searched if is_wanted else NEVER

    def _begin_round(self) -> int:
        """Returns the round's allowance."""
        since = count_ticks(self._state) - self._resumed
        self._searched += since
        return int(self._state.policy.sweep * since) >> self._halvings

    def _count_merges(self, merges: int, nodes: int) -> None:
        self._unused_merges += merges
        self._halvings = 0 if merges > BARREN_SHARE * nodes else min(self._halvings + 1, MAX_HALVINGS)

    def _end_round(self, *, idle: bool) -> None:
        self._resumed, inprocessing = count_ticks(self._state), self._state.inprocessing
        inprocessing.rounds += 1
        wait = self._searched * (IDLE_FACTOR if idle else 1)
        inprocessing.next = self._resumed + min(wait, self._until_shrinking())
        inprocessing.waiting = False

    def _enumerate(self, current: Pass, circuit: Rewriting) -> Iterator[None]:
        """Try every assignment to the inputs, if they are few and the search has already spent as much."""
        if current.can_enumerate(within=self._searched):
            truth = yield from current.enumerate()
            if truth is not None:
                origin = self.formula.origin
                self._enumerated = origin.extended_model(current.variables, truth, circuit.extension)
            yield
