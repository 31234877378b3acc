"""Tseitin's translation: a variable for each multi-input AND or OR and each ITE, and none for negations."""

import numpy as np
from numpy.typing import NDArray

from .elimination import Circuit, eliminate
from .logic import TRUE, Formula, Logic, Node, Op
from .transitivity import triangles


def refutation(logic: Logic, claim: Formula) -> tuple[int, NDArray[np.int32]]:
    """The variable count and 0-ended clauses of a CNF that is unsatisfiable exactly if `claim` is valid."""
    circuit = eliminate(logic, claim)
    cone = circuit.logic.cone(circuit.root)
    literals: list[int] = []
    for number in cone:
        literals += _definition(number, circuit.logic.nodes[number])
    chords, constraints = _transitivity(circuit, set(cone))
    literals += constraints
    literals += (-circuit.root, 0)
    return _renumbered(literals, cone + chords)


def _definition(output: int, gate: Node) -> list[int]:
    if gate.op is Op.AND:
        clauses = [-output, 0, 0] * len(gate.args)
        clauses[1::3] = gate.args
        return [*clauses, output, *[-arg for arg in gate.args], 0]
    if gate.op is Op.ITE:
        condition, then, otherwise = gate.args
        when_true = [-condition, -then, output, 0, -condition, then, -output, 0]
        return [*when_true, condition, -otherwise, output, 0, condition, otherwise, -output, 0]
    return [TRUE, 0] if gate.op is Op.CONSTANT else []


def _transitivity(circuit: Circuit, used: set[int]) -> tuple[list[int], list[int]]:
    """The variables added for chords, and three clauses for each triangle."""
    edges = {pair: variable for pair, variable in circuit.equalities.items() if variable in used}
    chords: list[int] = []

    def edge(i: int, j: int) -> int:
        if (i, j) not in edges:
            edges[i, j] = len(circuit.logic.nodes) + len(chords)
            chords.append(edges[i, j])
        return edges[i, j]

    literals: list[int] = []
    for i, j, k in triangles(list(edges)):
        a, b, c = edge(i, j), edge(j, k), edge(i, k)
        literals += (-a, -b, c, 0, -a, b, -c, 0, a, -b, -c, 0)
    return chords, literals


def _renumbered(literals: list[int], variables: list[int]) -> tuple[int, NDArray[np.int32]]:
    """Close the gaps left by gates that were merged into others. `variables` is in rising order."""
    numbers = np.zeros(variables[-1] + 1, dtype=np.int32)
    numbers[variables] = np.arange(1, len(variables) + 1)
    sparse = np.array(literals, dtype=np.int32)
    return len(variables), np.sign(sparse) * numbers[np.abs(sparse)]
