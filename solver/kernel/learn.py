"""Learning from a conflict: the clause, and the scores."""

from solver.kernel.analyze import meet_reason_side
from solver.kernel.chb import note_conflict
from solver.kernel.modes import is_rapid
from solver.kernel.proof import log_added
from solver.kernel.runtime import inline, kernel
from solver.kernel.settings import REASONS, TINISAT
from solver.kernel.sharing import export_clause
from solver.kernel.state import State
from solver.kernel.tiers import decay_activities, register
from solver.kernel.tinisat import bump_literals, remember_binary
from solver.kernel.trail import IN_ARENA
from solver.kernel.vsids import bump_variables, decay_scores
from solver.kernel.watches import attach


@kernel
def store_learned(state: State, glue: int, flags: int) -> int:
    """Add `state.clause` to the database and the proof. Returns it as a reason for its first literal."""
    log_added(state.proof, state.clause.whole())
    export_clause(state, glue)
    reason = attach(state, flags)
    if len(state.clause) > 2:
        register(state, reason - IN_ARENA, glue)
    elif len(state.clause) == 2 and state.policy.branching == TINISAT:
        remember_binary(state)
    state.order.cursor = len(state.learned)
    return reason


@inline
def bump(state: State) -> None:
    """Credit what the analysis met, while the conflict's trail still stands."""
    if state.policy.branching == TINISAT:
        bump_literals(state)
    elif state.history.active:
        note_conflict(state)
    else:
        if state.policy.bump == REASONS:
            meet_reason_side(state)
        bump_variables(state)
        decay_scores(state, state.policy.rapid_decay if is_rapid(state) else state.policy.decay)
    decay_activities(state)
