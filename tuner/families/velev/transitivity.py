"""Sparse transitivity constraints (Bryant and Velev, CAV 2000).

The e_ij are the edges of a graph, and an assignment is consistent unless some cycle has exactly one false
edge. Once the graph is chordal, forbidding that on its triangles forbids it on every cycle.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations


def triangles(edges: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """Each triangle of a chordal graph that contains `edges`, once, with its vertices in rising order."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for i, j in edges:
        neighbours[i].add(j)
        neighbours[j].add(i)
    while neighbours:
        # Removing a vertex joins its neighbours pairwise, so the one with the fewest adds few chords.
        vertex = min(neighbours, key=lambda candidate: (len(neighbours[candidate]), candidate))
        clique = neighbours.pop(vertex)
        for member in clique:
            neighbours[member] |= clique
            neighbours[member] -= {member, vertex}
        for pair in combinations(sorted(clique), 2):
            i, j, k = sorted((vertex, *pair))
            yield i, j, k
