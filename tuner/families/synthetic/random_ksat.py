"""Uniform random k-SAT at the satisfiability threshold."""

from .circuit import Circuit
from .dice import Dice

CLAUSES_PER_100_VARIABLES = {3: 426, 4: 993, 5: 2112}


def encode(length: int, variables: int, seed: int) -> Circuit:
    circuit, dice = Circuit(), Dice(seed)
    wires = circuit.inputs(variables)
    for _ in range(variables * CLAUSES_PER_100_VARIABLES[length] // 100):
        circuit.require(*(dice.signed(wires[index]) for index in dice.distinct(length, variables)))
    return circuit
