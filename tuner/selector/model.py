"""What a selector has learned, and the decisions that follow from it.

A formula that is close to one of the training gets the policy with the best estimated gain (see `neighbours.py`), less
a margin for the estimate's uncertainty. Any other gets the safe policy: acting on estimates from further off harmed as
many families as it helped. Any of the policies may be a portfolio.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.policies.policy import Policy
from tuner.selector.neighbours import GainTable, Reals
from tuner.selector.prediction import Prediction

BUILTIN = "builtin"
RADIUS = 0.3  # a formula is familiar within this distance of one in the training


@dataclass(frozen=True)
class ExpectedGain:
    """A speed-up, and a range for single runs. The range is None for lack of data."""

    speedup: float
    low: float | None = None
    high: float | None = None

    def times(self, factor: float) -> "ExpectedGain":
        low, high = (each and factor * each for each in (self.low, self.high))
        return ExpectedGain(factor * self.speedup, low, high)


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Policies are text: inline specs, or another solver's flags."""

    solver: str
    portfolio: tuple[str, ...]  # the safe policy first, which the gains are over; then the most often chosen
    features: tuple[str, ...]
    table: GainTable
    caution: float | None  # the margin; None if cross-validation proved no gain
    correction: ExpectedGain  # the speed-ups that it measured, over those estimated

    @property
    def families(self) -> tuple[str, ...]:
        return self.table.training_set.families

    @cached_property
    def policies(self) -> list[Policy | str]:
        return [as_given(each, self.solver) for each in self.portfolio]

    def predict(self, features: Mapping[str, float]) -> Prediction:
        distances = self.table.training_set.distances(inputs_of(features, self.features))
        chosen, gain = 0, ExpectedGain(1.0, 1.0, 1.0)
        if familiar := bool(distances.min() <= RADIUS):
            estimates = self.table.estimate(distances)
            if chosen := estimates.best(self.caution):
                gain = self.correction.times(math.exp(estimates.gains[chosen]))
        return Prediction(
            policy=as_given(self.portfolio[chosen], self.solver),
            baseline=as_given(self.portfolio[0], self.solver),
            speedup=gain.speedup,
            speedup_low=gain.low,
            speedup_high=gain.high,
            nearest_family=self.families[distances.argmin()],
            familiar=familiar,
        )


def as_given(policy: str, solver: str) -> Policy | str:
    """As users get it: parsed, or as flags for another solver."""
    return Policy.from_spec(policy, "portfolio") if solver == BUILTIN else policy


def inputs_of(features: Mapping[str, float], names: tuple[str, ...]) -> Reals:
    return np.array([features[name] for name in names], np.float64)
