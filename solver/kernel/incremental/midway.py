"""Adding a clause under a trail, of which only as much is undone as the clause needs.

A program that enumerates models forbids each by a clause, and the next model is usually a few decisions away
(Nadel 2022, incremental lazy backtracking).
"""

from solver.kernel.adding import add_at_root
from solver.kernel.literals import NONE, negation, variable_of
from solver.kernel.proof import log_added
from solver.kernel.runtime import inline, kernel
from solver.kernel.state import State
from solver.kernel.trail import assign, backtrack
from solver.kernel.watches import attach


@kernel
def add_midway(state: State) -> None:
    """Like `add_at_root`, at any level."""
    clause = state.clause
    if not shorten(state):
        clause.clear()
        return
    if len(clause) < 2:
        backtrack(state, 0)
        add_at_root(state, 0)
        return
    log_added(state.proof, clause.whole())
    bring_latest_to(state, 0)
    bring_latest_to(state, 1)
    first, second = false_since(state, clause[0]), false_since(state, clause[1])
    if second == NONE or (state.values[clause[0]] > 0 and state.levels[variable_of(clause[0])] <= second):
        attach(state, 0)
    elif first == second:
        backtrack(state, second - 1)
        attach(state, 0)
    else:
        backtrack(state, second)
        assign(state, clause[0], attach(state, 0))


@inline
def shorten(state: State) -> bool:
    """Drop repeats, and literals that are false at the root. False if the clause always holds."""
    clause, seen, kept, needed = state.clause, state.loading.seen, 0, True
    for literal in clause:
        at_root = 0 if state.levels[variable_of(literal)] else state.values[literal]
        needed &= at_root <= 0 and not seen[negation(literal)]
        if not (at_root or seen[literal]):
            seen[literal] = 1
            clause[kept] = literal
            kept += 1
    clause.shrink(kept)
    for literal in clause:
        seen[literal] = 0
    return needed


@inline
def false_since(state: State, literal: int) -> int:
    """The level at which it became false; or NONE, which is above all levels."""
    return state.levels[variable_of(literal)] if state.values[literal] < 0 else NONE


@inline
def bring_latest_to(state: State, start: int) -> None:
    """Of the literals from this place on, the best to watch."""
    clause, best, latest = state.clause, start, -1
    for place in range(start, len(clause)):
        level = false_since(state, clause[place])
        if level > latest:
            best, latest = place, level
    clause[start], clause[best] = clause[best], clause[start]
