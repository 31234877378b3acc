"""Graph colouring, at about the density where colourings cease to exist."""

from itertools import combinations

from . import graphs
from .circuit import Circuit
from .dice import Dice

EDGES_PER_100_VERTICES = {4: 425, 5: 655}  # by the number of colours


def graph(colours: int, vertices: int, seed: int) -> graphs.Edges:
    return graphs.uniform(Dice(seed), vertices, vertices * EDGES_PER_100_VERTICES[colours] // 100)


def encode(colours: int, vertices: int, seed: int) -> Circuit:
    """Variable `v * colours + c + 1` gives vertex v colour c."""
    circuit, edges = Circuit(), graph(colours, vertices, seed)
    has = [circuit.inputs(colours) for _ in range(vertices)]
    for choices in has:
        circuit.require(*choices)
        for a, b in combinations(choices, 2):
            circuit.require(-a, -b)
    for u, v in edges:
        for a, b in zip(has[u], has[v], strict=True):
            circuit.require(-a, -b)
    for colour, vertex in enumerate(edges[0]):  # colours are interchangeable, so one edge's can be fixed
        circuit.require(has[vertex][colour])
    return circuit
