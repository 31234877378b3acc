"""Gaussian elimination on the parity constraints that clauses spell out.

Resolution needs exponentially many steps on some systems of XORs (Urquhart 1987), which linear algebra solves at once.
A constraint with a variable that no other has can always be met, so those are dropped first. What is left becomes a
matrix of bits, and its reduced rows of up to two variables become clauses. None of this is logged in a proof.
"""

from solver.kernel.clauses import GARBAGE, SIGNATURE, SIZE, clear_flag, following, has, literals, set_flag
from solver.kernel.lists import back, extend, lay_out
from solver.kernel.literals import NONE, positive, variable_of
from solver.kernel.preprocess.database import add_clause
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.preprocess.subsume import occurrences_of
from solver.kernel.runtime import Span, inline, kernel

LONGEST = 12  # variables of a constraint
SEEN = 32  # a clause's flag once its variables have been looked at
WORDS_PER_STEP = 8  # that adding rows handles in the time of a step


@kernel
def reason_on_parity(state: Simplifier) -> None:
    only_parity = find_constraints(state)
    drop_loose_constraints(state)
    parity = state.parity
    number_columns(state)
    rows, parity.width = len(parity.rows), (len(parity.variables) >> 6) + 1
    # Sparse rows stay sparse for long, so most systems take far less than the worst case.
    if rows and rows * parity.width < state.solving_parity * (state.budget >> 3):
        fill_matrix(state)
        if reduce_rows(state):
            for row in range(rows):
                derive_clauses(state, row_of(state, row), only_parity and state.may_choose)


@inline
def find_constraints(state: Simplifier) -> bool:
    """Note one clause of each, and return whether every clause belongs to one."""
    arena, clause, only_parity = state.arena, 0, True
    while clause < len(arena):
        if not has(arena, clause, GARBAGE | SEEN):
            in_time = state.steps < state.stage_ends
            if in_time and 3 <= arena[clause + SIZE] <= LONGEST and is_complete(state, clause):
                state.parity.constraints.append(clause)
            else:
                only_parity = False
        clear_flag(arena, clause, SEEN)
        clause = following(arena, clause)
    state.steps += len(arena) >> 3
    return only_parity


@inline
def is_odd(members: Span[int]) -> int:
    """What the variables sum to, under the constraint that has this clause."""
    odd = 1
    for literal in members:
        odd ^= literal & 1
    return odd


@inline
def is_complete(state: Simplifier, clause: int) -> bool:
    """Whether all the clauses on these variables with this parity of signs are there."""
    arena, members = state.arena, literals(state.arena, clause)
    rarest = members[0]
    for literal in members:
        if min(state.counts[literal], state.counts[literal ^ 1]) < 1 << len(members) - 2:
            return False
        if occurrences_of(state, literal) < occurrences_of(state, rarest):
            rarest = literal
    for place in range(len(members)):
        state.marks[members[place]] = state.marks[members[place] ^ 1] = place + 1
    patterns, found = state.parity.patterns, 0
    patterns.fill(1 << len(members), 0)
    for sign in range(2):
        for other in back(state.occurrences, rarest ^ sign):
            alike = arena[other + SIGNATURE] == arena[clause + SIGNATURE] and arena[other + SIZE] == len(
                members
            )
            pattern = (
                pattern_of(state, other)
                if alike and other >= clause and not has(arena, other, GARBAGE)
                else NONE
            )
            if pattern != NONE and is_odd(literals(arena, other)) == is_odd(members):
                set_flag(arena, other, SEEN)
                found += not patterns[pattern]
                patterns[pattern] = 1
    state.steps += 4 + occurrences_of(state, rarest)
    for literal in members:
        state.marks[literal] = state.marks[literal ^ 1] = 0
    return found == 1 << len(members) - 1


@inline
def pattern_of(state: Simplifier, clause: int) -> int:
    """A bit for each negative literal; NONE unless every variable is marked."""
    pattern = 0
    for literal in literals(state.arena, clause):
        if not state.marks[literal]:
            return NONE
        pattern |= (literal & 1) << state.marks[literal] - 1
    return pattern


@inline
def drop_loose_constraints(state: Simplifier) -> None:
    parity, loose = state.parity, state.visiting
    parity.uses.fill(state.variables if len(parity.constraints) else 0, 0)
    for clause in parity.constraints:
        for literal in literals(state.arena, clause):
            parity.uses[variable_of(literal)] += 1
    lay_out(parity.occurrences, parity.uses)
    loose.clear()
    for number in range(len(parity.constraints)):
        for literal in literals(state.arena, parity.constraints[number]):
            parity.occurrences.pool[extend(parity.occurrences, variable_of(literal), 1)] = number
            if parity.uses[variable_of(literal)] == 1:
                loose.append(variable_of(literal))
    for variable in loose:
        for number in back(parity.occurrences, variable):
            if parity.constraints[number] != NONE:
                for literal in literals(state.arena, parity.constraints[number]):
                    parity.uses[variable_of(literal)] -= 1
                    if parity.uses[variable_of(literal)] == 1:
                        loose.append(variable_of(literal))
                parity.constraints[number] = NONE
    state.steps += 16 * len(parity.constraints)


@inline
def number_columns(state: Simplifier) -> None:
    """`uses` then gives each variable's column."""
    parity = state.parity
    for clause in parity.constraints:
        if clause != NONE:
            parity.rows.append(clause)
    for variable in range(len(parity.uses)):
        if parity.uses[variable]:
            parity.uses[variable] = len(parity.variables)
            parity.variables.append(variable)


@inline
def row_of(state: Simplifier, row: int) -> Span[int]:
    """A bit for each column, and then one for their sum."""
    return state.parity.matrix.span(row * state.parity.width, state.parity.width)


@inline
def bit_of(row: Span[int], column: int) -> int:
    return row[column >> 6] >> (column & 63) & 1


@inline
def fill_matrix(state: Simplifier) -> None:
    parity, last = state.parity, len(state.parity.variables)
    parity.matrix.fill(len(parity.rows) * parity.width, 0)
    for number in range(len(parity.rows)):
        row, members = row_of(state, number), literals(state.arena, parity.rows[number])
        row[last >> 6] = is_odd(members) << (last & 63)
        for literal in members:
            column = parity.uses[variable_of(literal)]
            row[column >> 6] |= 1 << (column & 63)


@inline
def reduce_rows(state: Simplifier) -> bool:
    """Gauss and Jordan's method. Returns whether it ended within the budget."""
    parity = state.parity
    for number in range(len(parity.rows)):
        row = row_of(state, number)
        column = next_column(state, row, 0)
        for other in range(len(parity.rows) if column != NONE else 0):
            target = row_of(state, other)
            if other != number and bit_of(target, column):
                for word in range(column >> 6, parity.width):
                    target[word] ^= row[word]
                state.steps += 1 + parity.width // WORDS_PER_STEP
        state.steps += len(parity.rows) >> 1
        if state.steps > state.stage_ends:
            return False
    return True


@kernel
def next_column(state: Simplifier, row: Span[int], column: int) -> int:
    """The first variable of the row from this column on, or NONE."""
    while column < len(state.parity.variables) and not bit_of(row, column):
        column = column + 1 if row[column >> 6] else (column | 63) + 1
    return column if column < len(state.parity.variables) else NONE


@inline
def derive_clauses(state: Simplifier, row: Span[int], may_choose: bool) -> None:
    """`may_choose` says that any solution will do, so that the free variables are set false."""
    variables, odd = state.parity.variables, bit_of(row, len(state.parity.variables))
    first = next_column(state, row, 0)
    if first == NONE:
        state.inconsistent |= odd != 0
        return
    second = next_column(state, row, first + 1)
    if second == NONE or may_choose:
        add_unit(state, positive(variables[first]) + 1 - odd)
        while second != NONE:
            add_unit(state, positive(variables[second]) + 1)
            second = next_column(state, row, second + 1)
    elif next_column(state, row, second + 1) == NONE:
        for sign in range(2):
            state.clause.fill(1, positive(variables[first]) + sign)
            state.clause.append(positive(variables[second]) + (sign ^ odd ^ 1))
            add_clause(state, True)


@kernel
def add_unit(state: Simplifier, literal: int) -> None:
    state.clause.fill(1, literal)
    add_clause(state, True)
