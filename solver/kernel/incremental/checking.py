"""Checking one model after another against a formula that grows, without reading the whole formula each time.

Each clause remembers one literal that was true in the last model, its support. Only the new clauses, and those whose
support has changed its value, are read. The checker sees the user's clauses and the model, and nothing of the search.
"""

from solver.kernel.literals import NONE
from solver.kernel.runtime import Ints, Longs, Struct, Words, inline, kernel, struct


@struct
class Checker(Struct):
    model: Ints  # by variable: its true literal, as in DIMACS
    changed: Words  # the variables whose clauses are yet to be read again
    checked: int  # how much of the formula has supports
    supports: Longs  # by clause: where in the formula its support stands
    firsts: Words  # by variable: the first of the clauses that it supports, or NONE
    nexts: Words  # by clause: the next with the same support, or NONE
    read: int  # literals, in the latest check


@inline
def set_value(checker: Checker, variable: int, true: int) -> None:
    """A variable that is new must be the next in order."""
    number = variable + 1 if true else -variable - 1
    if variable == len(checker.model):
        checker.firsts.append(NONE)
        checker.model.append(number)
    elif checker.model[variable] != number:
        checker.changed.append(variable)
        checker.model[variable] = number


@inline
def is_true(checker: Checker, number: int) -> bool:
    return checker.model[abs(number) - 1] == number


@kernel
def check(checker: Checker, formula: Ints) -> bool:
    """Whether the model satisfies every clause. After a failure, the next check starts from nothing."""
    checker.read = 0
    if check_changed(checker, formula) and check_new(checker, formula):
        return True
    checker.checked = 0
    checker.supports.clear()
    checker.nexts.clear()
    checker.firsts.fill(len(checker.model), NONE)
    return False


@inline
def check_changed(checker: Checker, formula: Ints) -> bool:
    while len(checker.changed):
        variable = checker.changed.pop()
        clause, checker.firsts[variable] = checker.firsts[variable], NONE
        while clause != NONE:
            following = checker.nexts[clause]
            if not find_support(checker, formula, clause):
                return False
            clause = following
    return True


@inline
def check_new(checker: Checker, formula: Ints) -> bool:
    while checker.checked < len(formula):
        checker.supports.append(checker.checked)
        checker.nexts.append(NONE)
        if not formula[checker.checked] or not find_support(checker, formula, len(checker.nexts) - 1):
            return False
        while formula[checker.checked]:
            checker.checked += 1
        checker.checked += 1
    return True


@inline
def find_support(checker: Checker, formula: Ints, clause: int) -> bool:
    """Go round the clause from its last support, so that it comes to rest on a variable that seldom changes."""
    place = last = checker.supports[clause]
    while not is_true(checker, formula[place]):
        checker.read += 1
        place += 1
        if not formula[place]:
            while place and formula[place - 1]:
                place -= 1
        if place == last:
            return False
    variable = abs(formula[place]) - 1
    checker.supports[clause], checker.nexts[clause] = place, checker.firsts[variable]
    checker.firsts[variable] = clause
    return True
