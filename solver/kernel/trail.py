"""Assigning and unassigning.

A variable's reason is NONE for a decision, the other literal for a binary clause, and otherwise the
clause's offset with the top bit set. Reasons of root-level variables are never read.
"""

from solver.kernel.agility import update_agility
from solver.kernel.clauses import literals
from solver.kernel.heap import contains, promote
from solver.kernel.literals import NONE, negation, variable_of
from solver.kernel.runtime import Span, inline, kernel
from solver.kernel.state import State, decision_level
from solver.kernel.vsids import key_of

IN_ARENA = 1 << 31


@inline
def antecedents(state: State, variable: int) -> Span[int]:
    """The false literals that implied a variable. Its own, true literal may be among them."""
    reason = state.reasons[variable]
    return literals(state.arena, reason - IN_ARENA) if reason >= IN_ARENA else state.reasons.span(variable, 1)


@inline
def assign(state: State, literal: int, reason: int) -> None:
    state.values[literal] = 1
    state.values[negation(literal)] = -1
    state.levels[variable_of(literal)] = decision_level(state)
    state.reasons[variable_of(literal)] = reason
    state.trail.append(literal)


@inline
def open_level(state: State, decision: int) -> None:
    state.level_starts.append(len(state.trail))
    assign(state, decision, NONE)


@inline
def decision_at(state: State, level: int) -> int:
    return state.trail[state.level_starts[level - 1]]


@inline
def end_of_level(state: State, level: int) -> int:
    return state.level_starts[level] if level < decision_level(state) else len(state.trail)


@kernel
def backtrack(state: State, level: int) -> None:
    """Undo the levels above this one, saving their phases and returning their variables to the heap."""
    start, flips = end_of_level(state, level), 0
    if state.policy.agility or state.rule.uses_agility:
        update_agility(state, start)
    for literal in state.trail.span(start, len(state.trail) - start):
        variable = variable_of(literal)
        flips += state.phases.saved[variable] ^ (literal & 1)
        state.phases.saved[variable] = literal & 1
        if not contains(state.order.heap, variable):
            promote(state.order.heap, key_of(state, variable))
    state.statistics.flips += flips
    state.statistics.undone += len(state.trail) - start
    retract(state, level)


@kernel
def retract(state: State, level: int) -> None:
    """Undo the levels above this one and no more: enough after assignments that bypassed the heap."""
    start, values = end_of_level(state, level), state.values.whole()
    for literal in state.trail.span(start, len(state.trail) - start):
        values[literal] = values[negation(literal)] = 0
    state.work.scanned += len(state.trail) - start
    state.trail.shrink(start)
    state.level_starts.shrink(level)
    state.propagated = min(state.propagated, start)
