"""A formula made ready for search. That depends only on the settings for preprocessing, so many runs can share it."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.errors import WrongModelError
from solver.formula import Formula
from solver.io.proof import ProofWriter
from solver.kernel.preprocess.extension import extend_model
from solver.kernel.preprocess.simplify import TICKS_PER_STEP, simplify
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.reading import satisfies
from solver.kernel.runtime import Bytes, Ints, Words
from solver.locality import renumbered
from solver.model import Model
from solver.numbering import Numbering, without_gaps
from solver.policies.preprocessing import USUAL, Preprocessing
from solver.reencoding import Reencoder
from solver.symmetry.automorphisms import is_available

BASE_STEPS, STEPS_PER_LITERAL = 20_000_000, 60  # the usual limit on effort
TICKS_PER_LITERAL = 15  # of reading a formula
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
    seconds: float = 0.0  # of CPU time
    steps: int = 0
    preprocessing: Preprocessing = field(default_factory=Preprocessing)
    given: "Problem | None" = None  # the input, where the origin is a reencoding of it with more variables

    @property
    def ticks(self) -> int:
        """What reading and preprocessing cost, in the search's unit."""
        return TICKS_PER_LITERAL * len(self.formula.literals) + TICKS_PER_STEP * self.steps

    def with_clauses(self, clauses: NDArray[np.int32]) -> "Problem":
        """With more clauses, in the input's numbers. One with a variable that preprocessing removed undoes it."""
        if (
            self.given and self.preprocessing.symmetry
        ):  # the clauses may rule out just the models that it kept
            return self.given.with_clauses(clauses)
        if self.origin and not self.numbering.covers(clauses):
            return self.before_preprocessing().with_clauses(clauses)
        literals = np.concatenate([self.literals, self.numbering.to_kernel(clauses)])
        return replace(self, literals=literals, added=np.concatenate([self.added, clauses]))

    def before_preprocessing(self) -> "Problem":
        """The formula as it was read or reencoded, with the clauses that were added since."""
        if self.origin is None:
            return self
        return self.origin.with_clauses(self.added) if len(self.added) else self.origin

    def model(self, truth: NDArray[np.bool_]) -> Model:
        """The formula's model, from the values that a search found."""
        origin = self.before_preprocessing()
        variables = origin.numbering.variables_of(self.numbering) if self.origin else slice(None)
        return origin.extended_model(variables, truth, self.extension)

    def extended_model(
        self, variables: NDArray[np.int64] | slice, truth: NDArray[np.bool_], extension: NDArray[np.uint32]
    ) -> Model:
        """The model in which the variables that a simplification left have these values. It is checked."""
        full = np.zeros(len(self.numbering), np.uint8)
        full[variables] = truth
        extend_model(Words.borrow(extension), Bytes.borrow(full))
        for each in filter(None, (self, self.given)):
            if not satisfies(Ints.borrow(each.literals), Bytes.borrow(full)):
                raise WrongModelError
        true = self.numbering.numbers[full > 0]
        return Model(self.formula.variables, np.sort(true[true <= self.formula.variables]))


def prepare(
    formula: Formula,
    preprocessing: Preprocessing | None = USUAL,
    *,
    assumed: Sequence[int] = (),
    proof: IO[bytes] | None = None,
    interrupted: Callable[[], bool] = lambda: False,
    cap: float = math.inf,
) -> Problem:
    """With no settings, or if interrupted, the clauses are left as they were.

    `assumed` has the literals that will be added as unit clauses. Their variables are not eliminated, and no
    technique may then choose among the models. Reencoding gives up, as if interrupted, once it has cost `cap` ticks.
    """
    plain = _unchanged(formula, interrupted)
    if not preprocessing:
        return plain
    if proof is not None:
        preprocessing = preprocessing.provable()
    if preprocessing.symmetry and (assumed or not is_available()):
        preprocessing = preprocessing.with_all_symmetric_models()
    started, done = time.thread_time(), False
    if better := renumbered(plain.literals, len(plain.numbering), interrupted):
        plain = Problem(formula, better[0], plain.numbering.keeping(better[1]))
    reencoder = Reencoder(preprocessing, formula.variables + 1, proof, interrupted, cap)
    if preprocessing.symmetry or preprocessing.add_variables:
        if reencoded := reencoder.reencode(plain.literals, plain.numbering):
            plain = Problem(formula, *reencoded, preprocessing=preprocessing, given=plain)
        elif reencoder.stopped():
            return replace(plain, seconds=time.thread_time() - started, steps=reencoder.steps)
    state = new_simplifier(len(plain.numbering), len(plain.literals), preprocessing)
    state.may_choose = not assumed
    if assumed:
        state.frozen.load(np.isin(plain.numbering.numbers, np.abs(assumed)))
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
        seconds=time.thread_time() - started,
        steps=reencoder.steps + state.steps,
        preprocessing=preprocessing,
        given=plain.given,
    )


def new_simplifier(variables: int, size: int, preprocessing: Preprocessing) -> Simplifier:
    """For a formula of `size` literals."""
    budget = BASE_STEPS + STEPS_PER_LITERAL * size
    return Simplifier(
        variables=variables,
        budget=budget,
        max_slack=preprocessing.eliminate_growth,
        max_resolvent=MAX_RESOLVENT,
        merging=preprocessing.merge,
        solving_parity=preprocessing.parity,
        subsuming=preprocessing.subsume,
        eliminating=preprocessing.eliminate,
    )


def _unchanged(formula: Formula, interrupted: Callable[[], bool]) -> Problem:
    """A few clauses over huge variable numbers are renumbered, so that memory follows the file's size."""
    if formula.variables > len(formula.literals) + 1000 and (
        dense := without_gaps(formula.literals, interrupted)
    ):
        return Problem(formula, dense[0], Numbering(dense[1]))
    return Problem(formula, formula.literals, Numbering(np.arange(1, formula.variables + 1, dtype=np.int32)))
