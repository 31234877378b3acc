"""What a selector has learned, and the decisions that follow from it.

A formula gets the safe policy unless it clearly belongs to a family of the training: its nearest training
formula must be within that family's radius. It then gets the family's policy. In some families a regression
forest predicts each policy's log cost for the formula itself, as in SATzilla (Xu, Hutter, Hoos and Leyton-Brown
2008). `training/learning.py` decides which. Any of these policies may be a portfolio.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.policies.policy import Policy
from tuner.selector.forest import Forest, Reals
from tuner.selector.prediction import Prediction

BUILTIN = "builtin"
MAX_DEVIATIONS = 3.0  # a feature counts as at most this far off, so that no single one decides a distance
CAUTION = 0.3  # standard deviations of the trees' predictions that are added to a policy's predicted cost
CHOOSING_MARGIN = 0.02  # in log cost: the least gain for which the forest overrules a family's policy


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The training formulas as points in the space of features."""

    points: Reals
    families: tuple[str, ...]  # by point
    scales: Reals  # by feature

    def distances(self, inputs: Reals) -> Reals:
        deviations = np.minimum(np.abs(self.points - inputs) / self.scales, MAX_DEVIATIONS)
        return np.asarray(np.sqrt(np.mean(deviations * deviations, axis=1)))


@dataclass(frozen=True)
class ExpectedGain:
    """A speed-up over the baseline, and a range for single runs. The range is None for lack of data."""

    speedup: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, kw_only=True)
class FamilyRule:
    """What is done with a formula whose nearest training formula is of this family."""

    radius: float  # further away than this, the formula is unfamiliar
    policy: str
    by_instance: bool = False  # whether the choosing forest may overrule that policy
    gain: ExpectedGain | None = None  # None if it was not measured


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Policies are text: inline specs, or another solver's flags. A forest predicts every one's log cost."""

    solver: str
    portfolio: tuple[str, ...]  # the safe policy comes first
    baseline: str  # what the gains are measured against; it is in the portfolio
    safe_gain: ExpectedGain  # on an unfamiliar formula
    features: tuple[str, ...]
    training_set: TrainingSet
    rules: Mapping[str, FamilyRule]  # by family
    choosing: Forest | None  # from `features` to the cost of a whole run

    @property
    def safe(self) -> str:
        return self.portfolio[0]

    @cached_property
    def policies(self) -> Mapping[str, Policy | str]:
        """The portfolio as users get it: parsed, or as flags for another solver."""
        return {
            spec: Policy.from_spec(spec, "portfolio") if self.solver == BUILTIN else spec
            for spec in self.portfolio
        }

    def nearest(self, features: Mapping[str, float]) -> tuple[str, float]:
        """The family of the nearest training formula, and the distance to that formula."""
        distances = self.training_set.distances(_inputs(features, self.features))
        return self.training_set.families[distances.argmin()], float(distances.min())

    def predict(self, features: Mapping[str, float]) -> Prediction:
        family, distance = self.nearest(features)
        rule, policy, gain = self.rules[family], self.safe, self.safe_gain
        if familiar := distance <= rule.radius:
            policy, estimate = self.choose(features, rule.policy) if rule.by_instance else (rule.policy, gain)
            gain = rule.gain or estimate
        return Prediction(
            policy=self.policies[policy],
            baseline=self.policies[self.baseline],
            speedup=gain.speedup,
            speedup_low=gain.low,
            speedup_high=gain.high,
            nearest_family=family,
            familiar=familiar,
        )

    def choose(self, features: Mapping[str, float], incumbent: str) -> tuple[str, ExpectedGain]:
        """The choosing forest's policy for this formula, and its own estimate of the gain."""
        assert self.choosing
        votes = self.choosing.predict(_inputs(features, self.features))
        votes = votes - votes[:, [self.portfolio.index(self.baseline)]]
        costs = votes.mean(axis=0)
        cautious = costs + CAUTION * votes.std(axis=0)
        chosen = self.portfolio.index(incumbent)
        if cautious.min() < cautious[chosen] - CHOOSING_MARGIN:
            chosen = int(cautious.argmin())
        return self.portfolio[chosen], ExpectedGain(math.exp(-costs[chosen]))


def _inputs(features: Mapping[str, float], names: tuple[str, ...]) -> Reals:
    return np.array([features[name] for name in names], np.float64)
