"""Preprocessing for a caller who solves the result elsewhere, and brings a model back."""

from array import array
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solver.formula import clauses_in
from solver.inprocessing.rewriting import Rewriting
from solver.kernel.handover import FALSE, TRUE
from solver.kernel.preprocess.extension import extend_model
from solver.kernel.preprocess.simplify import simplify
from solver.kernel.runtime import Bytes, Ints, Words
from solver.policies.preprocessing import Preprocessing
from solver.problem import new_simplifier


@dataclass(frozen=True)
class Processed:
    clauses: list[list[int]]
    extension: NDArray[np.uint32]

    def restore(self, model: "array[int]", variables: int) -> list[int]:
        """A model of the original clauses, from one of these."""
        truth, numbers = np.zeros(variables, np.uint8), np.arange(1, variables + 1)
        truth[[literal - 1 for literal in model if literal > 0]] = 1
        extend_model(Words.borrow(self.extension), Bytes.borrow(truth))
        return list(np.where(truth, numbers, -numbers).tolist())


def process(
    literals: NDArray[np.int32], variables: int, preprocessing: Preprocessing, frozen: "array[int]"
) -> Processed:
    """The result allows just those values of the frozen variables that the original does."""
    kept = sorted({abs(literal) - 1 for literal in frozen})
    # Merging may replace a frozen variable.
    simplifier = new_simplifier(
        variables, len(literals), replace(preprocessing, merge=0.0) if kept else preprocessing
    )
    simplifier.frozen.load(np.isin(np.arange(variables), kept))
    while not simplify(simplifier, Ints.borrow(literals)):
        pass
    if simplifier.inconsistent:
        return Processed([[]], np.empty(0, np.uint32))
    result = Rewriting.unchanged(literals, variables).then(simplifier)
    signs = {TRUE: 1, FALSE: -1}
    units = [[sign * (each + 1)] for each in kept if (sign := signs.get(result.images[2 * each]))]
    return Processed([*units, *clauses_in(result.literals)], result.extension)
