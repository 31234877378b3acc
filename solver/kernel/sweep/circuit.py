"""Recovering a circuit from clauses, whatever its gates are and however elimination has fused them.

Variables are placed one at a time. A clause belongs to the gate of its last variable to be placed. A variable
is defined, and is placed at once, when its gate forces a value on it for any values of the variables placed
so far; random samples test that. When none is defined, the next variable of a given sequence becomes an
input. Encoders number the inputs first or last, so the caller tries both directions, and that of `direction.py`.

Nothing depends on this being right: a poor order only suggests poor candidates.
"""

from solver.kernel.lists import back, extend, lay_out
from solver.kernel.literals import NONE, from_dimacs, negation, positive, variable_of
from solver.kernel.random import random_bits
from solver.kernel.runtime import Ints, Words, entry, inline, kernel
from solver.kernel.sweep.state import Circuit, Ordering

SAMPLE_WORDS = 4  # of 64 samples each
NARROW = 4  # inputs of an AND gate that the samples are sure to find all true


@entry
def find_circuit(circuit: Circuit, ordering: Ordering, numbers: Ints, sequence: Words) -> None:
    """Fill an empty circuit with the variables that occur in the clauses. `ordering` may be used again."""
    variables = ordering.variables
    if not len(ordering.clause_starts):
        index_clauses(ordering, numbers, variables)
    ordering.nodes.fill(variables, NONE)
    ordering.forced.fill(variables * SAMPLE_WORDS, 0)
    ordering.signs.fill(variables, 0)
    ordering.binaries.fill(variables, 0)
    ordering.unplaced.clear()
    for clause in range(len(ordering.clause_starts) - 1):
        ordering.unplaced.append(ordering.clause_starts[clause + 1] - ordering.clause_starts[clause] - 1)
    circuit.gate_starts.append(0)
    for variable in sequence:
        occurs = ordering.counts[positive(variable)] + ordering.counts[negation(positive(variable))]
        if occurs and ordering.nodes[variable] == NONE:
            circuit.inputs.append(len(circuit.variables))
            enqueue(circuit, ordering, variable)
        while len(circuit.gate_starts) <= len(circuit.variables):
            place_next(circuit, ordering, numbers)
    circuit.steps += 30 * len(numbers) + 4 * variables


@kernel
def index_clauses(ordering: Ordering, numbers: Ints, variables: int) -> None:
    ordering.counts.fill(2 * variables, 0)
    for number in numbers:
        if number:
            ordering.counts[from_dimacs(number)] += 1
    lay_out(ordering.occurrences, ordering.counts)
    ordering.clause_starts.append(0)
    for place in range(len(numbers)):
        if numbers[place]:
            slot = extend(ordering.occurrences, from_dimacs(numbers[place]), 1)
            ordering.occurrences.pool[slot] = len(ordering.clause_starts) - 1
        else:
            ordering.clause_starts.append(place + 1)
    for _ in range(variables * SAMPLE_WORDS):
        ordering.samples.append(random_bits(ordering.random))


@inline
def enqueue(circuit: Circuit, ordering: Ordering, variable: int) -> None:
    ordering.nodes[variable] = len(circuit.variables)
    circuit.variables.append(variable)


@inline
def place_next(circuit: Circuit, ordering: Ordering, numbers: Ints) -> None:
    """Write the gate of the next node in the queue, and see which variables it helps to define."""
    node = len(circuit.gate_starts) - 1
    for sign in range(2):
        for clause in back(ordering.occurrences, positive(circuit.variables[node]) + sign):
            ordering.unplaced[clause] -= 1
            if ordering.unplaced[clause] == 1:
                constrain_last(circuit, ordering, numbers, clause)
            elif not ordering.unplaced[clause]:
                write_clause(circuit, ordering, numbers, clause, positive(node) + sign)
    circuit.gate_starts.append(len(circuit.gates))


@kernel
def constrain_last(circuit: Circuit, ordering: Ordering, numbers: Ints, clause: int) -> None:
    """Note the samples in which the clause forces its last variable, and queue that if all are now forced."""
    start, last = ordering.clause_starts[clause], NONE
    members = numbers.span(start, ordering.clause_starts[clause + 1] - start - 1)
    for number in members:
        if ordering.nodes[abs(number) - 1] == NONE:
            last = from_dimacs(number)
    if last == NONE:
        return
    covered = True
    ordering.binaries[variable_of(last)] += len(members) == 2
    for word in range(SAMPLE_WORDS):
        falsified = -1
        for number in members:
            if abs(number) - 1 != variable_of(last):
                falsified &= ordering.samples[(abs(number) - 1) * SAMPLE_WORDS + word] ^ -(number > 0)
        ordering.forced[variable_of(last) * SAMPLE_WORDS + word] |= falsified
        covered &= ordering.forced[variable_of(last) * SAMPLE_WORDS + word] == -1
    ordering.signs[variable_of(last)] |= 1 << (last & 1)
    # The binary clauses of a wide AND gate cover every sample, but it must wait for its long clause.
    if covered and (ordering.signs[variable_of(last)] == 3 or ordering.binaries[variable_of(last)] <= NARROW):
        enqueue(circuit, ordering, variable_of(last))


@inline
def write_clause(circuit: Circuit, ordering: Ordering, numbers: Ints, clause: int, output: int) -> None:
    start = ordering.clause_starts[clause]
    size = ordering.clause_starts[clause + 1] - start - 1
    circuit.gates.append(size)
    circuit.gates.append(output)
    for number in numbers.span(start, size):
        literal = positive(ordering.nodes[abs(number) - 1]) + (number < 0)
        if literal != output:
            circuit.gates.append(literal)
