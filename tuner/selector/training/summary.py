"""What a training found, as the selector file and `tune train --json` give it."""

import math
from collections.abc import Collection
from typing import Any

import pandas as pd

from tuner.selector.model import FamilyRule, Model

CHOICES = {
    "safe": "the safe policy",
    "default": "the defaults",
    "own": "its own policy",
    "by-instance": "a policy for each formula",
}


def gains_of(scores: pd.DataFrame) -> list[dict[str, Any]]:
    """Speed-ups over `default`, as geometric means: for each family over its designs, and then over the families.

    `single_best` is the safe policy's. `scores` is one of the tables of `Validated`.
    """
    if scores.empty:
        return []
    logs = scores[["model", "safe"]].rsub(scores["default"], axis=0)
    means = logs.groupby([scores["family"], scores["design"]]).mean().groupby("family").mean()
    sizes = scores.groupby("family")["instance"].nunique()
    rows = [*((name, sizes[name], row) for name, row in means.iterrows()), ("all", sizes.sum(), means.mean())]
    return [
        {
            "family": name,
            "instances": int(size),
            "model": math.exp(row["model"]),
            "single_best": math.exp(row["safe"]),
        }
        for name, size, row in rows
    ]


def choices_of(model: Model, cut: Collection[str]) -> list[dict[str, Any]]:
    """What each family gets. `cut` are the families that were measured on sub-problems."""
    return [
        {
            "family": name,
            "choice": _choice(model, rule),
            "policy": rule.policy,
            "subproblems": name in cut,
        }
        for name, rule in sorted(model.rules.items())
    ]


def in_words(choice: dict[str, Any]) -> str:
    """For an entry of `choices_of`."""
    cut = " (measured on sub-problems)" if choice["subproblems"] else ""
    return CHOICES[choice["choice"]] + cut


def _choice(model: Model, rule: FamilyRule) -> str:
    if rule.by_instance:
        return "by-instance"
    return {model.baseline: "default", model.safe: "safe"}.get(rule.policy, "own")
