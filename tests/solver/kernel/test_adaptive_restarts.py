"""The adaptive restarts, against plain models of their rules that are fed the same search."""

from statistics import fmean

import numpy as np
import pytest
from helpers import random_ksat, start_search, step, trail_of
from scipy.stats import beta, kstest

from solver import Policy

CLAUSES = random_ksat(1, 300, 4.5)


def conflicts_of(spec, count, clauses=CLAUSES):
    """Yields, after each conflict, the search's state and whether the conflict ended in a restart."""
    search = start_search(clauses, f"{spec},vivify=0")
    for number in range(1, count + 1):
        before = search.state.restarts.count
        assert search.advance(conflicts=number) == "UNKNOWN"
        yield search.state, search.state.restarts.count > before


def machine_learning_model(glues, deviations):
    def features(seen):
        a, b, c = seen[-1], seen[-2], seen[-3]
        return np.array([1, a, b, c, a * b, a * c, b * c])

    theta, m, v = np.zeros((3, 7))
    yield from [False] * 3
    for t in range(1, len(glues) - 2):
        seen = glues[: t + 3]
        gradient = (theta @ features(seen[:-1]) - seen[-1]) * features(seen[:-1])
        m, v = 0.9 * m + 0.1 * gradient, 0.999 * v + 0.001 * gradient**2
        theta = theta - 0.001 * (m / (1 - 0.9**t)) / (np.sqrt(v / (1 - 0.999**t)) + 1e-8)
        yield theta @ features(seen) > fmean(seen) + deviations * np.std(seen, ddof=1)


@pytest.mark.parametrize("deviations", [1, 3.08])
def test_machine_learning_restarts_when_the_predicted_glue_is_high(deviations):
    seen = [(state.analysis.glue, restarted) for state, restarted in conflicts_of(f"mlr:{deviations=}", 1500)]
    glues, restarts = map(list, zip(*seen, strict=True))
    assert restarts == list(machine_learning_model(glues, deviations))
    assert 1 <= sum(restarts) < 1000


def test_agility_averages_the_flips_of_all_but_first_assignments():
    """Each round decides some way down without a conflict, and a change of policy undoes it all."""
    search, agility, phases = start_search(random_ksat(1, 300, 1), "none:agility=0.2,phase=false"), 0.0, {}
    for spec in ("phase=false", "phase=jw", "phase=false", "phase=jw"):
        search.switch(Policy.parse(f"none:agility=0.2,{spec}"))
        saved = search.state.phases.saved
        saved.load(np.array([phases.get(variable, 0) < 0 for variable in range(1, len(saved) + 1)], np.uint8))
        while len(search.state.trail) < 150:
            step(search)
        for literal in trail_of(search):
            if abs(literal) in phases:
                agility += ((phases[abs(literal)] != literal) - agility) / 10_000
            phases[abs(literal)] = literal
        search.switch(Policy.parse(f"fixed:agility=0.2,{spec}"))
        assert not search.state.conflicts and search.state.restarts.agility.value == pytest.approx(agility)
    assert agility > 0


def test_agility_skips_inner_restarts_from_its_limit_and_outer_ones_from_a_quarter_more():
    search, seen = start_search(CLAUSES, "inner-outer:inner=2,outer=8,factor=2,agility=0.2,vivify=0"), set()
    restarts, conflicts = search.state.restarts, 0
    for agility, bound in zip((0.22, 0.1, 0.3, 0.22, 0.22), (8, 16, 32, 64, 128), strict=True):
        for interval in (2**power for power in range(1, bound.bit_length())):
            conflicts, before = conflicts + interval, restarts.count
            search.advance(conflicts=conflicts - 1)
            restarts.agility.value = agility  # one conflict moves it by less than 0.02
            search.advance(conflicts=conflicts)
            assert restarts.count - before == (agility < (0.25 if interval == bound else 0.2))
            seen.add((agility, restarts.count - before))
    assert seen == {(0.1, 1), (0.22, 0), (0.22, 1), (0.3, 0)}


def test_cold_restarts_come_at_growing_distances_and_forget_the_order():
    resets, before = [], None
    for state, _ in conflicts_of("fixed:interval=7,reuse=reused,reset=cold,reset_interval=100", 1100):
        scores = state.order.scores.copy()
        if state.resets.count > len(resets):
            resets.append(state.conflicts)
            assert not len(state.level_starts)
            assert kstest(scores, "uniform").pvalue > 0.001 and state.order.increment > 1
            assert abs(np.corrcoef(before.argsort().argsort(), scores)[0, 1]) < 0.2
        before = scores
    assert resets == [105, 308, 609, 1015]  # the first multiples of 7 that are 100, 200, ... after the last


def test_bandit_resets_as_often_as_thompson_sampling_would():
    counts, arm = {False: np.zeros(2), True: np.zeros(2)}, False  # wins and losses, by whether the arm resets
    average, decisions, resets, chances, choices = 0.0, 0, 0, [], []
    grid = (np.arange(200) + 0.5) / 200
    for state, restarted in conflicts_of("fixed:interval=3,reset=bandit", 1800):
        if restarted:
            rate = 3 / max(state.decisions - decisions, 1)
            counts = {each: 0.8 * count for each, count in counts.items()}
            counts[arm] += [rate >= average, rate < average]
            average, decisions = 0.8 * average + (1 - 0.8) * rate, state.decisions
            arms = state.resets.restarting, state.resets.resetting
            assert np.allclose([(each.wins, each.losses) for each in arms], list(counts.values()))
            chances.append(np.mean(beta.pdf(grid, *1 + counts[True]) * beta.cdf(grid, *1 + counts[False])))
            arm, resets = state.resets.count > resets, state.resets.count
            choices.append(arm)
    chances, choices = np.array(chances), np.array(choices)
    for half in (chances < np.median(chances), chances >= np.median(chances)):
        spread = np.sqrt(np.sum(chances[half] * (1 - chances[half])))
        assert abs(choices[half].sum() - chances[half].sum()) < 3 * spread
    assert 0.1 < choices.mean() < 0.5  # the counts of the arm that loses fade, so it is tried again


def test_random_jump_lands_evenly_between_the_root_and_the_backjump_level():
    search = start_search(CLAUSES, "fixed:interval=2,reuse=random,vivify=0")
    search.advance(conflicts=2000)
    trace = search.trace().query("level > 0")
    assert (trace["kept"] < trace["level"]).all()
    within = np.random.default_rng(0).random(len(trace))  # turns an even choice of levels into an even real
    assert kstest((trace["kept"] + within) / trace["level"], "uniform").pvalue > 0.01
