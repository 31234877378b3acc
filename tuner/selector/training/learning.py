"""From training data to a model that is used only as far as cross-validation bears it out."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from tuner.selector.model import Model
from tuner.selector.training.costs import by_case
from tuner.selector.training.data import TrainingData
from tuner.selector.training.fitting import fit_choosing, with_switching
from tuner.selector.training.validation import cross_validate, model_helps


def learn(
    data: TrainingData, portfolio: Sequence[str], untouched: Collection[str], seed: int
) -> tuple[Model, pd.DataFrame]:
    """The model, and its scores from `cross_validate`.

    One that does not beat the single best on the instances `untouched` by tuning falls back to it.
    """
    cases = by_case(data.runs)
    model = fit_choosing(cases, data.features, portfolio, seed)
    scores = cross_validate(cases, data.features, seed)
    if not model_helps(scores, untouched):
        return replace(model, choosing=None), scores
    return with_switching(model, data, seed), scores
