"""Moving a search to another formula, with its scores, its phases and the learned clauses that still fit."""

import numpy as np
from numpy.typing import NDArray

from solver.inprocessing.rewriting import Codes
from solver.kernel.handover import LearnedClauses, import_learned, put_aside
from solver.kernel.load import ALLOCATING, load
from solver.kernel.runtime import Ints, Reals
from solver.kernel.state import State


def reload(state: State, literals: NDArray[np.int32], variables: int, images: Codes) -> None:
    """Give a search at the root level other clauses. `images` says what each of its literals has become."""
    put_aside(state)
    order, modes, earlier = state.order, state.modes, _take_learned(state, images)
    scores, other_scores = order.scores.copy(), modes.other_scores.copy()
    literal_scores, increments = order.literal_scores.copy(), (order.increment, modes.other_increment)
    phases = [(vector, vector.copy()) for vector in (state.phases.saved, state.phases.target)]

    _load_afresh(state, literals, variables)

    order.increment, modes.other_increment = increments
    _carry_scores(scores, images[::2] >> 1, order.scores)
    _carry_scores(other_scores, images[::2] >> 1, modes.other_scores)
    _carry_scores(literal_scores, images, order.literal_scores)
    kept = np.flatnonzero(images[::2] >= 0)
    survivors, negated = np.divmod(images[2 * kept], 2)
    for vector, before in phases:
        after = vector.copy()
        after[survivors] = before[kept] ^ negated
        vector.load(after)
    import_learned(state, earlier)


def _take_learned(state: State, images: Codes) -> LearnedClauses:
    earlier = LearnedClauses()
    earlier.images.load(images)
    for source, copy in (
        (state.arena, earlier.arena),
        (state.learned, earlier.learned),
        (state.binaries, earlier.binaries),
    ):
        copy.load(source.copy())
        source.clear()
    return earlier


def _load_afresh(state: State, literals: NDArray[np.int32], variables: int) -> None:
    state.trail.clear()
    state.variables = variables
    state.propagated = state.reduction.units = state.phases.target_size = 0
    state.loading.stage, state.loading.again = ALLOCATING, True
    while not load(state, Ints.borrow(literals)):
        pass


def _carry_scores(before: NDArray[np.float64], places: Codes, scores: Reals) -> None:
    """Variables that were merged take the highest of their scores. A negative place is none."""
    if len(before) and len(scores):
        after = scores.copy()
        np.maximum.at(after, places[places >= 0], before[places >= 0])
        scores.load(after)
