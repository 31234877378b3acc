"""Finding the gates that define a variable: conjunctions, and if-then-else, of which XOR is a case.

`gates.found` gets a record for each: the output, the kind, the number of inputs, then the inputs in a
canonical order. A conjunction of one input is an equivalence.
"""

from solver.kernel.clauses import SIZE, literals
from solver.kernel.literals import negation, positive, variable_of
from solver.kernel.preprocess.database import list_clauses
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.runtime import Span, Words, inline, kernel
from solver.kernel.sorting import sort

OUTPUT, KIND, ARITY, INPUTS = range(4)
CONJUNCTION, IF_THEN_ELSE = range(2)
MAX_TERNARIES = 100
LITERAL_BITS = 30
LITERAL_MASK = (1 << LITERAL_BITS) - 1


@inline
def inputs_of(records: Words, gate: int) -> Span[int]:
    return records.span(gate + INPUTS, records[gate + ARITY])


@kernel
def find_gates(state: Simplifier, variable: int) -> None:
    """Also leaves the variable's clauses in `positives` and `negatives`."""
    output = positive(variable)
    list_clauses(state, output, state.positives)
    list_clauses(state, negation(output), state.negatives)
    state.gates.found.clear()
    find_conjunctions(state, output, state.positives, state.negatives)
    find_conjunctions(state, negation(output), state.negatives, state.positives)
    find_conditionals(state, output)


@kernel
def mark_implied(state: Simplifier, output: int, without: Words, mark: int) -> int:
    """Mark what the output implies by binary clauses, and return how many those are."""
    count = 0
    for clause in without:
        if state.arena[clause + SIZE] == 2:
            members = literals(state.arena, clause)
            state.marks[members[0] ^ members[1] ^ negation(output)] = mark
            count += 1
    return count


@kernel
def find_conjunctions(state: Simplifier, output: int, holding: Words, without: Words) -> None:
    """The output implies each input, and one clause says that they together imply it."""
    found, inputs = state.gates.found, state.gates.pairs
    implied = mark_implied(state, output, without, 1)
    for clause in holding:
        if state.arena[clause + SIZE] > implied + 1:
            continue
        inputs.clear()
        for literal in literals(state.arena, clause):
            if state.marks[negation(literal)]:
                inputs.append(negation(literal))
            elif literal != output:
                break
        state.steps += 1 + len(inputs)
        if len(inputs) == state.arena[clause + SIZE] - 1:
            sort(inputs)
            for word in (output, CONJUNCTION, len(inputs)):
                found.append(word)
            for literal in inputs:
                found.append(literal)
    mark_implied(state, output, without, 0)


@kernel
def list_pairs(state: Simplifier, member: int, clauses: Words) -> None:
    """Note, for each ternary clause: "unless p, the variable equals q" holds in this one direction."""
    side = member & 1
    for clause in clauses:
        if state.arena[clause + SIZE] == 3:
            members = literals(state.arena, clause)
            one = members[0] if members[0] != member else members[1]
            two = members[0] ^ members[1] ^ members[2] ^ member ^ one
            state.gates.pairs.append((one << LITERAL_BITS | two ^ 1 ^ side) << 1 | side)
            state.gates.pairs.append((two << LITERAL_BITS | one ^ 1 ^ side) << 1 | side)


@inline
def find_conditionals(state: Simplifier, output: int) -> None:
    """The output equals one literal when a condition is false, and another when it is true."""
    pairs = state.gates.pairs
    pairs.clear()
    list_pairs(state, output, state.positives)
    list_pairs(state, negation(output), state.negatives)
    if not 8 <= len(pairs) <= 2 * MAX_TERNARIES:
        return
    sort(pairs)
    state.steps += 4 * len(pairs)
    kept = 0
    for place in range(1, len(pairs)):
        if pairs[place] ^ pairs[place - 1] == 1:  # both directions hold
            pairs[kept] = pairs[place] >> 1
            kept += 1
    for first in range(kept):
        condition, otherwise = pairs[first] >> LITERAL_BITS, pairs[first] & LITERAL_MASK
        for second in range(first + 1, kept):
            unless, then = pairs[second] >> LITERAL_BITS, pairs[second] & LITERAL_MASK
            if variable_of(unless) != variable_of(condition):
                break
            if unless != condition:
                sign = then & 1
                for word in (output ^ sign, IF_THEN_ELSE, 3, condition, then ^ sign, otherwise ^ sign):
                    state.gates.found.append(word)
