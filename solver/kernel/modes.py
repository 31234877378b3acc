"""`alternate`: turns of a rapid and a stable mode, each with its own scores (Oh 2015; Kissat)."""

from solver.kernel.runtime import inline, kernel
from solver.kernel.settings import ALTERNATE
from solver.kernel.state import State, ticks
from solver.kernel.vsids import rebuild_heap


@inline
def is_rapid(state: State) -> bool:
    return state.policy.kind == ALTERNATE and not state.modes.stable


@inline
def switch_due(state: State) -> bool:
    """The first rapid turn is measured in conflicts; the rest in ticks, so that the shares are of time."""
    if state.policy.kind != ALTERNATE:
        return False
    return (
        ticks(state) >= state.modes.ends
        if state.modes.switches
        else state.conflicts - state.modes.first_conflict >= state.policy.first
    )


@kernel
def switch_mode(state: State) -> None:
    """Change mode, at the root level. The n-th pair of turns is n² times as long as the first."""
    modes, order, share = state.modes, state.order, state.policy.stable_share
    if not modes.switches:
        modes.first_length = ticks(state) - modes.first_tick
    modes.switches += 1
    modes.stable = not modes.stable
    length = float(modes.first_length) * (modes.switches // 2 + 1) ** 2
    modes.ends = ticks(state) + int(min(length * (share / (1 - share) if modes.stable else 1.0), 1e18))
    for variable in range(state.variables):
        order.scores[variable], modes.other_scores[variable] = (
            modes.other_scores[variable],
            order.scores[variable],
        )
    order.increment, modes.other_increment = modes.other_increment, order.increment
    rebuild_heap(state)
