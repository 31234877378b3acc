"""Conflict-driven clause learning."""

from solver.kernel.analyze import analyze
from solver.kernel.assume import assume_next, assumption_due
from solver.kernel.clauses import LEARNED, USED
from solver.kernel.decide import decide
from solver.kernel.learn import bump, store_learned
from solver.kernel.minimize import clear_marks
from solver.kernel.phases import follows_target, update_target
from solver.kernel.propagate import propagate
from solver.kernel.reduce import reduce, reduce_due
from solver.kernel.rephase import rephase, rephase_due
from solver.kernel.restart import observe_conflict, restart, restart_due
from solver.kernel.rule import charged_ticks
from solver.kernel.runtime import entry, inline
from solver.kernel.sharing import import_clauses, import_due
from solver.kernel.state import SATISFIABLE, UNSATISFIABLE, State, decision_level, ticks
from solver.kernel.statistics import add_sample
from solver.kernel.trail import assign, backtrack
from solver.kernel.vivify import vivify, vivify_due
from solver.kernel.work import count_conflict


@entry
def search(state: State, tick_limit: int, conflict_limit: int) -> int:
    """Search until `state.status` is known or a limit is reached, and return the ticks so far.

    A pause leaves no trace: the path of the search does not depend on how it is sliced.
    """
    while not state.status and state.conflicts < conflict_limit and charged_ticks(state) < tick_limit:
        if not propagate(state):
            if decision_level(state):
                resolve_conflict(state)
            else:
                state.status = UNSATISFIABLE
        elif len(state.trail) == state.variables and not assumption_due(state):
            state.status = SATISFIABLE
        elif reduce_due(state):
            reduce(state)
        elif not decision_level(state) and root_work_due(state):
            work_at_root(state)
            if state.inprocessing.waiting:
                break
        elif assumption_due(state):
            assume_next(state)
        else:
            decide(state)
    return charged_ticks(state)


@entry
def count_ticks(state: State) -> int:
    return ticks(state)


@inline
def root_work_due(state: State) -> bool:
    return vivify_due(state) or import_due(state) or inprocessing_due(state) or rephase_due(state)


@inline
def inprocessing_due(state: State) -> bool:
    return ticks(state) >= state.inprocessing.next


@inline
def work_at_root(state: State) -> None:
    if vivify_due(state):
        vivify(state)
    elif import_due(state):
        import_clauses(state)
    elif inprocessing_due(state):
        state.inprocessing.waiting = True
    else:
        rephase(state)


@inline
def resolve_conflict(state: State) -> None:
    """Learn a clause, jump back, restart if the policy says so, and assert the clause if it is still unit."""
    state.conflicts += 1
    count_conflict(state.work, len(state.arena))
    analyze(state)
    bump(state)
    clear_marks(state)
    observe_conflict(state)
    record_conflict(state)
    if follows_target(state):
        update_target(state)
    backtrack(state, state.analysis.jump_level)
    reason = store_learned(state, state.analysis.glue, LEARNED | USED)
    if restart_due(state):
        # Work at the root level never causes a restart: it waits for one, which then keeps no level.
        restart(state, root_work_due(state))
    if decision_level(state) == state.analysis.jump_level:
        assign(state, state.clause[0], reason)


@inline
def record_conflict(state: State) -> None:
    statistics, analysis = state.statistics, state.analysis
    add_sample(statistics.glue, analysis.glue)
    add_sample(statistics.size, len(state.clause))
    add_sample(statistics.jump, analysis.conflict_level - analysis.jump_level)
    add_sample(statistics.level, analysis.conflict_level)
    add_sample(statistics.trail, len(state.trail))
    statistics.glue_clauses += analysis.glue <= 2
