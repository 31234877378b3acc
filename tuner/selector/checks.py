"""Reading the parts of a selector file. Whatever is amiss raises ValueError, with the cause."""

import shlex
from typing import Any

import numpy as np

from solver.policies.policy import Policy
from tuner.selector.features.measuring import FEATURES, needs_probe
from tuner.selector.model import BUILTIN, ExpectedGain
from tuner.selector.neighbours import Reals, TrainingSet

MAX_NUMBER = 1e9
MAX_LOG_COST = 50


def head_of(content: dict[str, Any]) -> dict[str, Any]:
    """The fields that the models of all versions have."""
    solver, features = content["solver"], tuple(content["features"])
    require(isinstance(solver, str), "the solver's name is not text")
    require(bool(features) and set(features) <= set(FEATURES), "it names no features, or unknown ones")
    require(solver == BUILTIN or not needs_probe(features), "only the built-in solver has probing features")
    portfolio = tuple(policy_of(each, solver) for each in content["portfolio"])
    require(bool(portfolio), "it has no policy")
    return {"solver": solver, "portfolio": portfolio, "features": features}


def policy_of(text: object, solver: str) -> str:
    require(isinstance(text, str), "a policy is not text")
    if solver == BUILTIN:
        return str(Policy.from_spec(str(text), "portfolio"))
    shlex.split(str(text))  # raises ValueError for an unclosed quote
    return str(text)


def gain_of(content: dict[str, Any]) -> ExpectedGain:
    keys = ["speedup"] if content["low"] is None else ["speedup", "low", "high"]
    return ExpectedGain(*(float(numbers_of(content[key], 0)) for key in keys))


def training_set_of(content: dict[str, Any], features: int) -> TrainingSet:
    points, scales = numbers_of(content["points"], 2), numbers_of(content["scales"], 1)
    families = tuple(map(str, content["families"]))
    fits = points.shape == (len(families), features) and scales.shape == (features,)
    require(fits and bool(np.all(scales > 1 / MAX_NUMBER)), "the training set does not fit the features")
    return TrainingSet(points, families, scales)


def numbers_of(content: Any, dimensions: int) -> Reals:
    numbers = np.array(content, np.float64)
    require(numbers.ndim == dimensions and bool(np.all(np.abs(numbers) < MAX_NUMBER)), "numbers are amiss")
    return numbers


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
