"""Selector files: versioned JSON with a checksum. Nothing in one is ever executed."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from solver.errors import InputError, check_version
from solver.io.textfile import read_text
from tuner.selector.checks import MAX_LOG_COST, gain_of, head_of, numbers_of, require, training_set_of
from tuner.selector.model import Model
from tuner.selector.neighbours import GainTable
from tuner.selector.older import OlderModel, older_model_of
from tuner.support.files import write_text
from tuner.support.seeds import fingerprint
from tuner.upgrade.selector import VERSION, upgraded_model

FORMAT = "restart-tuner-selector"
REMEDY = "Restore it from a copy, or make it again with `tune train`."


def write_model(path: Path, model: Model, about: Mapping[str, Any]) -> None:
    """`about` is for people to read."""
    known, gains = model.table.training_set, model.table.gains
    content = {
        "solver": model.solver,
        "portfolio": list(model.portfolio),
        "features": list(model.features),
        "training_set": {key: np.asarray(value).tolist() for key, value in vars(known).items()},
        "designs": list(model.table.designs),
        "gains": np.where(np.isnan(gains), None, gains.astype(object)).tolist(),  # type: ignore[call-overload]
        "caution": model.caution,
        "correction": asdict(model.correction),
    }
    head = {"format": FORMAT, "version": VERSION, "about": about, "checksum": fingerprint(content)}
    compact = json.dumps(content, separators=(",", ":"), allow_nan=False)
    write_text(path, json.dumps(head, indent=2).removesuffix("\n}") + f',\n  "model": {compact}\n}}\n')


def read_model(path: Path) -> Model | OlderModel:
    document = _read_document(path)
    if fingerprint(document.get("model")) != document.get("checksum"):
        raise InputError(f'{path}, key "model": damaged: it does not match its checksum. {REMEDY}')
    try:
        content, version = document["model"], document["version"]
        return _model_of(content) if version == VERSION else older_model_of(upgraded_model(content, version))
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
    head = head_of(content)
    known = training_set_of(content["training_set"], len(head["features"]))
    designs, gains = numbers_of(content["designs"], 1), np.array(content["gains"], np.float64)
    fits = len(designs) == len(known.points) and gains.shape == (len(designs), len(head["portfolio"]))
    require(fits, "the gains do not fit the formulas and the policies")
    require(not np.any(np.abs(gains) > MAX_LOG_COST), "a gain is out of range")
    return Model(
        **head,
        table=GainTable(known, tuple(map(int, designs)), gains),
        caution=None if content["caution"] is None else float(numbers_of(content["caution"], 0)),
        correction=gain_of(content["correction"]),
    )
