"""Backward subsumption, and strengthening by self-subsuming resolution."""

from solver.kernel.clauses import GARBAGE, SIGNATURE, SIZE, following, has, literals
from solver.kernel.lists import back
from solver.kernel.literals import NONE, negation, variable_of
from solver.kernel.preprocess.database import remove_clause, set_marks, strengthen
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.runtime import inline, kernel

MAX_OCCURRENCES = 1000


@kernel
def choose_suspects(state: Simplifier) -> None:
    """A clause can subsume a new one only if each of its variables is in some new clause."""
    arena, clause = state.arena, 0
    while clause < len(arena):
        suspect = not has(arena, clause, GARBAGE)
        for literal in literals(arena, clause):
            suspect = suspect and state.fresh[variable_of(literal)] != 0
        if suspect:
            state.suspects.append(clause)
        clause = following(arena, clause)
    state.fresh.fill(state.variables, 0)
    state.subsumed_to = len(arena)
    state.steps += len(arena) >> 2


@inline
def occurrences_of(state: Simplifier, literal: int) -> int:
    return state.counts[literal] + state.counts[negation(literal)]


@kernel
def subsume_with(state: Simplifier, clause: int) -> None:
    """Remove the clauses that this one subsumes, and shorten those that it subsumes but for one negation."""
    arena = state.arena
    if has(arena, clause, GARBAGE):
        return
    rarest = literals(arena, clause)[0]
    for literal in literals(arena, clause):
        if occurrences_of(state, literal) < occurrences_of(state, rarest):
            rarest = literal
    if occurrences_of(state, rarest) > MAX_OCCURRENCES:
        return
    state.visiting.clear()
    for sign in range(2):
        others, signature = back(state.occurrences, rarest ^ sign), arena[clause + SIGNATURE]
        state.steps += 2 + len(others)
        for other in others:
            if (
                not signature & ~arena[other + SIGNATURE]
                and other != clause
                and not has(arena, other, GARBAGE)
            ):
                state.visiting.append(other)
    set_marks(state, clause, 1)
    for other in state.visiting:
        compare(state, arena[clause + SIZE], other)
    set_marks(state, clause, 0)


@inline
def compare(state: Simplifier, marked: int, other: int) -> None:
    shared, opposed = 0, NONE
    for literal in literals(state.arena, other):
        shared += state.marks[literal]
        if state.marks[negation(literal)]:
            opposed = literal
    state.steps += state.arena[other + SIZE]
    if shared == marked:
        remove_clause(state, other)
    elif shared == marked - 1 and opposed != NONE:
        strengthen(state, other, opposed)
