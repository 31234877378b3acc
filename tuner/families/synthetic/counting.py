"""Problems that turn on a count. In each, the first variables are the choices to be made."""

from collections.abc import Callable, Sequence

from . import graphs
from .cardinality import AT_MOST
from .circuit import Circuit
from .dice import Dice

AtMost = Callable[[Circuit, Sequence[int], int], None]


def graph(dice: Dice, vertices: int) -> graphs.Edges:
    return graphs.uniform(dice, vertices, vertices * dice.between(3, 6))


def cover(circuit: Circuit, dice: Dice, at_most: AtMost, vertices: int, limit: int) -> None:
    """At most `limit` vertices touch every edge."""
    chosen = circuit.inputs(vertices)
    for u, v in graph(dice, vertices):
        circuit.require(chosen[u], chosen[v])
    at_most(circuit, chosen, limit)


def weights(dice: Dice, bins: int, capacity: int) -> list[int]:
    """Items of a fifth to a half of a bin, which together weigh just what the bins hold."""
    items, left = [], bins * capacity
    while left:
        items.append(min(left, dice.between(capacity // 5 + 1, capacity // 2)))
        left -= items[-1]
    return items


def packing(circuit: Circuit, dice: Dice, at_most: AtMost, bins: int, capacity: int) -> None:
    items = weights(dice, bins, capacity)
    places = [circuit.inputs(bins) for _ in items]
    for choices in places:
        circuit.require(*choices)
    for inside in zip(*places, strict=True):
        load = [wire for wire, weight in zip(inside, items, strict=True) for _ in range(weight)]
        at_most(circuit, load, capacity)


def pigeons(circuit: Circuit, dice: Dice, at_most: AtMost, holes: int, choices: int) -> None:
    """One pigeon more than there are holes, each with a few holes to choose from: UNSAT."""
    visitors: list[list[int]] = [[] for _ in range(holes)]
    for _ in range(holes + 1):
        wires = circuit.inputs(choices)
        circuit.require(*wires)
        for wire, hole in zip(wires, dice.distinct(choices, holes), strict=True):
            visitors[hole].append(wire)
    for wires in visitors:
        at_most(circuit, wires, 1)


PROBLEMS = {"cover": cover, "packing": packing, "pigeons": pigeons}


def encode(problem: str, encoding: str, size: int, bound: int, seed: int) -> Circuit:
    circuit = Circuit()
    PROBLEMS[problem](circuit, Dice(seed), AT_MOST[encoding], size, bound)
    return circuit
