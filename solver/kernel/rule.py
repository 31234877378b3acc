"""Asking a user's restart rule. The machine that runs it is compiled apart, and called through its address."""

from solver.kernel.runtime import call_entry, inline, kernel
from solver.kernel.state import State, decision_level, ticks

# A rule answers with the levels to keep, or with one of these.
USUAL_LEVELS, NO_RESTART, FAILED = -1, -2, -3
TICKS_PER_STEP = 5  # of the machine; `studies/solver/rule_speed.py` measures it
COVERED_STEPS = 50  # what a built-in schedule would take, and so the cost of a conflict holds already


@kernel
def ask_rule(state: State) -> bool:
    """After the backjump. Raises `ArithmeticError` if the rule failed."""
    rule = state.rule
    show_search(state)
    if not call_entry(rule.function, rule.machine, rule):
        raise MemoryError
    if rule.answer == FAILED:
        raise ArithmeticError
    rule.ticks += TICKS_PER_STEP * max(rule.steps - COVERED_STEPS, 0)
    return rule.answer != NO_RESTART


@inline
def show_search(state: State) -> None:
    view, restarts = state.rule.shown, state.restarts
    view.conflicts, view.restarts, view.variables = state.conflicts, restarts.count, state.variables
    view.since_restart = int(restarts.clock - restarts.last)
    view.under_branch = int(conflicts_under_branch(state))
    view.glue, view.size = state.analysis.glue, len(state.clause)
    view.fast_glue, view.slow_glue = restarts.fast_glue.value, restarts.slow_glue.value
    view.level, view.conflict_level = decision_level(state), state.analysis.conflict_level
    view.agility = restarts.agility.value
    view.decisions, view.propagations = state.decisions, state.work.propagations
    view.ticks, view.learned = charged_ticks(state), len(state.learned) + (len(state.binaries) >> 1)


@inline
def charged_ticks(state: State) -> int:
    """What a run has cost. The search plans by its own ticks, so that rules that answer alike search alike."""
    return ticks(state) + state.rule.ticks


@inline
def conflicts_under_branch(state: State) -> float:
    """A level that the last restart kept counts from that restart, as if it had been decided again."""
    restarts = state.restarts
    return restarts.clock - max(restarts.entered[decision_level(state)], restarts.last)
