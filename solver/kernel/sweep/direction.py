"""Finding which way a circuit runs from its clauses alone, whatever order its variables are numbered in.

The circuit is peeled from its outputs. A variable is an output of what is left if its clauses are one gate and no more:
they force a value on it, and never contradict each other. Those clauses are then removed, which frees the gate's
inputs. Clauses of a gate always clash with one another on two variables, so one that does with none is a constraint,
and is left out from the start. Where no variable is an output, the one with the fewest clauses is taken for one.
"""

from solver.kernel.heap import contains, key_for, pop_top, promote, start_heap, top
from solver.kernel.lists import back, cut_back
from solver.kernel.literals import from_dimacs, negation, positive, variable_of
from solver.kernel.runtime import Ints, Span, entry, inline, kernel
from solver.kernel.sweep.circuit import SAMPLE_WORDS, index_clauses
from solver.kernel.sweep.state import Ordering, Peeling

MAX_PAIRS = 4096  # of a gate's clauses
MAX_LOOKS = 64  # at the clauses of one literal, for a clash


@entry
def peel_circuit(peeling: Peeling, ordering: Ordering, numbers: Ints) -> None:
    """List the variables in `peeling.peeled`, outputs first."""
    index_clauses(ordering, numbers, ordering.variables)
    peeling.marks.fill(2 * ordering.variables, 0)
    peeling.gone.fill(len(ordering.clause_starts) - 1, 0)
    start_heap(peeling.waiting, ordering.variables)
    for clause in range(len(peeling.gone)):
        if not may_be_in_gate(peeling, ordering, numbers, clause):
            remove(peeling, ordering, numbers, clause)
    for variable in range(ordering.variables):
        promote(peeling.waiting, key_of(peeling, ordering, variable, True))
    while len(peeling.waiting.keys):
        variable = top(peeling.waiting)
        is_stuck = peeling.waiting.keys[0] == key_of(peeling, ordering, variable, False)
        pop_top(peeling.waiting)
        if is_stuck or is_output(peeling, ordering, numbers, variable):
            peeling.peeled.append(variable)
            for sign in range(2):
                for clause in back(ordering.occurrences, positive(variable) + sign):
                    remove(peeling, ordering, numbers, clause)
        else:
            promote(peeling.waiting, key_of(peeling, ordering, variable, False))
    peeling.steps += 20 * len(numbers) + 5 * peeling.waiting.steps


@inline
def key_of(peeling: Peeling, ordering: Ordering, variable: int, untried: bool) -> int:
    clauses = ordering.counts[positive(variable)] + ordering.counts[negation(positive(variable))]
    return key_for(peeling.waiting, ((untried + 1 << 31) - 1 - clauses) << 28, variable)


@inline
def members_of(ordering: Ordering, numbers: Ints, clause: int) -> Span[int]:
    start = ordering.clause_starts[clause]
    return numbers.span(start, ordering.clause_starts[clause + 1] - start - 1)


@kernel
def remove(peeling: Peeling, ordering: Ordering, numbers: Ints, clause: int) -> None:
    if peeling.gone[clause]:
        return
    peeling.gone[clause] = 1
    for number in members_of(ordering, numbers, clause):
        ordering.counts[from_dimacs(number)] -= 1
        if contains(peeling.waiting, abs(number) - 1):
            promote(peeling.waiting, key_of(peeling, ordering, abs(number) - 1, True))


@kernel
def set_marks(peeling: Peeling, members: Span[int], mark: int) -> None:
    for number in members:
        peeling.marks[from_dimacs(-number)] = mark


@kernel
def clashes_twice(peeling: Peeling, members: Span[int]) -> bool:
    """With the marked clause."""
    clashes = 0
    for number in members:
        clashes += peeling.marks[from_dimacs(number)]
    peeling.steps += 6 + len(members)
    return clashes > 1


@inline
def may_be_in_gate(peeling: Peeling, ordering: Ordering, numbers: Ints, clause: int) -> bool:
    members, found, crowded = members_of(ordering, numbers, clause), False, 0
    set_marks(peeling, members, 1)
    for number in members:
        others = back(ordering.occurrences, from_dimacs(-number))
        crowded += len(others) > MAX_LOOKS
        for place in range(len(others) if len(others) <= MAX_LOOKS else 0):
            found = found or clashes_twice(peeling, members_of(ordering, numbers, others[place]))
    set_marks(peeling, members, 0)
    return found or crowded > 1


@kernel
def clauses_left(peeling: Peeling, ordering: Ordering, literal: int) -> Span[int]:
    clauses, kept = back(ordering.occurrences, literal), 0
    for clause in clauses:
        clauses[kept] = clause
        kept += not peeling.gone[clause]
    peeling.steps += 2 * len(clauses)
    cut_back(ordering.occurrences, literal, kept)
    return back(ordering.occurrences, literal)


@inline
def is_output(peeling: Peeling, ordering: Ordering, numbers: Ints, variable: int) -> bool:
    """One with no clauses left is an input of the circuit, and passes too."""
    pivot = positive(variable)
    if ordering.counts[pivot] * ordering.counts[negation(pivot)] > MAX_PAIRS:
        return False
    pros, cons = clauses_left(peeling, ordering, pivot), clauses_left(peeling, ordering, negation(pivot))
    for clause in pros:
        set_marks(peeling, members_of(ordering, numbers, clause), 1)
        place = 0
        while place < len(cons) and clashes_twice(peeling, members_of(ordering, numbers, cons[place])):
            place += 1
        set_marks(peeling, members_of(ordering, numbers, clause), 0)
        if place < len(cons):
            return False
    for word in range(SAMPLE_WORDS if len(pros) + len(cons) else 0):
        if forced(ordering, numbers, pros, pivot, word) | forced(ordering, numbers, cons, pivot, word) != -1:
            return False
    peeling.steps += 30 * (len(pros) + len(cons))
    return True


@kernel
def forced(ordering: Ordering, numbers: Ints, clauses: Span[int], pivot: int, word: int) -> int:
    """The samples in which one of the clauses has no true literal but the pivot's."""
    result = 0
    for clause in clauses:
        falsified = -1
        for number in members_of(ordering, numbers, clause):
            if abs(number) - 1 != variable_of(pivot):
                falsified &= ordering.samples[(abs(number) - 1) * SAMPLE_WORDS + word] ^ -(number > 0)
        result |= falsified
    return result
