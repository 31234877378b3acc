"""Garbage collection: close the arena's gaps, then mend the watches and reasons that point into it."""

from solver.kernel.clauses import GARBAGE, HEADER, LEARNED, SIZE, following, has, literals, set_flag
from solver.kernel.lists import back, cut_back, defragment
from solver.kernel.literals import NONE, variable_of
from solver.kernel.proof import log_deleted
from solver.kernel.runtime import inline, kernel
from solver.kernel.state import State
from solver.kernel.trail import IN_ARENA
from solver.kernel.watches import watch_clause


@inline
def discard(state: State, clause: int) -> None:
    """Mark a clause for the next collection. Until then it stays watched, and in the proof."""
    set_flag(state.arena, clause, GARBAGE)
    state.reduction.first_garbage = min(state.reduction.first_garbage, clause)


@kernel
def implied_variable(state: State, clause: int) -> int:
    """The variable, above the root level, whose reason the clause is; or NONE."""
    for literal in state.arena.span(clause + HEADER, 2):
        variable = variable_of(literal)
        if (
            state.values[literal] > 0
            and state.reasons[variable] == IN_ARENA + clause
            and state.levels[variable]
        ):
            return variable
    return NONE


@kernel
def collect(state: State) -> None:
    """No garbage clause may be a reason above the root level."""
    arena, start = state.arena, state.reduction.first_garbage
    if start == NONE:
        return
    unwatch_from(state, start)
    while len(state.learned) and state.learned[len(state.learned) - 1] >= start:
        state.learned.pop()
    clause, free = start, start
    while clause < len(arena):
        after = following(arena, clause)
        if has(arena, clause, GARBAGE):
            if arena[clause + SIZE] > 2:  # else TINISAT's copy of a binary clause, which stays
                log_deleted(state.proof, literals(arena, clause))
        else:
            move(state, clause, free)
            free += after - clause
        clause = after
    state.work.scanned += (free - start) >> 1
    arena.shrink(free)
    state.reduction.first_garbage = NONE
    state.order.cursor = NONE
    defragment(state.watches)


@inline
def unwatch_from(state: State, start: int) -> None:
    for literal in range(2 * state.variables):
        watches, kept = back(state.watches, literal), 0
        for place in range(0, len(watches), 2):
            watches[kept], watches[kept + 1] = watches[place], watches[place + 1]
            kept += 2 * (watches[place + 1] < start)
        cut_back(state.watches, literal, kept)
        state.work.scanned += 4 + (len(watches) >> 1)


@inline
def move(state: State, clause: int, destination: int) -> None:
    arena, implied = state.arena, implied_variable(state, clause)
    if implied != NONE:
        state.reasons[implied] = IN_ARENA + destination
    for place in range(following(arena, clause) - clause):
        arena[destination + place] = arena[clause + place]
    if arena[destination + SIZE] > 2:
        watch_clause(state, destination)
    if has(arena, destination, LEARNED):
        state.learned.append(destination)
