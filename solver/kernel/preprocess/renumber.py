"""Numbering variables and clauses in the order in which a breadth-first walk meets them (Cuthill and McKee 1969).

Variables that share a clause then lie close together in memory, and an unrolled design is numbered from one end to
the other. A first walk finds such an end, where the second begins.
"""

from solver.kernel.runtime import Ints, Struct, Words, entry, inline, kernel, struct

COUNTING, LISTING, FINDING_END, NUMBERING = range(4)


@struct
class Renumbering(Struct):
    variables: int
    order: Words  # the old variables, counted from 0, in their new order
    numbers: Ints  # the clauses, renamed and in their new order
    names: Ints  # by old variable: its new number, or 0 until it is met
    starts: Words  # by old variable: where its part of `occurrences` begins
    occurrences: Words  # clauses, each as its place in the formula
    unwritten: Ints  # a copy of the formula, in which a clause's first literal is 0 once it is written
    stage: int
    place: int  # in the formula; at the last stage, among the variables
    clause: int  # where the one at that place begins
    visited: int  # how much of `order`


@entry
def renumber(walk: Renumbering, numbers: Ints, steps: int) -> bool:
    """Go on for about so many steps; True once it is done. The formula must hold a clause, and no empty one."""
    if walk.stage == COUNTING:
        count_occurrences(walk, numbers, min(walk.place + steps, len(numbers)))
    elif walk.stage == LISTING:
        list_occurrences(walk, numbers, min(walk.place + steps, len(numbers)))
    elif walk.stage == FINDING_END:
        walk_on(walk, steps)
        if walk.visited == len(walk.order):
            begin_walk(walk, numbers, walk.order[walk.visited - 1])
    else:
        while steps > 0 and walk.place < walk.variables:
            steps = walk_on(walk, steps) - 1
            if walk.visited == len(walk.order):  # on to a part that no clause connects with these
                name_of(walk, walk.place)
                walk.place += walk.visited == len(walk.order)
    return walk.stage == NUMBERING and walk.place == walk.variables


@inline
def count_occurrences(walk: Renumbering, numbers: Ints, end: int) -> None:
    if not walk.place:
        walk.starts.fill(walk.variables + 1, 0)
    for number in numbers.span(walk.place, end - walk.place):
        if number:
            walk.starts[abs(number) - 1] += 1
    walk.place = end
    if end == len(numbers):
        for variable in range(walk.variables):
            walk.starts[variable + 1] += walk.starts[variable]
        walk.occurrences.resize(walk.starts[walk.variables])
        walk.stage, walk.place = LISTING, 0


@inline
def list_occurrences(walk: Renumbering, numbers: Ints, end: int) -> None:
    for place in range(walk.place, end):
        if numbers[place]:
            variable = abs(numbers[place]) - 1
            walk.starts[variable] -= 1
            walk.occurrences[walk.starts[variable]] = walk.clause
        else:
            walk.clause = place + 1
    walk.place = end
    if end == len(numbers):
        begin_walk(walk, numbers, abs(numbers[0]) - 1)


@kernel
def begin_walk(walk: Renumbering, numbers: Ints, root: int) -> None:
    walk.stage, walk.place, walk.visited = walk.stage + 1, 0, 0
    walk.order.clear()
    walk.numbers.clear()
    walk.names.fill(walk.variables, 0)
    walk.unwritten.resize(len(numbers))
    for place in range(len(numbers)):
        walk.unwritten[place] = numbers[place]
    name_of(walk, root)


@inline
def name_of(walk: Renumbering, variable: int) -> int:
    if not walk.names[variable]:
        walk.order.append(variable)
        walk.names[variable] = len(walk.order)
    return walk.names[variable]


@kernel
def walk_on(walk: Renumbering, steps: int) -> int:
    """Name the variables that clauses connect with the named ones, and write those clauses. Returns the steps left."""
    while steps > 0 and walk.visited < len(walk.order):
        variable, written = walk.order[walk.visited], len(walk.numbers)
        for slot in range(walk.starts[variable], walk.starts[variable + 1]):
            write_once(walk, walk.occurrences[slot])
        steps -= walk.starts[variable + 1] - walk.starts[variable] + len(walk.numbers) - written
        walk.visited += 1
    return steps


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
