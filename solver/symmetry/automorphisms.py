"""A formula's symmetries, as the automorphisms of a graph that BLISS searches (Junttila and Kaski 2007).

The graph has a vertex for each literal, joined to its negation. A binary clause is an edge, and any other is a vertex
joined to its literals. Most literals of most formulas are like no other, which a few rounds of colour refinement show
far more cheaply than building the graph. So it has only the clauses with a literal that might move.
"""

from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray

from solver.symmetry.effort import Effort

Literals = NDArray[np.int64]
Clauses = Sequence[Literals]  # a table for each length, with a clause in each row

MAX_ROUNDS = 12
BLOCK = 1 << 16  # edges between two looks at the clock
# Ticks for each vertex and edge: to build the graph and refine it, at a node of the search, and for a symmetry found.
BUILDING, NODE, FOUND = 300, 2, 100
TICKS_PER_CALLBACK = 2000


def is_available() -> bool:
    """The library is installed only where it needs no compiler."""
    return find_spec("pybliss") is not None


def by_length(numbers: NDArray[np.int32], effort: Effort) -> Clauses:
    """The clauses without copies, which would hide symmetries or add empty ones. None has a literal twice."""
    ends = np.flatnonzero(numbers == 0)
    lengths, tables = np.diff(ends, prepend=-1) - 1, []
    for length in np.unique(lengths).tolist():
        rows = numbers[ends[lengths == length, None] - np.arange(length, 0, -1)]
        rows = np.sort(2 * np.abs(rows) - 2 + (rows < 0), axis=1).astype(">i4")
        distinct = np.unique(rows.view(f"V{4 * length}"))
        tables.append(distinct.view(">i4").reshape(-1, length).astype(np.int64))
        effort.charge(40, rows.size)
        if effort.interrupted():
            return []
    return tables


def find_symmetries(clauses: Clauses, variables: int, effort: Effort) -> list[Literals]:
    """Generators of the group, or those found within the effort.

    The search fixes vertices one by one, and reports on its way back. So early generators fix the most.
    """
    colours = _refined(clauses, 2 * variables, effort)
    may_move = np.bincount(colours)[colours] > 1
    clauses = [table[may_move[table].any(axis=1)] for table in clauses]
    used = np.unique(np.concatenate([np.empty(0, np.int64), *(table.ravel() >> 1 for table in clauses)]))
    literals, vertex_of = (2 * used[:, None] + [0, 1]).ravel(), np.zeros(len(colours), np.int64)
    vertex_of[literals] = np.arange(len(literals))
    edges, vertices = _edges([vertex_of[table] for table in clauses], len(literals))
    effort.charge(20, len(edges))
    if not len(literals) or BUILDING * (vertices + len(edges)) > effort.left:
        return []
    found, symmetries = _automorphisms(vertices, edges, colours[literals], effort), []
    effort.begin_stage()
    for images in found:
        if np.array_equal(images[::2] ^ 1, images[1::2]):  # or it took a binary clause for a negation
            symmetries.append(symmetry := np.arange(len(colours)))
            symmetry[literals] = literals[images]
            effort.charge(4, len(symmetry))
            if effort.is_spent():  # the graph may be small beside the formula
                break
    return symmetries


def moved_by(symmetry: Literals) -> Literals:
    """The positive literal of each variable that it moves."""
    return 2 * np.flatnonzero(symmetry[::2] != np.arange(0, len(symmetry), 2))


def _refined(clauses: Clauses, literals: int, effort: Effort) -> NDArray[np.int64]:
    """A colour for each literal, which no symmetry changes: a hash of its clauses and of its negation's."""
    hashes, colours = np.ones(literals, np.uint64), np.zeros(literals, np.int64)
    for _ in range(MAX_ROUNDS):
        sums = hashes + mixed(hashes[np.arange(literals) ^ 1])
        for table in clauses:
            np.add.at(sums, table.ravel(), mixed(hashes[table].sum(axis=1)).repeat(table.shape[1]))
            effort.charge(8, table.size)
        hashes, before = mixed(sums), colours.max()
        colours = np.unique(hashes, return_inverse=True)[1]
        effort.charge(30, literals)
        if colours.max() in (before, literals - 1) or effort.is_spent():
            break
    return colours


def mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A hash of each."""
    words = (words ^ words >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return words ^ words >> np.uint64(29)


def _edges(clauses: Clauses, literals: int) -> tuple[NDArray[np.int64], int]:
    """Also returns the number of vertices. The literals are the first."""
    edges, vertices = [np.arange(literals).reshape(-1, 2)], literals
    for table in clauses:
        if table.shape[1] == 2:
            edges.append(table)
        else:
            own = np.arange(vertices, vertices + len(table))
            edges.append(np.column_stack([own.repeat(table.shape[1]), table.ravel()]))
            vertices += len(table)
    return np.concatenate(edges), vertices


def _automorphisms(
    vertices: int, edges: NDArray[np.int64], colours: NDArray[np.int64], effort: Effort
) -> list[Literals]:
    """What they do to the first vertices, which have these colours. The rest share another."""
    import pybliss

    graph, size, found = pybliss.Graph(), vertices + len(edges), []
    for colour in np.pad(colours, (0, vertices - len(colours)), constant_values=colours.max() + 1).tolist():
        graph.add_vertex(colour)
    for start in range(0, len(edges), BLOCK):
        if effort.interrupted():
            return []
        for one, other in zip(*edges[start : start + BLOCK].T.tolist(), strict=True):
            graph.add_edge(one, other)
    effort.ticks += BUILDING * size

    def report(_: int, images: NDArray[np.uint32]) -> None:
        found.append(images[: len(colours)].astype(np.int64))
        effort.ticks += TICKS_PER_CALLBACK + FOUND * size

    def at_node() -> bool:
        effort.ticks += TICKS_PER_CALLBACK + NODE * size
        return effort.is_spent()

    graph.set_splitting_heuristic(
        pybliss.Graph.SplittingHeuristic.shs_flm
    )  # the largest cell keeps the tree shallow
    graph.find_automorphisms(pybliss.Stats(), report, at_node)
    return found
