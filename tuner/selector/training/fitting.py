"""Fitting the forests and the atlas."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesRegressor

from solver.policy import Policy
from tuner.selector.forest import Forest, Reals
from tuner.selector.model import BASELINE, Atlas, Model
from tuner.selector.training.costs import by_case, by_instance, tempered, weights_of
from tuner.selector.training.data import TrainingData

TREES, MAX_LEAVES, FEATURE_SHARE = 60, 64, 0.4
CHOOSING_LEAF, SWITCHING_LEAF = 3, 8  # the fewest rows in a leaf; a fork is a single, noisy run
UNTRIED = 1.0  # the log cost, above the others', of a policy that was never forked to
MIN_SCALE = 0.05
MAX_POINTS = 2000
MIN_REACH, REACH_FACTOR = 0.8, 1.9


def fit_choosing(cases: pd.DataFrame, features: pd.DataFrame, portfolio: Sequence[str], seed: int) -> Model:
    """A model that chooses once. `cases` is as from `by_case`."""
    costs = by_instance(cases[list(portfolio)])
    inputs, weights = features.loc[costs.index.get_level_values("instance")], weights_of(costs)
    return Model(
        portfolio=tuple(map(Policy.parse, portfolio)),
        safe_gain=round(math.exp(weights @ (costs[str(BASELINE)] - costs[portfolio[0]])), 4),
        features=tuple(features.columns),
        atlas=_atlas(inputs.to_numpy(float), tuple(costs.index.get_level_values("family"))),
        choosing=_forest(inputs.to_numpy(float), tempered(costs), CHOOSING_LEAF, seed),
        switching=None,
    )


def with_switching(model: Model, data: TrainingData, seed: int) -> Model:
    """The model with what the forks teach, if there are any among its policies."""
    portfolio = list(map(str, model.portfolio))
    stops = data.stops[data.stops["current"].isin(portfolio)]
    forks = data.forks[data.forks["case"].isin(stops.index) & data.forks["policy"].isin(portfolio)]
    if forks[forks["solved"].astype(bool)]["case"].nunique() < 2 * SWITCHING_LEAF:
        return model
    costs = by_case(forks).reindex(columns=portfolio)
    costs = costs.where(costs.notna(), costs.mean(axis=1) + UNTRIED, axis=0)
    stops = stops.loc[costs.index.get_level_values("case")]
    in_use = stops["current"].to_numpy(object)[:, None] == np.array(portfolio, object)
    inputs = np.hstack([stops[list(model.features)].to_numpy(float), in_use.astype(float)])
    return replace(model, switching=_forest(inputs, costs, SWITCHING_LEAF, seed))


def _forest(inputs: Reals, costs: pd.DataFrame, least: int, seed: int) -> Forest:
    regressor = ExtraTreesRegressor(
        TREES,
        min_samples_leaf=least,
        max_leaf_nodes=MAX_LEAVES,
        max_features=FEATURE_SHARE,
        random_state=seed % 2**32,
    )
    relative = costs.sub(costs.mean(axis=1), axis=0).to_numpy()
    regressor.fit(inputs, relative if relative.shape[1] > 1 else relative.ravel(), weights_of(costs))
    return export_forest(regressor)


def export_forest(regressor: Any) -> Forest:
    """Any forest of scikit-learn's regression trees, rounded so that its file is small."""
    trees = [estimator.tree_ for estimator in regressor.estimators_]
    starts = np.cumsum([0, *(tree.node_count for tree in trees)])[:-1]

    def joined(name: str) -> Any:
        return np.concatenate([getattr(tree, name) for tree in trees])

    split = joined("children_left") >= 0
    references = np.where(split, np.cumsum(split) - 1, -np.cumsum(~split))
    offsets = np.repeat(starts, [tree.node_count for tree in trees])
    return Forest(
        roots=references[starts],
        features=joined("feature")[split].astype(np.int64),
        thresholds=joined("threshold")[split].round(6),
        below=references[(joined("children_left") + offsets)[split]],
        above=references[(joined("children_right") + offsets)[split]],
        leaves=joined("value")[~split, :, 0].round(3),
    )


def _atlas(points: Reals, families: tuple[str, ...]) -> Atlas:
    """Its reach is somewhat beyond the distance at which nearly all training formulas have a neighbour."""
    step = -(-len(points) // MAX_POINTS)
    scales = np.maximum(points.std(axis=0), MIN_SCALE).round(4)
    atlas = Atlas(points[::step].round(4), families[::step], scales, MIN_REACH)
    if len(atlas.points) < 2:
        return atlas
    nearest = [np.partition(atlas.distances(point), 1)[1] for point in atlas.points]
    return replace(atlas, reach=round(max(MIN_REACH, REACH_FACTOR * float(np.quantile(nearest, 0.95))), 4))
