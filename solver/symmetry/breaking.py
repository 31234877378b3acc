"""Lex-leader clauses (Crawford, Ginsberg, Luks and Roy 1996), in BreakID's compact form.

Read an assignment as a word, with a letter for each variable in one fixed order. The clauses say that no symmetry
makes the word greater, which the greatest model of each class satisfies. A letter is high where the variable's
literal of more impact is true, so that the clauses force those literals that decide the most.
"""

from collections.abc import Iterator, Sequence
from itertools import count, groupby, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from solver.symmetry.automorphisms import Literals, by_length, find_symmetries
from solver.symmetry.effort import Effort
from solver.symmetry.order import MAX_COMPARED, impacts, ranks_of
from solver.symmetry.structure import Moves, Structure, find_structure

TICKS_PER_LITERAL = 250  # of the new clauses
END = -2  # of a clause: the code that becomes 0 in DIMACS


def breaking_clauses(numbers: NDArray[np.int32], variables: int, effort: Effort) -> NDArray[np.int32]:
    """Clauses that leave these satisfiable if they are. Their new variables are numbered above `variables`."""
    clauses = by_length(numbers, effort)
    generators = find_symmetries(clauses, variables, effort) if clauses else []
    if not generators or effort.interrupted():
        return np.empty(0, np.int32)
    structure, impact = find_structure(generators, effort), impacts(clauses, 2 * variables)
    ranks = ranks_of(structure.matrices, generators, clauses, impact, effort)
    high = np.arange(0, 2 * variables, 2) + (impact[1::2] > impact[::2])
    symmetries = [_in_order(each, ranks, high) for each in _moves(structure, ranks)]
    effort.charge(8 * len(symmetries), 0)
    effort.begin_stage()
    fresh, parts = count(2 * variables, 2), []
    binaries = islice(_orbit_clauses(symmetries, ranks, effort), len(numbers))
    for added in (binaries, *(_lex_leader(each, fresh) for each in symmetries)):
        parts.append(np.array([literal for clause in added for literal in (*clause, END)], np.int32))
        effort.ticks += TICKS_PER_LITERAL * len(parts[-1])
        if effort.is_spent():
            break
    codes = np.concatenate(parts)
    return np.asarray((codes // 2 + 1) * (1 - 2 * (codes % 2)), np.int32)


def _moves(structure: Structure, ranks: Literals) -> Iterator[Moves]:
    """For a matrix, the swaps of rows that follow each other in the order."""
    for matrix in structure.matrices:
        for one, other in pairwise(matrix[np.argsort(ranks[matrix >> 1].min(axis=1))]):
            yield Moves(np.append(one, other), np.append(other, one))
    for table in structure.classes:
        yield from map(Moves, *table)


def _in_order(moves: Moves, ranks: Literals, high: Literals) -> Moves:
    order = np.argsort(ranks[moves.literals >> 1])
    literals, images = moves.literals[order], moves.images[order]
    signs = literals ^ high[literals >> 1]
    return Moves(literals ^ signs, images ^ signs)


def _lex_leader(moves: Moves, fresh: Iterator[int]) -> Iterator[tuple[int, ...]]:
    """While all letters so far equal their images, the next is no lower than its image. A new variable says "while"."""
    compared: dict[int, int] = {}
    for literal, image in zip(*(each[: 2 * MAX_COMPARED].tolist() for each in moves), strict=True):
        if compared.get(image) != literal and compared.get(image ^ 1) != literal ^ 1:  # or known to be equal
            compared[literal] = image
        if image == literal ^ 1 or len(compared) == MAX_COMPARED:
            break
    unless: tuple[int, ...] = ()
    for place, (literal, image) in enumerate(compared.items(), start=1):
        yield (*unless, literal, image ^ 1)
        if place < len(compared):
            equal = next(fresh)
            yield from ((*unless, literal, equal), (*unless, image ^ 1, equal))
            unless = (equal ^ 1,)


def _orbit_clauses(symmetries: Sequence[Moves], ranks: Literals, effort: Effort) -> Iterator[tuple[int, int]]:
    """A letter is no lower than any in its orbit, under the symmetries that fix all the letters before it."""
    orbits, found = np.arange(2 * len(ranks)), []  # by literal: the least in its orbit
    last_first = sorted(symmetries, key=lambda each: -ranks[each.literals[0] >> 1])
    for leader, group in groupby(last_first, key=lambda each: int(each.literals[0])):
        if effort.is_spent():
            break
        for literals, images in group:
            one, other = np.append(literals, literals ^ 1), np.append(images, images ^ 1)
            while not np.array_equal(orbits[one], orbits[other]):
                ends = orbits[one], orbits[other]
                np.minimum.at(orbits, np.maximum(*ends), np.minimum(*ends))
                while not np.array_equal(further := orbits[orbits], orbits):
                    orbits = further
                effort.charge(20, len(orbits) // 8 + len(one) // 2)
        found.append((leader, np.flatnonzero(orbits == orbits[leader])))
    for leader, orbit in reversed(found):
        yield from ((leader, other ^ 1) for other in orbit.tolist() if other != leader)
