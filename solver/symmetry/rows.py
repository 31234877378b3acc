"""Matrices of literals whose rows can be permuted at will, as those of pigeons, colours or machines can.

Sorting such rows breaks all their symmetries, where arbitrary generators break few (Devriendt, Bogaerts, Bruynooghe
and Denecker 2016). Any swap exchanges two rows. The image of a matrix under any symmetry is
another matrix, and two that share a row make a larger one.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.symmetry.automorphisms import Literals, moved_by
from solver.symmetry.effort import Effort


def find_matrix(swap: Literals, generators: Sequence[Literals], effort: Effort) -> Literals | None:
    """The matrix of which a symmetry swaps two rows, if its rows are whole under every generator."""
    if (matrix := _two_rows(swap, generators, effort)) is None:
        return None
    before = 0
    while len(matrix) > before and not effort.is_spent():
        before = len(matrix)
        for generator in generators:
            images = generator[matrix]
            rows, whole, columns = _rows_of(images, matrix, len(generator))
            effort.charge(20, len(generator) // 16 + matrix.size)
            if not whole.all():
                return None
            if rows.min() < 0 <= rows.max():
                shared = rows.argmax()
                images = images[:, np.argsort(columns[shared])]
                matrix = np.vstack([matrix, images[rows < 0] ^ images[shared] ^ matrix[rows[shared]]])
    return matrix


def _rows_of(
    images: Literals, matrix: Literals, literals: int
) -> tuple[Literals, NDArray[np.bool_], Literals]:
    """For each row of `images`: the matrix's row that it starts in, or -1; whether it stays there; and the columns."""
    places = np.full(literals // 2, -1)
    places[matrix.ravel() >> 1] = np.arange(matrix.size)
    rows, columns = np.divmod(places[images >> 1], matrix.shape[1])
    return rows[:, 0], np.all(rows == rows[:, :1], axis=1), columns


def with_rows_in_place(symmetry: Literals, matrix: Literals, effort: Effort) -> Literals:
    """If it permutes the matrix's rows, then without that."""
    rows, whole, _ = _rows_of(symmetry[matrix], matrix, len(symmetry))
    effort.charge(12, len(symmetry) // 4 + matrix.size)
    if not whole.all() or rows.min() < 0:
        return symmetry
    back = np.arange(len(symmetry))
    back[matrix[rows]], back[matrix[rows] ^ 1] = matrix, matrix ^ 1
    return back[symmetry]


def _two_rows(swap: Literals, generators: Sequence[Literals], effort: Effort) -> Literals | None:
    """The rows that it swaps. They are told apart by a generator that keeps just one of them."""
    moved = moved_by(swap)
    for generator in generators:
        kept = np.zeros(len(swap) // 2, np.bool_)
        kept[generator[moved] >> 1] = True
        effort.charge(6, len(moved) + len(swap) // 100)
        if np.all(kept[moved >> 1] != kept[swap[moved] >> 1]):
            row = moved[kept[moved >> 1]]
            return np.array([row, swap[row]])
    return None
