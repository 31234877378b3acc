"""Measuring each variable of a formula, for `solver/weights.py`. Clauses may have repeats, or be empty."""

from solver.kernel.lists import back
from solver.kernel.literals import positive
from solver.kernel.runtime import Ints, Reals, Words, entry
from solver.kernel.sweep.state import Circuit, Ordering

POSITIVE, NEGATIVE, BINARIES, LENGTHS, COLUMNS = range(5)


@entry
def count_clauses(numbers: Ints, counts: Reals) -> None:
    """Add to each variable's row: its occurrences by sign, those in binary clauses, and their clauses' lengths."""
    start = 0
    for end in range(len(numbers)):
        if numbers[end]:
            continue
        for number in numbers.span(start, end - start):
            row = COLUMNS * (abs(number) - 1)
            counts[row + (POSITIVE if number > 0 else NEGATIVE)] += 1
            counts[row + BINARIES] += end - start == 2
            counts[row + LENGTHS] += end - start
        start = end + 1


@entry
def find_depths(circuit: Circuit, ordering: Ordering, depths: Words, deepest: Words) -> None:
    """Right after `find_circuit`: by variable, the most gates on a path from an input.

    `depths` starts as 0 for inputs and 1 for gates. `deepest` is scratch by clause, and starts as 0.
    """
    placed = ordering.unplaced  # all 0 by now
    for variable in circuit.variables:
        for sign in range(2 if depths[variable] else 0):
            for clause in back(ordering.occurrences, positive(variable) + sign):
                size = ordering.clause_starts[clause + 1] - ordering.clause_starts[clause] - 1
                if placed[clause] == size - 1:
                    depths[variable] = max(depths[variable], deepest[clause] + 1)
        for sign in range(2):
            for clause in back(ordering.occurrences, positive(variable) + sign):
                placed[clause] += 1
                deepest[clause] = max(deepest[clause], depths[variable])
