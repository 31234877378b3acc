"""Which value a decision gives its variable."""

from solver.kernel.literals import NONE, positive, variable_of
from solver.kernel.runtime import Bytes, inline, kernel
from solver.kernel.settings import ALTERNATE, SAVED, TARGET
from solver.kernel.state import State


@inline
def follows_target(state: State) -> bool:
    """`alternate` follows target phases in its stable mode only."""
    return state.policy.phase == TARGET and (state.modes.stable or state.policy.kind != ALTERNATE)


@inline
def phased(state: State, variable: int) -> int:
    if follows_target(state):
        return positive(variable) + state.phases.target[variable]
    if state.policy.phase == SAVED or state.policy.phase == TARGET:
        return positive(variable) + state.phases.saved[variable]
    return positive(variable) + state.phases.initial[variable]


@inline
def as_forced(state: State, literal: int) -> int:
    forced, variable = state.phases.forced, variable_of(literal)
    return forced[variable] if variable < len(forced) and forced[variable] != NONE else literal


@kernel
def update_target(state: State) -> None:
    """At a conflict: if the levels below it are the longest so far, aim for them (Biere and Fleury 2020)."""
    size = state.level_starts[len(state.level_starts) - 1]
    if size > state.phases.target_size:
        state.phases.target_size = size
        state.work.scanned += size
        for literal in state.trail.span(0, size):
            state.phases.target[variable_of(literal)] = literal & 1


@kernel
def copy_phases(source: Bytes, destination: Bytes) -> None:
    destination.resize(len(source))
    for variable in range(len(source)):
        destination[variable] = source[variable]
