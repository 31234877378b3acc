"""Taking clauses from a flat array of DIMACS literals, each clause ended by 0."""

from solver.kernel.literals import from_dimacs, negation
from solver.kernel.runtime import Bytes, Ints, Words, entry, kernel


@kernel
def read_clause(numbers: Ints, place: int, clause: Words, seen: Bytes) -> int:
    """Read one clause without its repeats, and return where the next starts, negated for a tautology.

    `seen` is scratch by literal, all zero before and after.
    """
    clause.clear()
    tautology = False
    while numbers[place]:
        literal = from_dimacs(numbers[place])
        tautology |= seen[negation(literal)] != 0
        if not seen[literal]:
            seen[literal] = 1
            clause.append(literal)
        place += 1
    for literal in clause:
        seen[literal] = 0
    return -place - 1 if tautology else place + 1


@entry
def satisfies(numbers: Ints, truth: Bytes) -> bool:
    """Whether every clause has a true literal. `truth` is by variable, counted from 0."""
    satisfied = False
    for number in numbers:
        if number:
            satisfied |= truth[abs(number) - 1] == (number > 0)
        elif satisfied:
            satisfied = False
        else:
            return False
    return True
