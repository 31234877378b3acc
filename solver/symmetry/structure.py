"""From any generators of a group to symmetries that are worth breaking: many, each of which moves few variables.

The first generators found are the simplest, often a swap: a symmetry that is its own inverse. A swap either exchanges
two rows of a matrix, or stands for its conjugates, such as all exchanges of two vertices in a graph whose edges are the
variables. A later generator is mostly a new swap mixed with those known, which are divided out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.symmetry.automorphisms import Literals, mixed, moved_by
from solver.symmetry.effort import Effort
from solver.symmetry.rows import find_matrix, with_rows_in_place

MAX_CONJUGATES = 200  # of one swap; enough for all pairs of 20 things


class Moves(NamedTuple):
    """A symmetry, as a literal of each variable that it moves and their images. Or a table, with one in each row."""

    literals: Literals
    images: Literals


@dataclass
class Structure:
    """Together these generate the group."""

    matrices: list[Literals] = field(default_factory=list)
    classes: list[Moves] = field(default_factory=list)  # each a table of conjugates


def find_structure(generators: Sequence[Literals], effort: Effort) -> Structure:
    found = Structure()
    for symmetry in generators:
        for matrix in found.matrices if not effort.is_spent() else ():
            symmetry = with_rows_in_place(symmetry, matrix, effort)
        for table in found.classes if not effort.is_spent() else ():
            symmetry = _divided(symmetry, table, effort)
        if not len(moved := moved_by(symmetry)):
            continue
        alone = Moves(moved[None], symmetry[moved][None])
        if effort.is_spent() or not np.array_equal(symmetry[symmetry[moved]], moved):
            found.classes.append(alone)
        elif (rows := find_matrix(symmetry, generators, effort)) is not None:
            found.matrices.append(rows)
        else:
            found.classes.append(_conjugates(alone, generators, effort))
    return found


def _divided(symmetry: Literals, table: Moves, effort: Effort) -> Literals:
    """Undo symmetries of the table for as long as that leaves fewer variables moved."""
    while True:
        images = symmetry[table.literals]
        gains = (images == table.images).sum(axis=1) - (images == table.literals).sum(axis=1)
        effort.charge(8, images.size)
        if gains[best := gains.argmax()] <= 0:
            return symmetry
        back, literals, images = np.arange(len(symmetry)), table.literals[best], table.images[best]
        back[images], back[images ^ 1] = literals, literals ^ 1
        symmetry = back[symmetry]
        effort.charge(4, len(symmetry))


def _conjugates(first: Moves, generators: Sequence[Literals], effort: Effort) -> Moves:
    """The nearest by breadth-first search."""
    layers, seen = [first], set(_hashes(first).tolist())
    for layer in layers:
        for generator in generators:
            if len(seen) >= MAX_CONJUGATES or effort.is_spent():
                break
            conjugates = Moves(generator[layer.literals], generator[layer.images])
            hashes = _hashes(conjugates).tolist()
            new = [row for row, each in enumerate(hashes) if each not in seen]
            effort.charge(16, layer.literals.size)
            if new:
                seen.update(hashes)
                layers.append(Moves(conjugates.literals[new], conjugates.images[new]))
    return Moves(*(np.vstack(column)[:MAX_CONJUGATES] for column in zip(*layers, strict=True)))


def _hashes(table: Moves) -> NDArray[np.uint64]:
    """The same for a symmetry, however its literals are listed."""
    signs = table.literals & 1
    pairs = (table.literals ^ signs) << 31 | table.images ^ signs
    return np.asarray(mixed(mixed(pairs.astype(np.uint64))).sum(axis=1))
