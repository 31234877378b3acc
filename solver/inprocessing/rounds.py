"""Rounds of sweeping during the search.

Variable elimination makes a formula quick to search, but destroys most of the equivalences that sweeping looks
for. So there are two formulas. The circuit is the input with equal variables merged and none eliminated; the
search works on a preprocessed copy of it. Each time the search has doubled its ticks, it pauses for a round,
which goes on with the pass over the circuit where the last round stopped. Once enough nodes have been merged,
the circuit is preprocessed again, and the search moves to the result.

All the work is counted in ticks. It is done by generators, which yield after each slice so that the caller can
see to its limits. The slices depend on nothing but the run itself. Once `state.status` is set, they are not
resumed.
"""

from collections.abc import Generator, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.inprocessing.passes import NEVER, Pass, first_orders, start_pass
from solver.inprocessing.reloading import reload
from solver.inprocessing.rewriting import Rewriting, images_of, literals_of, unit_clauses
from solver.io.proof import ProofWriter
from solver.kernel.handover import close_proof
from solver.kernel.preprocess.simplify import simplify
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.runtime import Ints
from solver.kernel.search import count_ticks
from solver.kernel.state import UNSATISFIABLE, State
from solver.model import Model
from solver.policies.policy import Policy
from solver.policies.preprocessing import MERGING, Preprocessing
from solver.problem import Problem, new_simplifier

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


def simplifying(
    state: State, simplifier: Simplifier, clauses: NDArray[np.int32], writer: ProofWriter | None = None
) -> Iterator[None]:
    """Run a simplifier at the search's expense."""
    done = False
    while not done:
        before = simplifier.steps
        done = simplify(simplifier, Ints.borrow(clauses))
        state.work.simplified += simplifier.steps - before
        if writer:
            writer.flush()
        if simplifier.inconsistent:
            state.status = UNSATISFIABLE
        yield


class Inprocessor:
    """Runs the rounds of one search, and knows which formula that search is on."""

    def __init__(self, problem: Problem, state: State, writer: ProofWriter, proof: IO[bytes] | None) -> None:
        self.literals, self.numbering = problem.literals, problem.numbering  # of what is being searched
        self._problem, self._state, self._writer, self._proof = problem, state, writer, proof
        self._origin = problem.before_preprocessing()  # every rewriting keeps its numbering
        self._moved_to: Rewriting | None = None
        self._enumerated: Model | None = None  # found without the search
        self._searched = 0  # the ticks of the search proper
        self._resumed = 0  # all ticks, when the last round ended
        self._unused_merges = 0  # that the search's formula does not have yet
        self._halvings = 0  # of the next allowance

    @property
    def _variables(self) -> NDArray[np.int64]:
        """The origin's variable for each of the search's."""
        return self._origin.numbering.variables_of(self.numbering)

    def model(self, truth: NDArray[np.bool_]) -> Model:
        """The input's model, from the values of the search's variables."""
        if self._enumerated is not None:
            return self._enumerated
        if self._moved_to is None:
            return self._problem.model(truth)
        return self._origin.extended_model(self._variables, truth, self._moved_to.extension)

    def slices(self) -> Iterator[None]:
        """Advance this while `state.inprocessing.waiting` is set."""
        numbers, allowance = self._origin.numbering.numbers, self._begin_round()
        circuit = Rewriting.unchanged(self._origin.literals, len(numbers))
        clauses, current = circuit.literals, None
        orders = yield from first_orders(self._state, clauses, len(numbers))
        while True:
            if current is None or current.is_complete:
                circuit = yield from self._simplify(circuit, clauses, MERGING)
                current = yield from start_pass(self._state, circuit, numbers, self._proof, orders, current)
                orders = [current.variables]
            yield from self._enumerate(current, circuit)
            self._count_merges((yield from current.sweep(allowance, self._searched)), current.nodes)
            moving = self._unused_merges > MIN_SHARE_MERGED * current.nodes
            if moving or current.is_complete:
                clauses = current.swept_clauses()
            if moving:
                preprocessing = self._problem.preprocessing.with_merging()
                self._move_to((yield from self._simplify(circuit, clauses, preprocessing)))
            self._end_round(idle=current.settled_all)
            yield
            allowance = self._begin_round()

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
        inprocessing.next = self._resumed + self._searched * (IDLE_FACTOR if idle else 1)
        inprocessing.waiting = False

    def _enumerate(self, current: Pass, circuit: Rewriting) -> Iterator[None]:
        """Try every assignment to the inputs, if they are few and the search has already spent as much."""
        if current.can_enumerate(within=self._searched):
            truth = yield from current.enumerate()
            if truth is not None:
                self._enumerated = self._origin.extended_model(current.variables, truth, circuit.extension)
            yield

    def _simplify(
        self, circuit: Rewriting, clauses: NDArray[np.int32], preprocessing: Preprocessing
    ) -> Generator[None, None, Rewriting]:
        """Simplify clauses that have the circuit's models, together with the units that the search has found."""
        state, trail = self._state, self._state.trail.copy()
        self._writer.add_units(trail)
        units = images_of(literals_of(self._variables)[trail], circuit.images)
        clauses = np.concatenate([unit_clauses(units), clauses])
        simplifier = new_simplifier(len(self._origin.numbering), len(clauses), preprocessing)
        writer = ProofWriter(simplifier.proof, self._proof, self._origin.numbering.numbers)
        yield from simplifying(state, simplifier, clauses, writer)
        return circuit.then(simplifier)

    def _move_to(self, simplified: Rewriting) -> None:
        """Load the search with another formula. It is one slice, so a change of policy finds the search whole."""
        images = simplified.images[literals_of(self._variables)]
        left, self.literals, renamed = simplified.without_gaps()
        self.numbering = self._origin.numbering.keeping(left)
        self._moved_to, self._unused_merges = simplified, 0
        close_proof(self._state)
        closing = self._writer.take()  # the old learned clauses are deleted after the new ones are derived
        self._writer.renumber(self.numbering.numbers)
        reload(self._state, self.literals, len(left), images_of(images, renamed))
        self._writer.flush()
        self._writer.write(closing)
