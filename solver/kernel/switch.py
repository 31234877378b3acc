"""Changing policy in mid-run. Learned clauses, scores and, where the new policy allows, phases are kept."""

from solver.kernel.averages import empty_queue
from solver.kernel.chb import leave_chb
from solver.kernel.literals import negation, positive
from solver.kernel.load import needs_jeroslow_wang, start_other_scores, start_phases
from solver.kernel.phases import copy_phases
from solver.kernel.reading import read_clause
from solver.kernel.restart import begin_interval
from solver.kernel.runtime import Ints, entry, inline, kernel
from solver.kernel.settings import TINISAT
from solver.kernel.state import State, ticks
from solver.kernel.tinisat import better_literal
from solver.kernel.trail import backtrack
from solver.kernel.vsids import rebuild_heap


@entry
def adopt_policy(state: State, numbers: Ints, other_phases: bool) -> None:
    """Restart, and go on under `state.policy`, which has just been overwritten. `numbers` is the formula."""
    backtrack(state, 0)
    leave_chb(state)
    state.order.cursor = len(state.learned)
    to_tinisat = state.policy.branching == TINISAT and not len(state.order.literal_scores)
    if to_tinisat or other_phases:
        count_literals(state, numbers)
    if to_tinisat:
        score_literals(state)
    elif state.policy.branching != TINISAT:
        state.order.literal_scores.clear()
    if other_phases:
        start_phases(state)
        state.phases.next_rephase = state.policy.rephase
    start_other_scores(state)
    reset_schedules(state)


@entry
def reorder(state: State) -> None:
    """After the priorities have changed."""
    rebuild_heap(state)


@kernel
def count_literals(state: State, numbers: Ints) -> None:
    """Each literal's occurrences in the formula, and Jeroslow and Wang's weight if the policy needs it."""
    weights, place = state.loading.weights, 0
    state.counts.fill(2 * state.variables, 0)
    weights.fill(2 * state.variables if needs_jeroslow_wang(state) else 0, 0.0)
    while place < len(numbers):
        after = read_clause(numbers, place, state.clause, state.loading.seen)
        place = abs(after)
        for literal in state.clause.span(0, len(state.clause) if after > 0 else 0):
            state.counts[literal] += 1
            if len(weights):
                weights[literal] += 0.5 ** float(len(state.clause))
    state.work.loaded += len(numbers) >> 1


@inline
def score_literals(state: State) -> None:
    """TINISAT's starting scores, plus what VSIDS has learned of each variable."""
    order = state.order
    order.literal_scores.resize(2 * state.variables)
    for variable in range(state.variables):
        activity = order.scores[variable] / order.increment
        for literal in (positive(variable), negation(positive(variable))):
            order.literal_scores[literal] = state.counts[literal] + activity
        order.scores[variable] = order.literal_scores[better_literal(state, variable)]
    order.increment = 1.0
    rebuild_heap(state)


@inline
def reset_schedules(state: State) -> None:
    policy, restarts, phases = state.policy, state.restarts, state.phases
    state.modes.stable = False
    state.modes.switches = 0
    state.modes.first_conflict, state.modes.first_tick = state.conflicts, ticks(state)
    restarts.schedule.index = restarts.schedule.block = 0
    restarts.fast_glue.count = restarts.slow_glue.count = restarts.forecast.count = 0
    state.resets.count, state.resets.last = 0, state.conflicts
    empty_queue(restarts.recent_trails)
    begin_interval(state)
    copy_phases(phases.saved, phases.target)
    phases.target_size = 0
    phases.next_rephase = min(phases.next_rephase, state.conflicts + policy.rephase)
    state.reduction.interval = policy.reduce_first + float(state.reduction.count) * policy.reduce_step
