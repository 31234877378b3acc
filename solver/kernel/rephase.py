"""Rephasing (Biere and Fleury 2020): now and then, start again from other phases."""

from solver.kernel.modes import is_rapid
from solver.kernel.phases import copy_phases
from solver.kernel.runtime import inline, kernel
from solver.kernel.settings import TARGET
from solver.kernel.state import State
from solver.kernel.walk import walk


@inline
def rephase_due(state: State) -> bool:
    return state.policy.rephase > 0 and state.conflicts >= state.phases.next_rephase and not is_rapid(state)


@kernel
def rephase(state: State) -> None:
    """In turn: walk from the best phases, twice; the initial ones; walk twice more; their opposites."""
    phases = state.phases
    phases.rephases += 1
    phases.next_rephase = state.conflicts + state.policy.rephase * (phases.rephases + 1)
    if phases.rephases % 3:
        if state.policy.phase == TARGET and phases.target_size:
            copy_phases(phases.target, phases.saved)
        walk(state)
    else:
        for variable in range(state.variables):
            phases.saved[variable] = phases.initial[variable] ^ (phases.rephases % 6 == 0)
    copy_phases(phases.saved, phases.target)
    phases.target_size = 0
    state.work.scanned += state.variables
