"""Adding clauses and variables to a search that stands at the root level."""

from solver.kernel.chb import leave_chb
from solver.kernel.heap import promote
from solver.kernel.literals import NONE, negation
from solver.kernel.proof import log_added
from solver.kernel.runtime import kernel
from solver.kernel.settings import ALTERNATE, ALWAYS_FALSE, START_TRUE, TINISAT
from solver.kernel.state import UNSATISFIABLE, State
from solver.kernel.trail import IN_ARENA, assign
from solver.kernel.vsids import key_of, rebuild_heap
from solver.kernel.watches import attach


@kernel
def add_at_root(state: State, flags: int) -> int:
    """Add `state.clause` without its repeats and false literals, unless it is satisfied. It is not propagated.

    `state.clause` is left holding what was added. Returns its offset if it went into the arena, or else NONE.
    """
    clause, seen, kept, satisfied = state.clause, state.loading.seen, 0, False
    for literal in clause:
        satisfied |= state.values[literal] > 0 or seen[negation(literal)] != 0
        if not (state.values[literal] or seen[literal]):
            seen[literal] = 1
            clause[kept] = literal
            kept += 1
    clause.shrink(kept)
    for literal in clause:
        seen[literal] = 0
    if satisfied or state.status:
        clause.clear()
        return NONE
    log_added(state.proof, clause.whole())
    reason = attach(state, flags)
    if kept == 1:
        assign(state, clause[0], NONE)
    elif not kept:
        state.status = UNSATISFIABLE
    return reason - IN_ARENA if kept > 2 else NONE


@kernel
def add_variable(state: State) -> int:
    """Give every vector room for one more variable, which counts as just bumped."""
    leave_chb(state)
    policy, order, phases, variable = state.policy, state.order, state.phases, state.variables
    state.variables += 1
    state.levels.append(0)
    state.reasons.append(NONE)
    state.analysis.marks.append(0)
    state.analysis.level_stamps.append(0)
    state.restarts.entered.append(0.0)
    for _ in range(2):
        state.values.append(0)
        state.counts.append(0)
        state.loading.seen.append(0)
        if policy.branching == TINISAT:
            order.literal_scores.append(order.increment)
    for _ in range(8):
        state.watches.heads.append(0)
    for vector in (phases.initial, phases.saved, phases.target):
        vector.append(policy.initial_phase != START_TRUE or policy.phase == ALWAYS_FALSE)
    if policy.kind == ALTERNATE:
        state.modes.other_scores.append(state.modes.other_increment)
    order.scores.append(order.increment)
    order.heap.positions.append(NONE)
    if variable > order.heap.mask:
        rebuild_heap(state)
    else:
        promote(order.heap, key_of(state, variable))
    state.work.loaded += 4
    return variable
