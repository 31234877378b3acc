"""Cross-validation: what each way of choosing costs on designs, and on families, that it was not fitted to.

Both give a table of scores, with a row for each case. Its columns are:

- `family`, `instance`, `design`, `untouched` and `fold`, which say what the case is;
- `nearest`, `distance` and `inside`: the family that it was taken for, how far off that was, and whether that is
  within the family's radius;
- the log costs of the `default` and `single_best` policies, of the nearest family's `own` policy, and
  of the forest's choice `by_instance`.

Each fold chooses its own portfolio.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from tuner.selector.training.costs import by_instance
from tuner.selector.training.data import TrainingData
from tuner.selector.training.fitting import fit_choosing
from tuner.selector.training.portfolio import choose_portfolio, single_best
from tuner.support.seeds import fingerprint

FOLDS = 5
COSTS = ["default", "single_best", "own", "by_instance"]
COLUMNS = ["family", "instance", "design", "untouched", "fold", "nearest", "distance", "inside", *COSTS]


def deal_folds(
    families: Mapping[str, str], designs: Mapping[str, str], untouched: Collection[str], seed: int, folds: int
) -> dict[str, int]:
    """By formula, as are both mappings. A design stays whole, and each family's untouched ones are spread evenly."""
    order = sorted(
        families,
        key=lambda each: (families[each], each in untouched, fingerprint("fold", seed, designs[each])),
    )
    places = {design: place for place, design in enumerate(dict.fromkeys(designs[each] for each in order))}
    return {each: places[designs[each]] % folds for each in families}


def folds_of(cases: pd.DataFrame, data: TrainingData, seed: int) -> pd.Index:
    """The fold of each row of a table from `by_case`."""
    families = {instance: family for family, instance, _ in cases.index}
    folds = deal_folds(families, data.designs, data.untouched, seed, FOLDS)
    return cases.index.get_level_values("instance").map(folds)


def leave_out_designs(cases: pd.DataFrame, data: TrainingData, seed: int) -> pd.DataFrame:
    folds = folds_of(cases, data, seed)
    parts = (_score(cases[folds != fold], cases[folds == fold], fold, data, seed) for fold in range(FOLDS))
    return _table([row for part in parts for row in part])


def leave_out_families(cases: pd.DataFrame, data: TrainingData, seed: int) -> pd.DataFrame:
    """The policies that were tuned on a family are left out with it."""
    families, rows = cases.index.get_level_values("family"), []
    for family in families.unique():
        known = cases[families != family].drop(
            columns=list(data.own_policies.get(family, ())), errors="ignore"
        )
        rows.extend(list(_score(known, cases[families == family], family, data, seed)))
    return _table(rows)


def _score(
    known: pd.DataFrame, held_out: pd.DataFrame, fold: int | str, data: TrainingData, seed: int
) -> Iterator[tuple[Any, ...]]:
    if known.dropna().empty or held_out.empty:
        return
    model = fit_choosing(known, data, choose_portfolio(known, data.baseline), seed)
    fixed = [data.baseline, single_best(by_instance(known), data.baseline)]
    for (family, instance), costs in held_out.groupby(["family", "instance"]):
        features = data.features.loc[instance].to_dict()
        nearest, distance = model.nearest(features)
        rule, case = (
            model.rules[nearest],
            (family, instance, data.designs[instance], instance in data.untouched),
        )
        for row in costs[[*fixed, rule.policy, model.choose(features, rule.policy)[0]]].to_numpy():
            yield *case, fold, nearest, distance, distance <= rule.radius, *row


def _table(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    """Without the cases on which one of the policies never ran."""
    types = {"untouched": bool, "inside": bool, **dict.fromkeys(["distance", *COSTS], float)}
    return pd.DataFrame(rows, columns=COLUMNS).astype(types).dropna()
