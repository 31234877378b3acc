"""Random simple graphs, as lists of edges between vertices numbered from 0."""

from itertools import combinations

from .dice import Dice

Edges = list[tuple[int, int]]


def uniform(dice: Dice, vertices: int, edges: int) -> Edges:
    pairs = list(combinations(range(vertices), 2))
    return [pairs[index] for index in dice.distinct(edges, len(pairs))]


def regular(dice: Dice, vertices: int, degree: int) -> Edges:
    """Pairs off the ends of edges until no loop or double edge results. An odd end left over is dropped."""
    while True:
        ends = dice.shuffled(list(range(vertices)) * degree)
        edges = [(min(pair), max(pair)) for pair in zip(ends[::2], ends[1::2], strict=False)]
        if all(a != b for a, b in edges) and len(set(edges)) == len(edges):
            return edges
