"""A formula made ready for search. That depends on no policy or seed, so many runs can share it."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.errors import WrongModelError
from solver.formula import Formula
from solver.io.proof import ProofWriter
from solver.kernel.preprocess.extension import extend_model
from solver.kernel.preprocess.simplify import simplify
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.reading import satisfies
from solver.kernel.runtime import Bytes, Ints, Words
from solver.locality import renumbered
from solver.model import Model
from solver.numbering import Numbering, without_gaps

TECHNIQUES = ("merging", "subsuming", "eliminating", "solving_parity")
PROVABLE = TECHNIQUES[:-1]  # those that a DRAT proof can hold
BASE_STEPS, STEPS_PER_LITERAL = 20_000_000, 60  # the effort allowed
TICKS_PER_LITERAL, TICKS_PER_STEP = 15, 4  # of reading a formula, and of preprocessing it
MAX_SLACK = 2  # clauses that eliminating one variable may add
MAX_RESOLVENT = 20  # literals


@dataclass(frozen=True, eq=False)
class Problem:
    formula: Formula
    literals: NDArray[np.int32]  # the clauses to search, in the kernel's numbering
    numbering: Numbering
    # The rest is what preprocessing leaves.
    origin: "Problem | None" = None  # what it began with
    extension: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))  # over the origin
    added: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))  # the clauses since
    seconds: float = 0.0
    steps: int = 0
    techniques: Collection[str] = ()

    @property
    def ticks(self) -> int:
        """What reading and preprocessing cost, in the search's unit."""
        return TICKS_PER_LITERAL * len(self.formula.literals) + TICKS_PER_STEP * self.steps

    def with_clauses(self, clauses: NDArray[np.int32]) -> "Problem":
        """With more clauses, in the input's numbers. One with a variable that preprocessing removed undoes it."""
        if self.origin and not self.numbering.covers(clauses):
            return self.before_preprocessing().with_clauses(clauses)
        literals = np.concatenate([self.literals, self.numbering.to_kernel(clauses)])
        return replace(self, literals=literals, added=np.concatenate([self.added, clauses]))

    def before_preprocessing(self) -> "Problem":
        """The formula as it was read, with the clauses that were added since."""
        if self.origin is None:
            return self
        return self.origin.with_clauses(self.added) if len(self.added) else self.origin

    def model(self, truth: NDArray[np.bool_]) -> Model:
        """The formula's model, from the values that a search found."""
        origin = self.before_preprocessing()
        return origin.extended_model(origin.numbering.variables_of(self.numbering), truth, self.extension)

    def extended_model(
        self, variables: NDArray[np.int64], truth: NDArray[np.bool_], extension: NDArray[np.uint32]
    ) -> Model:
        """The model in which the variables that a simplification left have these values. It is checked."""
        full = np.zeros(len(self.numbering), np.uint8)
        full[variables] = truth
        extend_model(Words.borrow(extension), Bytes.borrow(full))
        if not satisfies(Ints.borrow(self.literals), Bytes.borrow(full)):
            raise WrongModelError
        return Model(self.formula.variables, np.sort(self.numbering.numbers[full > 0]))


def prepare(
    formula: Formula,
    techniques: Collection[str] = TECHNIQUES,
    *,
    proof: IO[bytes] | None = None,
    interrupted: Callable[[], bool] = lambda: False,
) -> Problem:
    """Preprocess with the given techniques. If interrupted, leave the clauses as they were."""
    plain = _unchanged(formula, interrupted)
    techniques = [each for each in techniques if proof is None or each in PROVABLE]
    if not techniques:
        return plain
    started, done = time.perf_counter(), False
    if better := renumbered(plain.literals, len(plain.numbering), interrupted):
        plain = Problem(formula, better[0], plain.numbering.keeping(better[1]))
    state = new_simplifier(len(plain.numbering), len(plain.literals), techniques)
    state.may_choose = True
    writer, literals = ProofWriter(state.proof, proof, plain.numbering.numbers), Ints.borrow(plain.literals)
    while not done:
        if interrupted():
            return plain
        done = simplify(state, literals)
        writer.flush()
    if state.inconsistent:
        left, kept = np.zeros(1, np.int32), np.empty(0, np.uint32)  # the empty clause
    else:
        left, kept = state.numbers.copy(), state.originals.copy()
    return Problem(
        formula,
        left,
        plain.numbering.keeping(kept),
        origin=plain,
        extension=state.extension.copy(),
        seconds=time.perf_counter() - started,
        steps=state.steps,
        techniques=tuple(techniques),
    )


def new_simplifier(variables: int, size: int, techniques: Collection[str]) -> Simplifier:
    """For a formula of `size` literals."""
    budget = BASE_STEPS + STEPS_PER_LITERAL * size
    return Simplifier(
        variables=variables,
        budget=budget,
        max_slack=MAX_SLACK,
        max_resolvent=MAX_RESOLVENT,
        **dict.fromkeys(techniques, True),
    )


def _unchanged(formula: Formula, interrupted: Callable[[], bool]) -> Problem:
    """A few clauses over huge variable numbers are renumbered, so that memory follows the file's size."""
    if formula.variables > len(formula.literals) + 1000 and (
        dense := without_gaps(formula.literals, interrupted)
    ):
        return Problem(formula, dense[0], Numbering(dense[1]))
    return Problem(formula, formula.literals, Numbering(np.arange(1, formula.variables + 1, dtype=np.int32)))
