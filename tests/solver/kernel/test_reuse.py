"""Trail reuse, against van der Tak, Ramos and Heule 2011."""

import numpy as np
import pytest
from helpers import decisions_of, random_ksat, start_search, step, trail_of

from solver.kernel.reuse import reusable_levels
from solver.kernel.runtime import entry
from solver.kernel.state import State
from solver.kernel.vsids import rebuild_heap
from solver.policies.parameters import choices_of


@entry
def levels_to_keep(state: State) -> int:
    rebuild_heap(state)
    return reusable_levels(state)


@pytest.mark.parametrize(("reuse", "level"), [("none", 0), ("matching", 1), ("permuted", 3), ("reused", 3)])
def test_worked_example_keeps_the_levels_of_figure_1(reuse, level):
    clauses = [[-1, 2, -7], [-1, -4], [1, 5], [-2, 6, -8], [-2, 4, 7], [3, -5, -6], [-3, 9], [6, 8, -9]]
    state = start_search(clauses, f"luby:reuse={reuse}").state
    trail = np.array([2 * abs(literal) - 2 + (literal < 0) for literal in (1, -4, 7, 2, -5, 3, 9)])
    values = np.zeros(18)
    values[trail], values[trail ^ 1] = 1, -1
    state.values.load(values)
    state.trail.load(trail)
    state.level_starts.load([0, 2, 4, 5])
    state.order.scores.load([5.42, 4.51, 3.19, 3.02, 3.96, 3.84, 4.11, 2.55, 3.91])
    assert levels_to_keep(state) == level


def matching_trail(order, levels, decisions):
    """Figure 2."""
    level = 0
    for x in order:
        if x not in levels:
            break
        if levels[x] <= level:
            continue
        if x not in decisions or levels[x] != level + 1:
            break
        level += 1
    return level


def permuted_trail(order, levels, decisions):
    """Figure 3."""
    level = minimal = matches = 0
    for x in order:
        if x not in levels:
            break
        minimal = max(minimal, levels[x])
        matches += x in decisions
        if matches == minimal:
            level = matches
    return level


def reused_trail(order, levels, decisions):
    """Keep the decisions for as long as they come before the next variable to be decided."""
    rival = next(place for place, x in enumerate(order) if x not in levels)
    return next((level for level, x in enumerate(decisions) if order.index(x) > rival), len(decisions))


def at_conflict(clauses, seed, conflict, restart):
    """The same search up to this conflict, at which it restarts with the reuse named, or not at all."""
    search = start_search(clauses, "luby:unit=1,reuse=permuted,vivify=0,reduce_first=30", seed)
    search.advance(conflicts=conflict - 1)
    search.state.restarts.interval = 1 if restart else 10**9
    if restart:
        search.state.policy.reuse = choices_of("reuse").index(restart)
    assert search.advance(conflicts=conflict) == "UNKNOWN"
    return search


def backjumped(search):
    """The paper's inputs: the variables by activity, the levels of the assigned ones, and the decisions."""
    state = search.state
    ranks = state.order.scores.copy().view(np.int64) & ~state.order.heap.mask  # near ties go by number
    order = sorted(range(1, state.variables + 1), key=lambda x: (ranks[x - 1], x), reverse=True)
    levels = state.levels.copy().tolist()
    assigned = map(abs, trail_of(search)[:-1])  # the last is the learned clause's assertion
    return order, {x: levels[x - 1] for x in assigned}, [abs(x) for x in decisions_of(search)]


def moments():
    for seed in range(6):
        clauses = random_ksat(seed, 200, 4.4)
        for conflict in range(10, 130, 11):
            yield clauses, seed, conflict


def kept_by(search):
    return int(search.state.restarts.trace.copy()[-1])


@pytest.mark.parametrize(
    ("reuse", "model"), [("matching", matching_trail), ("permuted", permuted_trail), ("reused", reused_trail)]
)
def test_level_kept_is_that_of_the_pseudo_code(reuse, model):
    expected = [model(*backjumped(at_conflict(*moment, None))) for moment in moments()]
    assert [kept_by(at_conflict(*moment, reuse)) for moment in moments()] == expected
    assert len(set(expected)) > 2


@pytest.mark.parametrize("reuse", ["matching", "permuted"])
def test_full_restart_rebuilds_the_levels_kept(reuse):
    checked = 0
    for moment in moments():
        partial, unrestarted = at_conflict(*moment, reuse), at_conflict(*moment, None)
        kept, decisions = kept_by(partial), decisions_of(partial)
        if not 0 < kept < len(decisions_of(unrestarted)):
            continue  # at the backjump level the learned clause asserts, so there is more than was kept
        full, assignment = at_conflict(*moment, "none"), set(trail_of(partial))
        while set(decisions_of(full)) <= assignment and full.state.conflicts == partial.state.conflicts:
            step(full)
        assert set(trail_of(full)[:-1]) == assignment  # the last is the first new decision
        if reuse == "matching":
            assert decisions_of(full)[:-1] == decisions
        checked += 1
    assert checked >= 10
