"""Selector files: versioned JSON with a checksum. Nothing in one is ever executed."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError, check_version
from solver.io.textfile import read_text
from solver.policies.policy import Policy
from tuner.selector.features.measuring import FEATURES, needs_probe
from tuner.selector.forest import Forest
from tuner.selector.model import BUILTIN, ExpectedGain, FamilyRule, Model, TrainingSet
from tuner.support.files import write_text
from tuner.support.seeds import fingerprint
from tuner.upgrade.selector import VERSION, upgraded_model

FORMAT = "restart-tuner-selector"
REMEDY = "Restore it from a copy, or make it again with `tune train`."
MAX_NUMBER = 1e9
MAX_LOG_COST = 50


def write_model(path: Path, model: Model, about: Mapping[str, Any]) -> None:
    """`about` is for people to read."""
    content = {
        "solver": model.solver,
        "portfolio": list(model.portfolio),
        "baseline": model.baseline,
        "safe_gain": asdict(model.safe_gain),
        "features": list(model.features),
        "training_set": _plain(model.training_set),
        "rules": {family: asdict(rule) for family, rule in model.rules.items()},
        "choosing": model.choosing and _plain(model.choosing),
    }
    head = {"format": FORMAT, "version": VERSION, "about": about, "checksum": fingerprint(content)}
    compact = json.dumps(content, separators=(",", ":"), allow_nan=False)
    write_text(path, json.dumps(head, indent=2).removesuffix("\n}") + f',\n  "model": {compact}\n}}\n')


def _plain(part: TrainingSet | Forest) -> dict[str, Any]:
    return {field.name: np.asarray(getattr(part, field.name)).tolist() for field in fields(part)}


def read_model(path: Path) -> Model:
    document = _read_document(path)
    if fingerprint(document.get("model")) != document.get("checksum"):
        raise InputError(f'{path}, key "model": damaged: it does not match its checksum. {REMEDY}')
    try:
        return _model_of(upgraded_model(document["model"], document["version"]))
    except KeyError as error:
        raise InputError(f'{path}, key "model": damaged: it lacks the key {error}. {REMEDY}') from None
    except (InputError, ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(f'{path}, key "model": damaged: {str(error).rstrip(".")}. {REMEDY}') from None


def _read_document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: damaged, or not a selector file, which is JSON: {error.msg}. {REMEDY}"
        ) from None
    except RecursionError:
        document = None
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        document = None  # a number too long
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: not a selector file. `tune train` makes one.")
    check_version(path, document.get("version"), VERSION)
    return document


def _model_of(content: dict[str, Any]) -> Model:
    solver = content["solver"]
    _require(isinstance(solver, str), "the solver's name is not text")
    portfolio = tuple(_policy_of(each, solver) for each in content["portfolio"])
    features = tuple(content["features"])
    _require(bool(features) and set(features) <= set(FEATURES), "it names no features, or unknown ones")
    _require(solver == BUILTIN or not needs_probe(features), "only the built-in solver has probing features")
    model = Model(
        solver=solver,
        portfolio=portfolio,
        baseline=_policy_of(content["baseline"], solver),
        safe_gain=_gain_of(content["safe_gain"]),
        features=features,
        training_set=_training_set_of(content["training_set"], len(features)),
        rules={family: _rule_of(rule, solver) for family, rule in dict(content["rules"]).items()},
        choosing=_forest_of(content["choosing"], len(features), len(portfolio)),
    )
    _require(model.baseline in portfolio, "the portfolio lacks the default policy")
    _require(set(model.training_set.families) <= set(model.rules), "a family has no rule")
    for rule in model.rules.values():
        _require(rule.policy in portfolio, "a family's policy is not in the portfolio")
        _require(
            not rule.by_instance or model.choosing is not None, "a family needs a forest that is not there"
        )
    return model


def _policy_of(text: object, solver: str) -> str:
    _require(isinstance(text, str), "a policy is not text")
    if solver == BUILTIN:
        return str(Policy.from_spec(str(text), "portfolio"))
    shlex.split(str(text))  # raises ValueError for an unclosed quote
    return str(text)


def _gain_of(content: dict[str, Any]) -> ExpectedGain:
    keys = ["speedup"] if content["low"] is None else ["speedup", "low", "high"]
    return ExpectedGain(*(float(_numbers(content[key], 0)) for key in keys))


def _rule_of(content: dict[str, Any], solver: str) -> FamilyRule:
    return FamilyRule(
        radius=float(_numbers(content["radius"], 0)),
        policy=_policy_of(content["policy"], solver),
        by_instance=bool(content["by_instance"]),
        gain=None if content["gain"] is None else _gain_of(content["gain"]),
    )


def _training_set_of(content: dict[str, Any], features: int) -> TrainingSet:
    points, scales = _numbers(content["points"], 2), _numbers(content["scales"], 1)
    families = tuple(map(str, content["families"]))
    fits = points.shape == (len(families), features) and scales.shape == (features,)
    _require(fits and bool(np.all(scales > 1 / MAX_NUMBER)), "the training set does not fit the features")
    return TrainingSet(points, families, scales)


def _forest_of(content: dict[str, Any] | None, inputs: int, outputs: int) -> Forest | None:
    if content is None:
        return None
    whole = {
        key: _numbers(content[key], 1).astype(np.int64) for key in ("roots", "features", "below", "above")
    }
    thresholds, leaves = _numbers(content["thresholds"], 1), _numbers(content["leaves"], 2)
    forest = Forest(thresholds=thresholds, leaves=leaves, **whole)
    _require(forest.is_sound(inputs, outputs), "a tree leads nowhere")
    _require(bool(np.all(np.abs(leaves) < MAX_LOG_COST)), "a cost is out of range")
    return forest


def _numbers(content: Any, dimensions: int) -> NDArray[np.float64]:
    numbers = np.array(content, np.float64)
    _require(numbers.ndim == dimensions and bool(np.all(np.abs(numbers) < MAX_NUMBER)), "numbers are amiss")
    return numbers


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)
