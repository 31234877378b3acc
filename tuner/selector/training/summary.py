"""What a training found, as the selector file and `tune train --json` give it."""

import math
from collections.abc import Collection, Mapping, Sequence
from statistics import mode
from typing import Any

import pandas as pd

CHOICES = {
    "safe": "the safe policy",
    "own": "its own policy",
    "by-instance": "a policy for each formula",
}


def gains_of(scores: pd.DataFrame) -> list[dict[str, Any]]:
    """Speed-ups over `default`, as geometric means: for each family over its designs, and then over the families.

    `single_best` is that of one fixed policy. `scores` is one of the tables of `Validated`.
    """
    if scores.empty:
        return []
    logs = scores[["model", "single_best"]].rsub(scores["default"], axis=0)
    means = logs.groupby([scores["family"], scores["design"]]).mean().groupby("family").mean()
    sizes = scores.groupby("family")["instance"].nunique()
    rows = [*((name, sizes[name], row) for name, row in means.iterrows()), ("all", sizes.sum(), means.mean())]
    return [
        {
            "family": name,
            "instances": int(size),
            "model": math.exp(row["model"]),
            "single_best": math.exp(row["single_best"]),
        }
        for name, size, row in rows
    ]


def choices_of(picks: Mapping[str, Sequence[str]], safe: str, cut: Collection[str]) -> list[dict[str, Any]]:
    """What each family's formulas get, with the commonest policy. `cut` are those measured on sub-problems."""
    return [
        {
            "family": name,
            "choice": "by-instance" if len(set(own)) > 1 else "safe" if own[0] == safe else "own",
            "policy": mode(own),
            "subproblems": name in cut,
        }
        for name, own in sorted(picks.items())
    ]


def in_words(choice: dict[str, Any]) -> str:
    """For an entry of `choices_of`."""
    cut = " (measured on sub-problems)" if choice["subproblems"] else ""
    return CHOICES[choice["choice"]] + cut
