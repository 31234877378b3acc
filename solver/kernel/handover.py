"""Carrying what the search has learned over to a simplified formula, whose variables are numbered afresh."""

from solver.kernel.adding import add_at_root
from solver.kernel.chb import leave_chb
from solver.kernel.clauses import ACTIVITY, FLAGS, LEARNED, SIZE, literals
from solver.kernel.literals import NONE
from solver.kernel.proof import log_added, log_deleted
from solver.kernel.runtime import Longs, Span, Struct, Words, entry, kernel, struct
from solver.kernel.state import State
from solver.kernel.trail import end_of_level
from solver.kernel.vsids import rebuild_heap

ELIMINATED, FALSE, TRUE = range(-3, 0)  # what a literal may have become, other than a literal


@struct
class LearnedClauses(Struct):
    """A copy of a search's learned clauses."""

    arena: Words
    learned: Words
    binaries: Words
    images: Longs  # by literal of that search: what it has become


@entry
def close_proof(state: State) -> None:
    """Log the root level's units, and the deletion of the learned clauses, before a search is put aside."""
    for place in range(end_of_level(state, 0)):
        log_added(state.proof, state.trail.span(place, 1))
    for clause in state.learned:
        if state.arena[clause + SIZE] > 2:
            log_deleted(state.proof, literals(state.arena, clause))


@entry
def put_aside(state: State) -> None:
    """Before the search is loaded with another formula. CHB starts afresh there."""
    leave_chb(state)
    state.history.resting_scores.clear()
    state.history.last_conflict.clear()


@entry
def import_learned(state: State, earlier: LearnedClauses) -> None:
    """Add the clauses that still mean something to a search that has just been loaded."""
    for place in range(0, len(earlier.binaries), 2):
        if translate(state, earlier, earlier.binaries.span(place, 2)):
            add_at_root(state, LEARNED)
    arena = earlier.arena
    for clause in earlier.learned:
        if arena[clause + SIZE] > 2 and translate(state, earlier, literals(arena, clause)):
            copy = add_at_root(state, arena[clause + FLAGS])
            if copy != NONE:
                state.arena[copy + ACTIVITY] = arena[clause + ACTIVITY]
                state.learned.append(copy)
    state.work.loaded += len(arena) >> 2
    state.order.cursor = NONE
    rebuild_heap(state)


@kernel
def translate(state: State, earlier: LearnedClauses, members: Span[int]) -> bool:
    """Put the clause's image into `state.clause`. False if it has become true, or has lost a variable."""
    state.clause.clear()
    for member in members:
        literal = earlier.images[member]
        if literal >= 0:
            state.clause.append(literal)
        elif literal != FALSE:
            return False
    return True
