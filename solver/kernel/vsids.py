"""VSIDS as in MiniSat: bump by an increment that grows, rather than decay every score."""

from solver.kernel.heap import contains, key_for, pop_top, promote, start_heap, top
from solver.kernel.literals import NONE, positive
from solver.kernel.random import uniform
from solver.kernel.runtime import bits_of, inline, kernel
from solver.kernel.state import State

MAX_INCREMENT = 1e150
BLUR = 16  # places by which the seed may move a variable in the initial order


@inline
def weighted(state: State, variable: int, score: float) -> int:
    """A number that is ordered as the score is, once the variable's priority has multiplied it."""
    priorities = state.order.priorities
    return bits_of(score) + (priorities[variable] if variable < len(priorities) else 0)


@inline
def key_of(state: State, variable: int) -> int:
    """The variable's place in the order of decisions: the highest key is decided first."""
    return key_for(state.order.heap, weighted(state, variable, state.order.scores[variable]), variable)


@inline
def start_scores(state: State) -> None:
    """Late variables come first, since encoders tend to number outputs last. The seed blurs that order."""
    state.order.increment = 1.0
    state.order.scores.resize(state.variables)
    for variable in range(state.variables):
        state.order.scores[variable] = 1e-12 * (variable + BLUR * uniform(state.random))


@inline
def set_score(state: State, variable: int, score: float) -> None:
    state.order.scores[variable] = score
    state.work.bumps += 1
    if contains(state.order.heap, variable):
        promote(state.order.heap, key_of(state, variable))


@kernel
def bump_variables(state: State) -> None:
    for variable in state.analysis.met:
        set_score(state, variable, state.order.scores[variable] + state.order.increment)


@kernel
def decay_scores(state: State, decay: float) -> None:
    order = state.order
    order.increment = min(order.increment / decay, 1e300)
    if order.increment < MAX_INCREMENT:
        return
    for variable in range(len(order.scores)):
        order.scores[variable] /= order.increment
    for literal in range(len(order.literal_scores)):
        order.literal_scores[literal] /= order.increment
    order.increment = 1.0
    rebuild_heap(state)


@kernel
def rebuild_heap(state: State) -> None:
    start_heap(state.order.heap, len(state.order.scores))
    for variable in range(state.variables - 1, -1, -1):
        if not state.values[positive(variable)]:
            promote(state.order.heap, key_of(state, variable))
    state.work.scanned += 2 * state.variables


@kernel
def best_unassigned(state: State) -> int:
    """The variable to decide next, or NONE. It stays in the heap; assigned ones above it leave."""
    heap = state.order.heap
    while len(heap.keys):
        if not state.values[positive(top(heap))]:
            return top(heap)
        pop_top(heap)
    return NONE
