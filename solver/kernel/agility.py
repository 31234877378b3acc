"""Agility as a brake on restarts (Biere 2008; PicoSAT).

Agility is a moving average of how often an assignment flips its variable's saved phase. A search that flips
many is already moving, and needs no restart: one that falls due then is skipped, and the schedule goes on.
PicoSAT updates the average as it makes an assignment. Here that waits until the assignment is undone, which
keeps it out of propagation.
"""

from solver.kernel.literals import variable_of
from solver.kernel.runtime import inline, kernel
from solver.kernel.schedule import is_outer_restart
from solver.kernel.state import State

SPAN = 10_000  # of the average, in assignments
OUTER_LIMIT_FACTOR = 1.25  # PicoSAT skips an inner restart from 0.2 on, and an outer one from 0.25


@kernel
def update_agility(state: State, start: int) -> None:
    """Take in the trail from this place on, before its phases are saved. A first assignment flips nothing."""
    agility = state.restarts.agility
    if len(agility.assigned) != state.variables:  # at first, and when sweeping has renumbered them
        agility.assigned.fill(state.variables, 0)
    for literal in state.trail.span(start, len(state.trail) - start):
        variable = variable_of(literal)
        if agility.assigned[variable]:
            flipped = state.phases.saved[variable] ^ (literal & 1)
            agility.value += (flipped - agility.value) * (1 / SPAN)
        agility.assigned[variable] = 1
    state.work.scanned += len(state.trail) - start


@inline
def is_agile(state: State) -> bool:
    factor = OUTER_LIMIT_FACTOR if is_outer_restart(state.restarts.schedule, state.policy) else 1.0
    return 0 < factor * state.policy.agility <= state.restarts.agility.value
