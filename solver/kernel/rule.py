"""Asking a user's restart rule, which is compiled apart and called through its address."""

from solver.kernel.runtime import call_rule, inline, kernel
from solver.kernel.state import State, decision_level

# A rule answers with the levels to keep, or with one of these.
USUAL_LEVELS, NO_RESTART, FAILED = -1, -2, -3


@kernel
def ask_rule(state: State) -> bool:
    """After the backjump. Raises `ArithmeticError` if the rule raised anything."""
    rule, view, restarts = state.rule, state.rule.shown, state.restarts
    view.conflicts, view.restarts, view.variables = state.conflicts, restarts.count, state.variables
    view.since_restart = int(restarts.clock - restarts.last)
    view.under_branch = int(conflicts_under_branch(state))
    view.glue, view.size = state.analysis.glue, len(state.clause)
    view.fast_glue, view.slow_glue = restarts.fast_glue.value, restarts.slow_glue.value
    view.level, view.conflict_level = decision_level(state), state.analysis.conflict_level
    view.agility = restarts.agility.value
    for place in range(len(rule.numbers)):
        rule.numbers_before[place] = rule.numbers[place]
    rule.answer = call_rule(rule.function, view, rule.numbers.whole())
    if rule.answer == FAILED:
        raise ArithmeticError
    return rule.answer != NO_RESTART


@inline
def conflicts_under_branch(state: State) -> float:
    """A level that the last restart kept counts from that restart, as if it had been decided again."""
    restarts = state.restarts
    return restarts.clock - max(restarts.entered[decision_level(state)], restarts.last)
