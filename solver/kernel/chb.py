"""Conflict-history branching (Liang, Ganesh, Poupart and Czarnecki 2016), in the form that Kissat_MAB has.

CHB rewards a variable whenever it is assigned: the more, the more recently it took part in a conflict. Its scores and
those of VSIDS change places in the heap at a restart. So a search begins under VSIDS, and the rapid mode of
`alternate` stays with it.
"""

from solver.kernel.heap import contains, update
from solver.kernel.literals import variable_of
from solver.kernel.modes import is_rapid
from solver.kernel.runtime import inline, kernel
from solver.kernel.settings import CHB
from solver.kernel.state import State, decision_level
from solver.kernel.trail import end_of_level
from solver.kernel.vsids import key_of, rebuild_heap

FIRST_STEP, LAST_STEP, STEP_DECAY = 0.4, 0.06, 1e-6
WITHOUT_CONFLICT = 0.9  # of the reward


@kernel
def reward_level(state: State, share: float) -> None:
    """After propagation, for the variables of the latest level."""
    scores, heap = state.order.scores, state.order.heap
    step = max(FIRST_STEP - STEP_DECAY * state.history.conflicts, LAST_STEP)
    start = end_of_level(state, decision_level(state) - 1) if decision_level(state) else len(state.trail)
    for literal in state.trail.span(start, len(state.trail) - start):
        variable = variable_of(literal)
        reward = share / (state.conflicts - state.history.last_conflict[variable] + 1)
        scores[variable] += step * (reward - scores[variable])
        if contains(heap, variable):
            update(heap, key_of(state, variable))
    state.work.scanned += 2 * (len(state.trail) - start)


@inline
def note_conflict(state: State) -> None:
    reward_level(state, 1.0)
    state.history.conflicts += 1
    for variable in state.analysis.met:
        state.history.last_conflict[variable] = state.conflicts


@inline
def enter_chb(state: State) -> None:
    """After a restart, if the policy and the mode want it."""
    if state.policy.branching == CHB and not (state.history.active or is_rapid(state)):
        swap_scores(state)


@inline
def leave_chb(state: State) -> None:
    """Put the scores of VSIDS back, for whatever is about to change them."""
    if state.history.active:
        swap_scores(state)


@kernel
def swap_scores(state: State) -> None:
    history, scores = state.history, state.order.scores
    while len(history.resting_scores) < state.variables:
        history.resting_scores.append(0.0)
        history.last_conflict.append(0)
    for variable in range(state.variables):
        scores[variable], history.resting_scores[variable] = (
            history.resting_scores[variable],
            scores[variable],
        )
    history.active = not history.active
    rebuild_heap(state)
