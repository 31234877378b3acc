"""Numbering variables and clauses in the order in which a breadth-first walk meets them (Cuthill and McKee 1969).

Variables that share a clause then lie close together in memory, and an unrolled design is numbered from one end to
the other. A first walk finds such an end, where the second begins.
"""

from solver.kernel.runtime import Ints, Struct, Words, entry, inline, kernel, struct


@struct
class Renumbering(Struct):
    variables: int
    order: Words  # the old variables, counted from 0, in their new order
    numbers: Ints  # the clauses, renamed and in their new order
    names: Ints  # by old variable: its new number, or 0 until it is met
    starts: Words  # by old variable: where its part of `occurrences` begins
    occurrences: Words  # clauses, each as its place in the formula
    unwritten: Ints  # a copy of the formula, in which a clause's first literal is 0 once it is written


@entry
def renumber(walk: Renumbering, numbers: Ints) -> None:
    """The formula must begin with a literal, and hold no empty clause."""
    list_occurrences(walk, numbers)
    root = abs(numbers[0]) - 1
    for _ in range(2):
        walk.order.clear()
        walk.numbers.clear()
        walk.names.fill(walk.variables, 0)
        walk.unwritten.clear()
        for number in numbers:
            walk.unwritten.append(number)
        walk_from(walk, root)
        root = walk.order[len(walk.order) - 1]
    for variable in range(walk.variables):
        if not walk.names[variable]:
            walk_from(walk, variable)


@inline
def list_occurrences(walk: Renumbering, numbers: Ints) -> None:
    walk.starts.fill(walk.variables + 1, 0)
    for number in numbers:
        if number:
            walk.starts[abs(number) - 1] += 1
    for variable in range(walk.variables):
        walk.starts[variable + 1] += walk.starts[variable]
    walk.occurrences.resize(walk.starts[walk.variables])
    clause = 0
    for place in range(len(numbers)):
        if numbers[place]:
            variable = abs(numbers[place]) - 1
            walk.starts[variable] -= 1
            walk.occurrences[walk.starts[variable]] = clause
        else:
            clause = place + 1


@inline
def name_of(walk: Renumbering, variable: int) -> int:
    if not walk.names[variable]:
        walk.order.append(variable)
        walk.names[variable] = len(walk.order)
    return walk.names[variable]


@kernel
def walk_from(walk: Renumbering, root: int) -> None:
    """Name every variable that clauses connect with this one, and write those clauses."""
    visited = name_of(walk, root) - 1
    while visited < len(walk.order):
        variable = walk.order[visited]
        for slot in range(walk.starts[variable], walk.starts[variable + 1]):
            write_once(walk, walk.occurrences[slot])
        visited += 1


@inline
def write_once(walk: Renumbering, clause: int) -> None:
    place = clause
    while walk.unwritten[place]:
        number = walk.unwritten[place]
        name = name_of(walk, abs(number) - 1)
        walk.numbers.append(name if number > 0 else -name)
        place += 1
    if place > clause:
        walk.numbers.append(0)
        walk.unwritten[clause] = 0
