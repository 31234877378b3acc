"""The model, on runs whose truth is known."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies.engine.made_up import make_space
from studies.engine.scenario import make_instances
from tuner.evaluation.objective import Objective
from tuner.runs.run import Run
from tuner.search.model import Model
from tuner.search.observations import Observations
from tuner.search.steps import Steps

SWITCHES = make_space({name: {"choices": [0, 1], "default": 0} for name in "abcde"})


def fitted(cost, noise, *, runs=600, cap=math.inf, objective="geomean"):
    """The estimated log cost of a policy over the defaults', after runs of random policies on formulas alike."""
    source, instances = random.Random(0), make_instances(10)
    seen = Observations(SWITCHES, instances, Objective(objective, 1000, 0))
    seen.number("")
    for seed in range(runs):
        point, instance = SWITCHES.point(lambda _, each: each.draw(source)), source.choice(instances)
        seconds = cost(point, source) * math.exp(source.gauss(0, noise))
        run = Run(
            SWITCHES.render(point), "", seed, 1000, "UNSAT", seconds, seconds, 0, "race", instance.digest, ""
        )
        seen.add(run.under(min(cap, 1000)))
    model = Model(seen, [])
    scores = [model.fit().scores for _ in range(15)][-1]
    return lambda policy: scores[seen.numbers[policy]] - scores[0]


def test_effects_are_told_apart_though_every_policy_mixes_them():
    score = fitted(lambda point, _: math.exp(0.5 * point["a"] - 0.3 * point["b"]), 0.3)
    assert [score(f"--{name}=1") for name in "abc"] == pytest.approx([0.5, -0.3, 0], abs=0.1)


def test_capped_runs_count_as_lower_bounds_and_not_as_costs():
    """The cap is 0.7 above the fast policies, and stops three quarters of the slow ones' runs."""
    score = fitted(lambda point, _: math.exp(point["a"]), 0.45, cap=2)
    assert score("--a=1") == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("objective", "gains"), [("geomean", True), ("par2", False)])
def test_rare_very_slow_runs_decide_a_mean_but_not_a_geometric_mean(objective, gains):
    def cost(point, source):
        return 1 if not point["a"] else 50 if source.random() < 0.05 else 0.5

    assert (fitted(cost, 0.1, objective=objective)("--a=1") < 0) == gains


@pytest.mark.parametrize("objective", ["geomean", "par10"])
@pytest.mark.parametrize("share", [0.02, 0.1])
def test_timeouts_among_runs_a_billion_times_shorter_do_not_break_the_algebra(share, objective):
    """The policy that has them is found to be worse, but by no more than it is; and an idle change stays idle."""

    def cost(point, source):
        return 1e9 if point["a"] and source.random() < share else 1e-6

    score, timeout = fitted(cost, 0.1, objective=objective), 1000 / 1e-6
    truth = share * math.log(timeout) if objective == "geomean" else math.log(share * 10 * timeout)
    assert truth / 12 < score("--a=1") < truth and abs(score("--b=1")) < score("--a=1") / 2


@given(st.integers(1, 1000), st.integers(1, 1000), st.integers(1, 1000), st.booleans())
def test_values_further_from_the_default_take_all_the_steps_of_nearer_ones(default, one, other, log):
    steps = Steps(make_space({"x": {"low": 1, "high": 1000, "log": log, "default": default}}))
    near, far = (
        steps.row({"x": value}) for value in sorted((one, other), key=lambda value: abs(value - default))
    )
    assert not steps.row({"x": default}).any() and far.any() == (one != default or other != default)
    assert np.all(near <= far) if (one - default) * (other - default) >= 0 else not (near * far).any()


@given(st.floats(0.01, 3))
def test_opposite_weights_share_only_the_tilt_and_take_it_in_opposite_directions(size):
    steps = Steps(make_space({"x": {"low": -3.0, "high": 3.0, "default": 0.0}}))
    up, down = (steps.row({"x": value}) for value in (size, -size))
    assert np.array_equal(up * down < 0, steps.is_tilt) and not (up * down > 0).any()
