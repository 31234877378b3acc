"""When to restart, and restarting. Both happen right after a backjump, so intervals are met exactly."""

from solver.kernel.agility import is_agile
from solver.kernel.assume import assumed_levels
from solver.kernel.averages import add_to_average, add_to_queue, empty_queue, mean_of
from solver.kernel.chb import enter_chb, leave_chb
from solver.kernel.forecast import add_glue, expects_poor_clause
from solver.kernel.modes import is_rapid, switch_due, switch_mode
from solver.kernel.reset import choose_reset, reset_order
from solver.kernel.reuse import reusable_levels
from solver.kernel.rule import ask_rule, conflicts_under_branch
from solver.kernel.runtime import inline, kernel
from solver.kernel.schedule import FOREVER, next_interval
from solver.kernel.settings import ALTERNATE, EMA, GLOBAL, GLUCOSE, MLR, RULE
from solver.kernel.state import State, decision_level
from solver.kernel.trail import backtrack


@kernel
def observe_conflict(state: State) -> None:
    """Tell the policy of a conflict that has been analysed, while its trail still stands."""
    policy, restarts, analysis = state.policy, state.restarts, state.analysis
    jump = float(analysis.conflict_level - analysis.jump_level)
    restarts.clock += jump**policy.backjump if policy.backjump else 1.0
    if policy.kind == GLUCOSE:
        block_if_promising(state)
        add_to_queue(restarts.recent_glues, analysis.glue, policy.window)
        add_to_average(restarts.slow_glue, float(analysis.glue), FOREVER)
    elif policy.kind == EMA or policy.kind == RULE or is_rapid(state):
        state.rule.shown.trail = len(state.trail)
        add_to_average(restarts.fast_glue, float(analysis.glue), policy.fast)
        add_to_average(restarts.slow_glue, float(analysis.glue), policy.slow)
    elif policy.kind == MLR:
        add_glue(restarts.forecast, float(analysis.glue), policy.rate)
        state.work.scanned += 25


@inline
def block_if_promising(state: State) -> None:
    """Audemard and Simon 2012: an unusually long trail may be near a model, so put the restart off."""
    policy, restarts = state.policy, state.restarts
    add_to_queue(restarts.recent_trails, len(state.trail), policy.trail_window)
    armed = state.conflicts > policy.block_after and len(restarts.recent_glues.samples) == policy.window
    if policy.block and armed and len(state.trail) > policy.block * mean_of(restarts.recent_trails):
        empty_queue(restarts.recent_glues)


@kernel
def restart_due(state: State) -> bool:
    if state.policy.kind == RULE:
        return ask_rule(state)
    return switch_due(state) or (interval_passed(state) and glue_agrees(state))


@inline
def interval_passed(state: State) -> bool:
    policy, restarts = state.policy, state.restarts
    if policy.scope == GLOBAL:
        return restarts.clock - restarts.last >= restarts.interval
    # Ryvchin and Strichman 2008: judge the branch by the conflicts met beneath it.
    return conflicts_under_branch(state) > max(
        restarts.interval - decision_level(state) * policy.d, policy.min
    )


@inline
def glue_agrees(state: State) -> bool:
    """Whether recent clauses are worse than usual, for the policies that care."""
    policy, restarts = state.policy, state.restarts
    if policy.kind == GLUCOSE:
        full = len(restarts.recent_glues.samples) == policy.window
        return full and policy.k * mean_of(restarts.recent_glues) > restarts.slow_glue.value
    if policy.kind == EMA or is_rapid(state):
        return restarts.fast_glue.value > (1 + policy.margin) * restarts.slow_glue.value
    return policy.kind != MLR or expects_poor_clause(restarts.forecast, policy.deviations)


@kernel
def restart(state: State, in_full: bool) -> None:
    """Agility may skip the restart, unless a change of mode or work at the root level is waiting for it."""
    restarts, level, switching = state.restarts, decision_level(state), switch_due(state)
    if is_agile(state) and not (switching or in_full):
        begin_interval(state)
        return
    resetting = choose_reset(state)
    kept = 0 if in_full or switching or resetting else levels_to_keep(state)
    if not in_full:
        kept = max(kept, assumed_levels(state))
    backtrack(state, kept)
    if switching or resetting:
        leave_chb(state)
    if switching:
        switch_mode(state)
        restarts.schedule.index = restarts.schedule.block = 0
    if resetting:
        reset_order(state)
    enter_chb(state)
    if restarts.traced:
        for number in (state.conflicts, level, kept):
            restarts.trace.append(number)
    restarts.count += 1
    state.reduction.interval = min(state.reduction.interval * state.policy.reduce_factor, FOREVER)
    begin_interval(state)


@inline
def levels_to_keep(state: State) -> int:
    if state.policy.kind == RULE and state.rule.answer >= 0:
        return min(state.rule.answer, decision_level(state))
    return reusable_levels(state)


@kernel
def begin_interval(state: State) -> None:
    policy, restarts = state.policy, state.restarts
    restarts.last = restarts.clock
    empty_queue(restarts.recent_glues)
    if policy.kind == GLUCOSE:
        restarts.interval = policy.window
    elif policy.kind == ALTERNATE and not state.modes.stable:
        restarts.interval = policy.interval
    else:
        restarts.interval = next_interval(restarts.schedule, policy)
