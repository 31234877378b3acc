"""Trail reuse: how many levels a restart may keep (van der Tak, Ramos and Heule 2011).

The paper walks the variables in order of activity, which a heap cannot do cheaply. The same levels follow
from one pass down the trail, since all that matters is whether certain decisions outrank everything that
is assigned later or not at all. Each function runs at the backjump level, before the learned clause asserts.
"""

from solver.kernel.assume import assumed_levels
from solver.kernel.literals import variable_of
from solver.kernel.random import below
from solver.kernel.runtime import inline, kernel
from solver.kernel.settings import MATCHING, PERMUTED, RANDOM_JUMP, REUSED
from solver.kernel.state import State, decision_level
from solver.kernel.trail import decision_at, end_of_level
from solver.kernel.vsids import best_unassigned, key_of


@kernel
def reusable_levels(state: State) -> int:
    if state.policy.reuse == RANDOM_JUMP:  # section 2.3 of the paper: to any level below the backjump's
        return below(state.random, decision_level(state))
    if state.policy.reuse == MATCHING:
        return matching_level(state, reused_level(state))
    if state.policy.reuse == PERMUTED:
        return permuted_level(state, reused_level(state))
    return reused_level(state) if state.policy.reuse == REUSED else 0


@inline
def decision_key(state: State, level: int) -> int:
    return key_of(state, variable_of(decision_at(state, level)))


@kernel
def reused_level(state: State) -> int:
    """Keep decisions while they outrank the best unassigned variable. The other two never keep more.

    Leaves in `floors`, for each level kept, the lowest key among the decisions up to it.
    """
    rival, floors = key_of(state, best_unassigned(state)), state.restarts.floors
    level = assumed_levels(state)
    floors.fill(level + 1, 0x7FFFFFFFFFFFFFFF)
    while level < decision_level(state) and decision_key(state, level + 1) > rival:
        floors.append(min(floors[level], decision_key(state, level + 1)))
        level += 1
    state.work.scanned += 2 * level
    return level


@kernel
def highest_key(state: State, start: int, end: int) -> int:
    highest = 0
    for literal in state.trail.span(start, end - start):
        highest = max(highest, key_of(state, variable_of(literal)))
    state.work.scanned += end - start
    return highest


@inline
def permuted_level(state: State, level: int) -> int:
    """The last level such that every decision up to it outranks every variable assigned after it."""
    rival, end = 0, len(state.trail)
    while level:
        rival = max(rival, highest_key(state, end_of_level(state, level), end))
        if state.restarts.floors[level] > rival:
            break
        end = end_of_level(state, level)
        level -= 1
    return level


@inline
def matching_level(state: State, limit: int) -> int:
    """The last level such that each decision up to it outranks every variable assigned after that decision."""
    rival, end, kept = 0, len(state.trail), limit
    for level in range(limit, 0, -1):
        start = state.level_starts[level - 1]
        rival = max(rival, highest_key(state, start, end))
        if decision_key(state, level) < rival:
            kept = level - 1
        end = start
    return kept
