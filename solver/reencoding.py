"""The techniques that add variables: symmetry breaking, then bounded variable addition.

They come before all other preprocessing, which would blur the symmetries and the products that they look for. The
result stands in for the input from then on. Its models are the input's, with more variables.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.io.limits import MAX_VARIABLES
from solver.io.proof import ProofWriter
from solver.kernel.preprocess.addition import Addition, add_variables
from solver.kernel.preprocess.simplify import TICKS_PER_STEP, simplify
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.runtime import Ints
from solver.numbering import Numbering
from solver.policies.preprocessing import Preprocessing
from solver.symmetry.breaking import breaking_clauses
from solver.symmetry.effort import Effort

BASE_TICKS, TICKS_PER_LITERAL = 200_000_000, 1000  # the usual limit on each technique's effort
Clauses = NDArray[np.int32]  # as in DIMACS


def _allowance(size: int) -> int:
    return BASE_TICKS + TICKS_PER_LITERAL * size


def _most_variables(variables: int, size: int) -> int:
    return variables + size // 3


def new_addition(variables: int, size: int, settings: Preprocessing) -> Addition:
    """For `size` literals. A variable must save more clauses than its elimination may add, or that would undo it."""
    return Addition(
        variables=variables,
        max_variables=_most_variables(variables, size),
        min_saving=1 + (settings.eliminate_growth if settings.eliminate else 0),
        budget=int(settings.add_variables * _allowance(size)) // TICKS_PER_STEP,
    )


@dataclass
class Reencoder:
    settings: Preprocessing
    first_number: int  # for a new variable
    proof: IO[bytes] | None
    interrupted: Callable[[], bool]
    cap: float  # the ticks at which to give up
    ticks: int = 0

    @property
    def steps(self) -> int:
        return -(-self.ticks // TICKS_PER_STEP)

    def stopped(self) -> bool:
        return self.ticks >= self.cap or self.interrupted()

    def reencode(self, literals: Clauses, numbering: Numbering) -> tuple[Clauses, Numbering] | None:
        """The new clauses, and the numbering with the new variables at its end. None if it stopped or found nothing."""
        propagated = self._propagate(literals, numbering)
        if propagated is None or not len(propagated.numbers):
            return None
        kept, before = propagated.originals.copy(), propagated.numbers.copy()
        clauses, breaking, variables = before, np.empty(0, np.int32), len(kept)
        if self.settings.symmetry:
            breaking = self._break_symmetries(
                clauses, variables, self.settings.symmetry * _allowance(len(clauses))
            )
            variables = int(np.abs(breaking).max(initial=variables))
        if self.first_number + _most_variables(variables, len(clauses)) > MAX_VARIABLES:
            return None  # before a proof has any new variable
        if self.settings.add_variables:
            clauses, variables = self._add_variables(clauses, variables, numbering.keeping(kept))
        clauses = np.concatenate([clauses, breaking])
        if self.stopped() or np.array_equal(clauses, before):
            return None
        whole = numbering.extended(self.first_number, len(numbering) + variables - len(kept))
        places = np.concatenate([[0], kept + 1, np.arange(len(numbering), len(whole)) + 1]).astype(np.int32)
        units = Numbering(np.arange(1, len(numbering) + 1, dtype=np.int32)).to_input(propagated.units.copy())
        units = np.pad(units[:, None], ((0, 0), (0, 1))).ravel()
        return np.concatenate([units, places[np.abs(clauses)] * np.sign(clauses)]), whole

    def _propagate(self, literals: Clauses, numbering: Numbering) -> Simplifier | None:
        """A simplifier that has only propagated the units, which keeps every symmetry."""
        state, done = Simplifier(variables=len(numbering)), False
        writer = ProofWriter(state.proof, self.proof, numbering.numbers)
        while not done and not self.stopped():
            done = simplify(state, Ints.borrow(literals))
            self.ticks = TICKS_PER_STEP * state.steps
            writer.flush()
        return state if done and not state.inconsistent else None

    def _break_symmetries(self, clauses: Clauses, variables: int, allowance: float) -> Clauses:
        effort: Effort = Effort(
            allowance, lambda: self.ticks + effort.ticks >= self.cap or self.interrupted()
        )
        added = breaking_clauses(clauses, variables, effort)
        self.ticks += effort.ticks
        return added

    def _add_variables(self, clauses: Clauses, variables: int, numbering: Numbering) -> tuple[Clauses, int]:
        state = new_addition(variables, len(clauses), self.settings)
        writer, before, done = ProofWriter(state.proof, self.proof, numbering.numbers), self.ticks, False
        while not done and not self.stopped():
            done = add_variables(state, Ints.borrow(clauses))
            self.ticks = before + TICKS_PER_STEP * state.steps
            writer.renumber(numbering.extended(self.first_number, state.variables).numbers)
            writer.flush()
        return state.numbers.copy(), state.variables
