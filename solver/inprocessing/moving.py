"""The formula that a search is on, and its move to another.

Each is a rewriting of the origin, the formula before preprocessing. Variables that were added to it come last. They
mean nothing in any other formula or search, so a move drops them, with the clauses that name them.
"""

from collections.abc import Generator, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.inprocessing.reloading import reload
from solver.inprocessing.rewriting import Rewriting, images_of, literals_of, unit_clauses
from solver.io.proof import ProofWriter
from solver.kernel.handover import ELIMINATED, close_proof
from solver.kernel.preprocess.addition import Addition, add_variables
from solver.kernel.preprocess.simplify import simplify
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.runtime import Ints
from solver.kernel.state import UNSATISFIABLE, State
from solver.model import Model
from solver.numbering import Numbering
from solver.policies.preprocessing import Preprocessing
from solver.problem import Problem, new_simplifier
from solver.reencoding import new_addition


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


class Searched:
    def __init__(self, problem: Problem, state: State, writer: ProofWriter, proof: IO[bytes] | None) -> None:
        self.literals, self.numbering = problem.literals, problem.numbering
        self.common = problem.numbering  # without the added variables
        self.origin = problem.before_preprocessing()  # every rewriting keeps its numbering
        self._problem, self._state, self._writer, self._proof = problem, state, writer, proof
        self._moved_to: Rewriting | None = None
        self._last_number = int(self.origin.numbering.numbers.max(initial=problem.formula.variables))

    @property
    def _variables(self) -> NDArray[np.int64]:
        """The origin's variable for each of the search's common ones."""
        return self.origin.numbering.variables_of(self.common)

    def rewriting(self) -> Rewriting:
        """As it was before any variable was added."""
        return self._moved_to or Rewriting.keeping(
            self._variables, len(self.origin.numbering), self.literals, self._problem.extension
        )

    def model(self, truth: NDArray[np.bool_]) -> Model:
        """The input's model, from the values of the search's variables."""
        if self._moved_to is None:
            return self._problem.model(truth)
        truth = truth[: len(self.common)]
        return self.origin.extended_model(self._variables, truth, self._moved_to.extension)

    def simplify(
        self, earlier: Rewriting, clauses: NDArray[np.int32], preprocessing: Preprocessing
    ) -> Generator[None, None, Rewriting]:
        """Simplify clauses that have that rewriting's models, together with the units that the search has found."""
        trail, numbers = self._state.trail.copy(), self.origin.numbering.numbers
        self._writer.add_units(trail)
        units = literals_of(self._variables)[trail[trail < 2 * len(self.common)]]
        clauses = np.concatenate([unit_clauses(images_of(units, earlier.images)), clauses])
        simplifier = new_simplifier(len(numbers), len(clauses), preprocessing)
        writer = ProofWriter(simplifier.proof, self._proof, numbers)
        yield from simplifying(self._state, simplifier, clauses, writer)
        return earlier.then(simplifier)

    def add_variables(
        self, simplified: Rewriting, preprocessing: Preprocessing
    ) -> Generator[None, None, tuple[NDArray[np.int32], Numbering]]:
        """Its clauses after bounded variable addition, with their numbering."""
        left, clauses, _ = simplified.without_gaps()
        addition, done = new_addition(len(left), len(clauses), preprocessing), False
        common, first = self.origin.numbering.keeping(left), self._last_number + 1
        writer = ProofWriter(addition.proof, self._proof, common.numbers)
        while not done:
            done = self._add_for_a_slice(addition, clauses)
            numbering = common.extended(first, addition.variables)
            writer.renumber(numbering.numbers)
            writer.flush()
            yield
        self._last_number += len(numbering) - len(common)  # a proof must never meet these again
        return addition.numbers.copy(), numbering

    def _add_for_a_slice(self, addition: Addition, clauses: NDArray[np.int32]) -> bool:
        before = addition.steps
        done = add_variables(addition, Ints.borrow(clauses))
        self._state.work.simplified += addition.steps - before
        return done

    def move_to(
        self, simplified: Rewriting, added: tuple[NDArray[np.int32], Numbering] | None = None
    ) -> None:
        """Load the search with another formula. It is one slice, so a change of policy finds the search whole."""
        left, literals, renamed = simplified.without_gaps()
        images = np.full(2 * len(self.numbering), ELIMINATED)
        images[: 2 * len(self.common)] = images_of(simplified.images[literals_of(self._variables)], renamed)
        self._moved_to, self.common = simplified, self.origin.numbering.keeping(left)
        self.literals, self.numbering = added or (literals, self.common)
        close_proof(self._state)
        closing = self._writer.take()  # the old learned clauses are deleted after the new ones are derived
        self._writer.renumber(self.numbering.numbers)
        reload(self._state, self.literals, len(self.numbering), images)
        self._writer.flush()
        self._writer.write(closing)
