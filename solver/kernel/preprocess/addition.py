"""Bounded variable addition: a new variable turns a product of clauses into a sum.

If the formula has the clause `l or R` for each of m literals l and each of n remainders R, those m * n clauses give
way to the m clauses `x or l` and the n clauses `not x or R` (Manthey, Heule and Biere 2012). Over the old variables
the models stay the same. A pairwise at-most-one constraint becomes a tree, and the search can then learn clauses
about whole groups of its literals.

The product is grown greedily from a frequent literal, the pivot. Among equally good literals it takes the one with
the most paths of three clauses to the pivot, so that the groups follow the problem's structure however it is numbered
(Haberlandt, Green and Heule 2023).
"""

from solver.kernel.clauses import ACTIVITY, GARBAGE, SIZE, allocate, following, has, literals, set_flag
from solver.kernel.heap import Heap, contains, key_for, pop_top, promote, start_heap, top, update
from solver.kernel.lists import Lists, back, cut_back, extend, lay_out
from solver.kernel.literals import NONE, negation, positive, to_dimacs, variable_of
from solver.kernel.proof import Proof, log_added
from solver.kernel.reading import read_clause
from solver.kernel.runtime import Bytes, Ints, Longs, Span, Struct, Words, entry, inline, kernel, struct

PATHS = ACTIVITY  # this technique's use of that word: the paths that have come to the clause
SLICE = 5_000_000  # steps
ROW, LITERAL, CLAUSE, MATCH = range(4)  # a match: CLAUSE is the pivot's clause ROW with LITERAL for the pivot


@struct
class Paths(Struct):
    """How many paths lead from the pivot to each variable, where a step is a clause that two variables share."""

    counts: Longs  # by variable
    reached: Words  # the variables whose count is not 0


@struct
class Addition(Struct):
    variables: int  # it grows
    max_variables: int
    min_saving: int  # in clauses
    steps: int
    budget: int  # in steps
    place: int  # how much of the input is loaded
    arena: Words
    occurrences: Lists  # these may still name garbage clauses
    counts: Words  # by literal, exact
    marks: Bytes  # scratch by literal
    clause: Words  # the clause being built
    pivots: Heap  # of literals
    rows: Words  # the pivot's clauses whose remainders are in the product
    columns: Words  # the literals in the product
    matches: Words  # those of the rows
    tallies: Words  # scratch by literal
    candidates: Words  # the literals that match the most rows
    crossed: Words  # the clauses that paths have come to
    paths_of_one: Paths
    paths_of_two: Paths
    paths_of_three: Paths  # only to those variables that were asked for
    proof: Proof
    numbers: Ints  # the result, as DIMACS literals


@entry
def add_variables(state: Addition, numbers: Ints) -> bool:
    """Do a slice of the work, and return whether all is done. Needs the variables and the limits."""
    pause = state.steps + SLICE
    if not state.steps:
        start(state, numbers)
    while state.steps < pause:
        if state.place < len(numbers):
            load_next(state, numbers)
        elif len(state.pivots.keys) and state.steps < state.budget and state.variables < state.max_variables:
            try_pivot(state)
        else:
            write_result(state)
            return True
    return False


@inline
def start(state: Addition, numbers: Ints) -> None:
    state.counts.fill(2 * state.variables, 0)
    for number in numbers:
        if number:
            state.counts[positive(abs(number) - 1) + (number < 0)] += 1
    lay_out(state.occurrences, state.counts)
    start_heap(state.pivots, 2 * state.max_variables)
    for literal in range(2 * state.variables):
        schedule(state, literal)
    state.counts.fill(2 * state.variables, 0)
    state.tallies.fill(2 * state.variables, 0)
    state.marks.fill(2 * state.variables, 0)
    for paths in (state.paths_of_one, state.paths_of_two, state.paths_of_three):
        paths.counts.fill(state.variables, 0)
    state.steps += 1 + len(numbers) + 8 * state.variables


@inline
def load_next(state: Addition, numbers: Ints) -> None:
    after = read_clause(numbers, state.place, state.clause, state.marks)
    state.place = abs(after)
    state.steps += 1
    if after > 0:
        store(state)


@inline
def write_result(state: Addition) -> None:
    clause = 0
    while clause < len(state.arena):
        if not has(state.arena, clause, GARBAGE):
            for literal in literals(state.arena, clause):
                state.numbers.append(to_dimacs(literal))
            state.numbers.append(0)
        clause = following(state.arena, clause)
    state.steps += len(state.numbers)


@kernel
def store(state: Addition) -> None:
    clause = allocate(state.arena, state.clause, 0)
    for literal in state.clause:
        place = extend(state.occurrences, literal, 1)
        state.occurrences.pool[place] = clause
        state.counts[literal] += 1
    state.steps += 4 * len(state.clause)


@kernel
def discard(state: Addition, clause: int) -> None:
    """It stays in the proof, where it does no harm."""
    if not has(state.arena, clause, GARBAGE):
        set_flag(state.arena, clause, GARBAGE)
        for literal in literals(state.arena, clause):
            state.counts[literal] -= 1
            state.steps += 1


@kernel
def clauses_with(state: Addition, literal: int) -> Span[int]:
    clauses, kept = back(state.occurrences, literal), 0
    state.steps += 2 + len(clauses)
    if len(clauses) > state.counts[literal]:
        for clause in clauses:
            clauses[kept] = clause
            kept += not has(state.arena, clause, GARBAGE)
        cut_back(state.occurrences, literal, kept)
    return back(state.occurrences, literal)


@inline
def priority(state: Addition, literal: int) -> int:
    return key_for(state.pivots, state.counts[literal] << 30, literal)


@kernel
def schedule(state: Addition, literal: int) -> None:
    if contains(state.pivots, literal):
        update(state.pivots, priority(state, literal))
    elif state.counts[literal] > 2:
        promote(state.pivots, priority(state, literal))


@inline
def saving(columns: int, rows: int) -> int:
    return columns * rows - columns - rows


@inline
def try_pivot(state: Addition) -> None:
    pivot, key = top(state.pivots), state.pivots.keys[0]
    pop_top(state.pivots)
    state.steps += 16
    if priority(state, pivot) < key:  # it has lost clauses while it waited
        schedule(state, pivot)
        return
    find_matches(state, pivot)
    state.columns.fill(1, pivot)
    while state.steps < state.budget:
        rows, columns = find_candidates(state), len(state.columns)
        if rows < 2 or saving(columns + 1, rows) <= saving(columns, len(state.rows)):
            break
        add_column(state, nearest_candidate(state, pivot))
    for paths in (state.paths_of_one, state.paths_of_two, state.paths_of_three):
        for variable in paths.reached:
            paths.counts[variable] = 0
        paths.reached.clear()
    if saving(len(state.columns), len(state.rows)) >= state.min_saving:
        replace_product(state, pivot)


@inline
def find_matches(state: Addition, pivot: int) -> None:
    """List the pivot's clauses, and for each those that differ from it only in the pivot."""
    state.rows.clear()
    state.matches.clear()
    for row in clauses_with(state, pivot):
        if state.arena[row + SIZE] > 1 and not has(state.arena, row, GARBAGE) and state.steps < state.budget:
            state.rows.append(row)
            match_row(state, row, pivot)


@inline
def match_row(state: Addition, row: int, pivot: int) -> None:
    arena, rarest, first = state.arena, NONE, len(state.matches)
    for literal in literals(arena, row):
        if literal != pivot:
            state.marks[literal] = 1
            if rarest == NONE or state.counts[literal] < state.counts[rarest]:
                rarest = literal
    for clause in clauses_with(state, rarest):
        other = (
            NONE if clause == row or arena[clause + SIZE] != arena[row + SIZE] else unmarked(state, clause)
        )
        if other == NONE or other == negation(pivot):
            continue
        if other == pivot or state.tallies[other]:  # a copy of another clause
            discard(state, clause)
        else:
            state.tallies[other] = 1
            state.matches.append(row)
            state.matches.append(other)
            state.matches.append(clause)
    for match in range(first, len(state.matches), MATCH):
        state.tallies[state.matches[match + LITERAL]] = 0
    for literal in literals(arena, row):
        state.marks[literal] = 0
    state.steps += 2 * arena[row + SIZE]


@inline
def unmarked(state: Addition, clause: int) -> int:
    """The clause's only literal without a mark, or NONE if it has several."""
    found = NONE
    for literal in literals(state.arena, clause):
        state.steps += 1
        if not state.marks[literal]:
            if found != NONE:
                return NONE
            found = literal
    return found


@inline
def find_candidates(state: Addition) -> int:
    """List the literals outside the product that match the most rows, and return how many rows that is."""
    matches, most = state.matches, 0
    for match in range(0, len(matches), MATCH):
        state.tallies[matches[match + LITERAL]] += 1
    for literal in state.columns:
        state.tallies[literal] = 0
    for match in range(0, len(matches), MATCH):
        literal = matches[match + LITERAL]
        if state.tallies[literal] > most:
            most = state.tallies[literal]
            state.candidates.clear()
        if state.tallies[literal] == most > 0:
            state.candidates.append(literal)
        state.tallies[literal] = 0
    state.steps += len(matches) >> 1
    return most


@inline
def nearest_candidate(state: Addition, pivot: int) -> int:
    """The one with the most paths to the pivot, and of those the nearest in number."""
    best, most = state.candidates[0], -1
    if len(state.candidates) > 1:
        for literal in state.candidates:
            paths = paths_to(state, variable_of(literal), variable_of(pivot))
            if paths > most or (paths == most and abs(literal - pivot) < abs(best - pivot)):
                best, most = literal, paths
    return best


@inline
def paths_to(state: Addition, variable: int, pivot: int) -> int:
    one, two, three = state.paths_of_one, state.paths_of_two, state.paths_of_three
    if not len(one.reached):
        enter_clauses(state, pivot, 1)
        leave_clauses(state, one)
        for neighbour in one.reached:
            enter_clauses(state, neighbour, one.counts[neighbour])
        leave_clauses(state, two)
    if not three.counts[variable] and state.steps < state.budget:
        three.reached.append(variable)
        for sign in range(2):
            for clause in clauses_with(state, positive(variable) + sign):
                for literal in literals(state.arena, clause):
                    three.counts[variable] += two.counts[variable_of(literal)]
                state.steps += state.arena[clause + SIZE]
    return three.counts[variable]


@kernel
def enter_clauses(state: Addition, variable: int, paths: int) -> None:
    """Lead so many paths that end in a variable into each of its clauses."""
    for sign in range(2):
        for clause in clauses_with(state, positive(variable) + sign):
            if not state.arena[clause + PATHS]:
                state.crossed.append(clause)
            state.arena[clause + PATHS] += paths


@kernel
def leave_clauses(state: Addition, paths: Paths) -> None:
    """Lead those paths on to each variable of their clauses."""
    for clause in state.crossed:
        for literal in literals(state.arena, clause):
            if not paths.counts[variable_of(literal)]:
                paths.reached.append(variable_of(literal))
            paths.counts[variable_of(literal)] += state.arena[clause + PATHS]
        state.arena[clause + PATHS] = 0
        state.steps += state.arena[clause + SIZE]
    state.crossed.clear()


@inline
def add_column(state: Addition, literal: int) -> None:
    """Keep only the rows that it matches. Rows and matches are in the same order."""
    matches, kept, row = state.matches, 0, 0
    state.columns.append(literal)
    state.rows.clear()
    for match in range(0, len(matches), MATCH):
        if matches[match + LITERAL] == literal:
            state.rows.append(matches[match + ROW])
    for match in range(0, len(matches), MATCH):
        if row + 1 < len(state.rows) and matches[match + ROW] == state.rows[row + 1]:
            row += 1
        if matches[match + ROW] == state.rows[row]:
            for field in range(MATCH):
                matches[kept + field] = matches[match + field]
            kept += MATCH
    state.steps += len(matches) >> 1
    matches.shrink(kept)


@inline
def replace_product(state: Addition, pivot: int) -> None:
    """The new literal leads each new clause, which makes that a RAT step of the proof."""
    fresh = new_variable(state)
    for literal in state.columns:
        state.clause.fill(1, fresh)
        state.clause.append(literal)
        derive(state)
        state.marks[literal] = 1
    for match in range(0, len(state.matches), MATCH):
        if state.marks[state.matches[match + LITERAL]]:
            discard(state, state.matches[match + CLAUSE])
    for row in state.rows:
        state.clause.fill(1, negation(fresh))
        for literal in literals(state.arena, row):
            if literal != pivot:
                state.clause.append(literal)
        derive(state)
        discard(state, row)
    for literal in state.columns:
        state.marks[literal] = 0
    for literal in (pivot, fresh, negation(fresh)):
        schedule(state, literal)


@inline
def derive(state: Addition) -> None:
    log_added(state.proof, state.clause.whole())
    store(state)


@inline
def new_variable(state: Addition) -> int:
    """Returns its positive literal."""
    for _ in range(2):
        state.counts.append(0)
        state.tallies.append(0)
        state.marks.append(0)
        for _ in range(4):  # the head of an empty list
            state.occurrences.heads.append(0)
    for paths in (state.paths_of_one, state.paths_of_two, state.paths_of_three):
        paths.counts.append(0)
    state.variables += 1
    return positive(state.variables - 1)
