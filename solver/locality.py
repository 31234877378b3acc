"""Giving a shuffled formula a numbering in which related variables are close, as an encoder's are.

Without one, nearly every step of the solver misses the cache, and its first decisions jump about the formula.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solver.kernel.preprocess.renumber import Renumbering, renumber
from solver.kernel.runtime import Ints

MIN_VARIABLES = 5000  # fewer fit in the cache, in any order
MIN_CLOSER = 2  # how many times closer related variables must be, for a numbering to count as better
SAMPLED_CLAUSES = 2000
SLICE = 1 << 20  # steps between two looks at the clock
RANDOM_DISTANCE = math.exp(-1.5)  # the geometric mean between two random points of the unit interval


def renumbered(
    literals: NDArray[np.int32], variables: int, interrupted: Callable[[], bool] = lambda: False
) -> tuple[NDArray[np.int32], NDArray[np.uint32]] | None:
    """The clauses in a better numbering, and the old variable of each new one.

    None unless theirs looks random, and if interrupted.
    """
    if variables < MIN_VARIABLES or interrupted():
        return None
    ends = np.flatnonzero(literals == 0)
    if not len(ends) or np.diff(ends, prepend=-1).min() == 1:
        return None  # no clause, or an empty one
    before = _distance(literals, ends)
    if MIN_CLOSER * before < RANDOM_DISTANCE * variables:
        return None
    walk, numbers = Renumbering(variables=variables), Ints.borrow(literals)
    while not renumber(walk, numbers, SLICE):
        if interrupted():
            return None
    renamed = walk.numbers.copy()
    assert len(renamed) == len(literals)
    is_better = MIN_CLOSER * _distance(renamed, np.flatnonzero(renamed == 0)) < before
    return (renamed, walk.order.copy()) if is_better else None


def _distance(literals: NDArray[np.int32], ends: NDArray[np.int64]) -> float:
    """Between the numbers of a clause's first and last variables: the geometric mean, leaving out unit clauses."""
    step = len(ends) // SAMPLED_CLAUSES + 1
    firsts, lasts = literals[np.append(0, ends[:-1] + 1)[::step]], literals[ends[::step] - 1]
    distances = np.abs(np.abs(firsts) - np.abs(lasts))
    return float(np.exp(np.log(distances[distances > 0]).mean())) if distances.any() else 0.0
