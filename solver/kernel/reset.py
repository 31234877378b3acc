"""Resets: restarts that also forget the order of variables, and so move to a distant part of the search.

Cold restarts (Zhang, Chen and Cai) follow a schedule: the k-th reset comes at the first restart that is
k intervals after the last. Li and others (arXiv 2404.03753) let a bandit choose, at each restart, between a
plain restart and a reset. An arm wins if the conflicts per decision until the next restart reach their moving
average. The choice is by Thompson sampling, from counts that decay so that it can change its mind.
"""

from solver.kernel.random import Random, uniform
from solver.kernel.runtime import inline, kernel
from solver.kernel.settings import BANDIT, COLD
from solver.kernel.state import Arm, State
from solver.kernel.vsids import rebuild_heap

MEMORY = 0.8  # what an outcome leaves of both arms' counts, and of the average rate
COLD_SCORE, BANDIT_SCORE = (
    1.0,
    1e-3,
)  # the highest score after a reset, as in the authors' versions of CaDiCaL


@kernel
def choose_reset(state: State) -> bool:
    """Whether this restart is to be a reset. Call it once for each restart."""
    resets = state.resets
    if state.policy.reset == COLD:
        return state.conflicts - resets.last >= (resets.count + 1) * state.policy.reset_interval
    if state.policy.reset == BANDIT:
        judge_last_choice(state)
        resets.chosen = draw(resets.resetting, state.random) > draw(resets.restarting, state.random)
        return resets.chosen
    return False


@inline
def judge_last_choice(state: State) -> None:
    resets = state.resets
    rate = (state.conflicts - resets.conflicts) / max(state.decisions - resets.decisions, 1)
    arm, won = resets.resetting if resets.chosen else resets.restarting, rate >= resets.rate
    fade(resets.restarting)
    fade(resets.resetting)
    arm.wins += won
    arm.losses += not won
    resets.rate = MEMORY * resets.rate + (1 - MEMORY) * rate
    resets.conflicts, resets.decisions = state.conflicts, state.decisions


@inline
def fade(arm: Arm) -> None:
    arm.wins *= MEMORY
    arm.losses *= MEMORY


@kernel
def draw(arm: Arm, random: Random) -> float:
    """A sample of Beta(1 + wins, 1 + losses), by Jöhnk's method, which is quick for counts as small as these."""
    while True:
        one: float = uniform(random) ** (1 / (1 + arm.wins))
        other: float = uniform(random) ** (1 / (1 + arm.losses))
        if 0 < one + other <= 1:
            return one / (one + other)


@kernel
def reset_order(state: State) -> None:
    """At the root level, give each variable a random score. The increment stays as it has grown."""
    state.resets.count += 1
    state.resets.last = state.conflicts
    highest = COLD_SCORE if state.policy.reset == COLD else BANDIT_SCORE
    for variable in range(state.variables):
        state.order.scores[variable] = highest * uniform(state.random)
    rebuild_heap(state)
