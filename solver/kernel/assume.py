"""Assumptions: literals that one call of an incremental solver takes to be true (Eén and Sörensson 2003).

They are decided in their order, before anything else. One that is already true opens no level.
"""

from solver.kernel.runtime import inline, kernel
from solver.kernel.state import REFUTED, State, decision_level
from solver.kernel.trail import open_level


@inline
def assumed_levels(state: State) -> int:
    """How many of the trail's levels were opened for assumptions."""
    met = state.assumptions.met
    while len(met) and met[len(met) - 1] > decision_level(state):
        met.pop()
    return met[len(met) - 1] if len(met) else 0


@inline
def assumption_due(state: State) -> bool:
    assumed_levels(state)  # which forgets those that a backjump has undone
    return len(state.assumptions.met) < len(state.assumptions.literals)


@kernel
def assume_next(state: State) -> None:
    literal = state.assumptions.literals[len(state.assumptions.met)]
    if state.values[literal] < 0:
        state.status = REFUTED
        return
    if not state.values[literal]:
        open_level(state, literal)
        state.restarts.entered[decision_level(state)] = state.restarts.clock
    state.assumptions.met.append(decision_level(state))
