"""Making a decision."""

from solver.kernel.chb import WITHOUT_CONFLICT, reward_level
from solver.kernel.literals import positive
from solver.kernel.phases import as_forced, phased
from solver.kernel.random import below, uniform
from solver.kernel.runtime import inline
from solver.kernel.settings import TINISAT
from solver.kernel.state import State, decision_level
from solver.kernel.tinisat import better_literal, tinisat_decision
from solver.kernel.trail import open_level
from solver.kernel.vsids import best_unassigned


@inline
def decide(state: State) -> None:
    """Open a new level. Some variable must be unassigned."""
    state.decisions += 1
    if state.history.active:
        reward_level(state, WITHOUT_CONFLICT)
    at_random = state.policy.random > 0 and uniform(state.random) < state.policy.random
    if state.policy.branching == TINISAT:
        literal = better_literal(state, random_unassigned(state)) if at_random else tinisat_decision(state)
    else:
        literal = phased(state, random_unassigned(state) if at_random else best_unassigned(state))
    open_level(state, as_forced(state, literal))
    state.restarts.entered[decision_level(state)] = state.restarts.clock


@inline
def random_unassigned(state: State) -> int:
    heap = state.order.heap
    while True:
        state.work.bumps += 1
        variable = heap.keys[below(state.random, len(heap.keys))] & heap.mask
        if not state.values[positive(variable)]:
            return variable
