"""From training data to a model that leaves the safe policy, the solver's default, only as far as validation bears out.

The model is the table of measured gains, and a caution. That must prove a gain on left-out designs, and it also answers
for what other families' look-alikes would lose. Only designs that no policy was tuned on can speak for it, and a
policy's runs on the designs that it was tuned on are never used.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tuner.selector.model import ExpectedGain, Model
from tuner.selector.neighbours import GainTable, TrainingSet
from tuner.selector.training.costs import by_case
from tuner.selector.training.data import TrainingData
from tuner.selector.training.evidence import expected_gain, proves_gain
from tuner.selector.training.validation import CAUTIONS, cost_column, deal_folds, estimate_column, leave_out

LOSS_WEIGHT = 2.0  # of a family's loss, beside another's gain
MAX_EFFECT = 1.2  # a log cost counts as at most this far from its formula's median, which is a factor of 3.3
# Of a feature: about its spread between families, so that one family is not taken for the world.
MIN_SCALE = 0.25
MAX_POINTS = 2000
FOLDS = 5


@dataclass(frozen=True, eq=False)
class Validated:
    """The tables are scores (see `validation.py`), with the log cost of the whole `model` added."""

    model: Model
    designs: pd.DataFrame  # each left out in turn
    left_out: pd.DataFrame  # families, likewise
    picks: dict[str, list[str]]  # by family: the policy that each of its formulas gets


def learn(data: TrainingData, seed: int) -> Validated:
    cases = by_case(_fair_runs(data))
    cases = cases[[data.baseline, *cases.columns.drop(data.baseline)]]
    table, instances = _gain_table(cases, data)
    designs, left_out = (leave_out(cases, data, table, instances, families=each) for each in (False, True))
    caution = _caution(designs, left_out)
    model = Model(
        solver=data.solver,
        portfolio=tuple(cases.columns),
        features=tuple(data.features.columns),
        table=table,
        caution=caution,
        correction=_correction(caution, designs),
    )
    # The reported costs follow a caution that was chosen without the fold, or the family, that it is applied to.
    known = table.training_set
    folds = deal_folds(
        dict(zip(instances, known.families, strict=True)), data.designs, data.untouched, seed, FOLDS
    )
    by_fold = [
        rows[
            cost_column(
                _caution(designs.drop(rows.index), left_out[~left_out["design"].isin(rows["design"])])
            )
        ]
        for _, rows in designs.groupby(designs["instance"].map(folds))
    ]
    by_family = [
        rows[cost_column(_caution(designs[designs["family"] != name], left_out.drop(rows.index)))]
        for name, rows in left_out.groupby("family")
    ]
    picks: dict[str, list[str]] = {family: [] for family in known.families}
    for family, point in zip(known.families, known.points, strict=True):
        picks[family].append(model.portfolio[table.estimate(known.distances(point)).best(caution)])
    return Validated(
        _pruned(model, Counter(policy for own in picks.values() for policy in own)),
        designs.assign(model=pd.concat(by_fold or [designs["default"]])),
        left_out.assign(model=pd.concat(by_family or [left_out["default"]])),
        picks,
    )


def _fair_runs(data: TrainingData) -> pd.DataFrame:
    """Without those of a policy on the designs that it was tuned on."""
    runs = data.runs
    own = [(family, policy) for family, policies in data.own_policies.items() for policy in policies]
    is_own = runs.set_index(["family", "policy"]).index.isin(own)
    return runs[~is_own | runs["instance"].isin(list(data.untouched))]


def _gain_table(cases: pd.DataFrame, data: TrainingData) -> tuple[GainTable, list[str]]:
    """Also returns the formula of each point."""
    costs = cases.sub(cases.median(axis=1), axis=0).clip(-MAX_EFFECT, MAX_EFFECT)
    gains = costs.rsub(costs[data.baseline], axis=0).groupby(["family", "instance"]).mean()
    gains = gains[:: -(-len(gains) // MAX_POINTS)]
    families, instances = (gains.index.get_level_values(level) for level in ("family", "instance"))
    points = data.features.loc[instances].to_numpy(float)
    known = TrainingSet(points.round(4), tuple(families), np.maximum(points.std(axis=0), MIN_SCALE).round(4))
    designs, _ = pd.factorize(instances.map(data.designs))
    return GainTable(known, tuple(designs.tolist()), gains.to_numpy().round(3)), list(instances)


def _caution(designs: pd.DataFrame, left_out: pd.DataFrame) -> float | None:
    def worth(caution: float | None) -> float:
        gains = pd.concat(
            _gains(each, caution).groupby(each["family"]).mean() for each in (designs, left_out)
        )
        return float(np.minimum(gains, LOSS_WEIGHT * gains).sum())

    proven = [each for each in CAUTIONS if proves_gain(_gains(designs, each), designs["design"])]
    return max([None, *proven], key=worth)


def _gains(scores: pd.DataFrame, caution: float | None) -> pd.Series:
    return scores["default"] - scores[cost_column(caution)]


def _correction(caution: float | None, designs: pd.DataFrame) -> ExpectedGain:
    if caution is None:
        return ExpectedGain(1.0)
    errors = (_gains(designs, caution) - designs[estimate_column(caution)]).dropna()
    return expected_gain(errors, designs["design"])


def _pruned(model: Model, counts: Counter[str]) -> Model:
    """Without the policies that no formula of the training gets."""
    portfolio = tuple(dict.fromkeys([model.portfolio[0], *(policy for policy, _ in counts.most_common())]))
    gains = model.table.gains[:, [model.portfolio.index(each) for each in portfolio]]
    return replace(model, portfolio=portfolio, table=replace(model.table, gains=gains))
