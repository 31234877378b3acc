"""The order of variables in which assignments are compared. Any order is sound, but only its start prunes much."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.symmetry.automorphisms import Clauses, Literals, moved_by
from solver.symmetry.effort import Effort

MAX_COMPARED = 50  # variables for one symmetry; later ones seldom decide the comparison


def impacts(clauses: Clauses, literals: int) -> NDArray[np.float64]:
    """How much making each literal true constrains the rest: Jeroslow and Wang's weight of its negation."""
    weights = np.zeros(literals)
    for table in clauses:
        np.add.at(weights, table.ravel() ^ 1, 0.5 ** min(table.shape[1], 30))  # so that sums are exact
    return weights


def ranks_of(
    matrices: Sequence[Literals],
    generators: Sequence[Literals],
    clauses: Clauses,
    impact: NDArray[np.float64],
    effort: Effort,
) -> NDArray[np.int64]:
    """Each variable's place: the matrices row by row, then the rest along a chain of stabilisers."""
    weights, variables = impact.reshape(-1, 2).max(axis=1), len(impact) // 2
    pairs = next((table >> 1 for table in clauses if table.shape[1] == 2), np.empty((0, 2), np.int64))
    sequence = [
        (matrix >> 1)[:, _columns(matrix[0] >> 1, pairs, weights, effort)].ravel()
        for matrix in sorted(matrices, key=np.size, reverse=True)
    ]
    sequence += [_by_stabilisers(generators, weights), np.arange(variables)]
    effort.charge(6 * len(generators) + 20, variables)
    return np.unique(np.concatenate(sequence), return_index=True)[1]


def _columns(row: Literals, pairs: Literals, weights: NDArray[np.float64], effort: Effort) -> Literals:
    """Each next column shares the most binary clauses with those before it. In a colouring, a clique comes first."""
    column_of = np.full(len(weights), -1)
    column_of[row] = np.arange(len(row))
    links = column_of[pairs]
    links = links[links.min(axis=1) >= 0]
    scores, chosen = weights[row] / (1 + weights[row].max()), []
    for _ in range(min(len(row), MAX_COMPARED)):
        chosen.append(column := scores.argmax())
        scores[column] = -np.inf
        scores[links[:, ::-1][links == column]] += 1
    effort.charge(4, pairs.size)
    effort.charge(4 * len(chosen), len(links))
    return np.concatenate([chosen, np.flatnonzero(scores >= 0)])


def _by_stabilisers(generators: Sequence[Literals], weights: NDArray[np.float64]) -> Literals:
    """By the first generator that moves them, latest first. Then earlier generators fix the start of the order."""
    is_fixed, levels = np.ones(len(weights), np.bool_), []
    for generator in generators:
        moved = moved_by(generator) >> 1
        own = moved[is_fixed[moved]]
        levels.append(own[np.argsort(-weights[own], kind="stable")])
        is_fixed[moved] = False
    return np.concatenate(levels[::-1])
