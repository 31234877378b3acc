"""Timing policies against each other on a machine whose speed wanders."""

import time
from collections.abc import Sequence

from solver import Policy
from solver.problem import Problem
from solver.search import Search

TURN = 10_000_000  # ticks


def take_turns(
    problem: Problem, policies: Sequence[str], ticks: int, seed: int
) -> dict[str, tuple[Search, float]]:
    """Each policy's search and CPU seconds. They take short turns, so that a slow spell falls on all alike."""
    searches = {policy: Search(problem, Policy.parse(policy), seed) for policy in policies}
    seconds = dict.fromkeys(policies, 0.0)
    for limit in range(TURN, ticks + 1, TURN):
        for policy, search in searches.items():
            started = time.thread_time()
            search.advance(ticks=limit)
            seconds[policy] += time.thread_time() - started
    return {policy: (searches[policy], seconds[policy]) for policy in policies}
