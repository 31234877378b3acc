import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from search_spaces.policies import load_space
from studies.made_up import make_space
from tuner.racing.effects import Effects, Observation, outside

SWITCH = {"choices": [0, 1], "default": 0}


def fitted(space, log_cost, noise=0.1, runs=200):
    """Each random policy has one run, on one of ten instances that differ far more than the policies do."""
    source, effects = random.Random(0), Effects(space)
    points = [space.point(lambda _, each: each.draw(source)) for _ in range(runs)]
    effects.fit(
        [
            Observation(point, 0, 0, [(place % 10, place % 10 + log_cost(point) + source.gauss(0, noise))])
            for place, point in enumerate(points)
        ],
        noise,
    )
    return effects


def test_effects_difficulties_and_noise_are_recovered_from_single_runs():
    space = make_space({f"x{n}": SWITCH for n in range(20)})
    effects, plain = fitted(space, lambda point: 0.3 * point["x0"] - 0.3 * point["x1"], 0.2), space.locate("")
    found = [effects.of(plain | {f"x{n}": 1}) for n in range(3)]
    assert found == pytest.approx([0.3, -0.3, 0], abs=0.07)
    assert effects.deviation(plain, plain | {"x0": 1}) < 0.05
    assert effects.difficulties == pytest.approx({n: n for n in range(10)}, abs=0.25)
    assert effects.noise == pytest.approx(0.2, abs=0.03)


@settings(max_examples=10)
@given(st.integers(0, 99))
def test_lucky_runs_on_a_noisy_instance_do_not_make_a_change_look_good(seed):
    space, source = make_space({"x": SWITCH}), random.Random(seed)
    usual = [(n % 10, source.gauss(0, 0.1 if n % 10 else 1)) for n in range(300)]
    changed = [(0, -2), (0, -2), (1, 0), (2, 0)]  # their mean is -1
    effects = Effects(space)
    runs = [Observation({"x": x}, 0, 0, [run]) for x, runs in enumerate((usual, changed)) for run in runs]
    effects.fit(runs, 0.3)
    assert effects.of({"x": 1}) > -0.2


def test_switch_that_others_depend_on_is_credited_with_its_whole_effect():
    space = make_space({"off": SWITCH} | {f"x{n}": SWITCH | {"when": {"off": 0}} for n in range(12)})
    effects = fitted(space, lambda point: -0.5 * point["off"])
    assert effects.between(effects.mean, space.locate(""), {"off": 1}) == pytest.approx(-0.5, abs=0.07)


def test_best_landmark_of_a_range_is_near_its_true_best():
    space = make_space({"unit": {"low": 1, "high": 10_000, "log": True, "default": 1000}})
    effects = fitted(space, lambda point: 0.3 * abs(math.log10(point["unit"]) - 1))
    assert min(effects.landmarks("unit"), key=lambda unit: effects.of({"unit": unit})) == 10


def test_policy_outside_the_space_has_an_effect_of_its_own():
    space = make_space({"x": SWITCH})
    effects = Effects(space, ["a", "b"])
    scores = [({"x": 0}, 0), (outside("a"), -1), (outside("b"), 1)]
    effects.fit([Observation(point, 0, 0, [(0, score)] * 9) for point, score in scores], 0.1)
    assert [effects.of(point) for point, _ in scores] == pytest.approx([0, -1, 1], abs=0.1)


@settings(max_examples=10)
@given(st.integers(0, 99))
def test_difference_of_two_policies_is_that_of_their_estimates(seed):
    space, source = load_space("default"), random.Random(seed)
    effects = fitted(space, lambda point: len(point) / 10, runs=20)
    one, other = (space.point(lambda _, each: each.draw(source)) for _ in range(2))
    assert effects.between(effects.mean, one, other) == pytest.approx(
        effects.of(other) - effects.of(one), abs=1e-6
    )
