"""Cross-validation: what the estimates would have chosen without a formula's design, or without its whole family.

Either gives a table of scores, with a row for each case on a design that no policy was tuned on. Its columns are:

- `family`, `instance` and `design`, which say what the case is;
- the log costs of the `default` and of the `single_best` policy;
- for each caution, the log cost of the chosen policy, and its estimated gain, which is NaN for the safe policy.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from tuner.selector.model import RADIUS
from tuner.selector.neighbours import GainTable
from tuner.selector.training.data import TrainingData
from tuner.support.seeds import fingerprint

CAUTIONS = (0.6, 0.45, 0.3, 0.15)


def cost_column(caution: float | None) -> str:
    return "default" if caution is None else f"cost {caution}"


def estimate_column(caution: float) -> str:
    return f"estimate {caution}"


COSTS = ["default", "single_best", *map(cost_column, CAUTIONS)]
COLUMNS = ["family", "instance", "design", *COSTS, *map(estimate_column, CAUTIONS)]


def leave_out(
    cases: pd.DataFrame, data: TrainingData, table: GainTable, instances: Sequence[str], *, families: bool
) -> pd.DataFrame:
    """`cases` is as from `by_case`, and `instances` are the table's points. A family's tuned policies go with it."""
    known, rows = table.training_set, []
    units, by_instance = np.array(known.families if families else table.designs), cases.groupby("instance")
    for point, instance in enumerate(instances):
        family, is_out = known.families[point], units == units[point]
        if is_out.all() or instance not in data.untouched:
            continue
        distances = np.where(is_out, np.inf, known.distances(known.points[point]))
        estimates, means = table.estimate(distances), np.nan_to_num(table.gains[~is_out]).mean(axis=0)
        unknown = cases.columns.isin(list(data.own_policies.get(family, ()) if families else ()))
        estimates.gains[unknown] = means[unknown] = -np.inf
        chosen = [estimates.best(caution) if distances.min() <= RADIUS else 0 for caution in CAUTIONS]
        expected = [estimates.gains[each] if each else np.nan for each in chosen]
        case = family, instance, data.designs[instance]
        for costs in by_instance.get_group(instance).to_numpy():
            rows.append((*case, *costs[[0, means.argmax(), *chosen]], *expected))
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS[3:], float)).dropna(subset=COSTS)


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
