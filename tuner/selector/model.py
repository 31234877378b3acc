"""What a selector has learned, and the decisions that follow from it.

A formula gets the safe policy unless it clearly belongs to a family of the training: its nearest training
formula must be within that family's radius. It then gets the family's policy. In some families a regression
forest predicts each policy's log cost for the formula itself, as in SATzilla (Xu, Hutter, Hoos and Leyton-Brown
2008). `training/learning.py` decides which. Any of these policies may be a portfolio.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.policies.policy import Policy, changed, portfolio_of
from tuner.selector.forest import Forest, Reals
from tuner.selector.prediction import Prediction

BUILTIN = "builtin"
MAX_DEVIATIONS = 3.0  # a feature counts as at most this far off, so that no single one decides a distance
CAUTION = 0.3  # standard deviations of the trees' predictions that are added to a policy's predicted cost
CHOOSING_MARGIN, SWITCHING_MARGIN = 0.02, 0.15  # in log cost: the least gain that is worth a change
SPECIALIST_SHARE = 0.1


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
    specialists: tuple[str, ...] = ()  # version 2 only: further members
    gain: ExpectedGain | None = None  # None if it was not measured, as in files of version 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Policies are text: inline specs, or another solver's flags. A forest predicts every one's log cost."""

    solver: str
    portfolio: tuple[str, ...]  # the safe policy comes first
    baseline: str  # the solver's defaults; it is in the portfolio
    safe_gain: ExpectedGain  # on an unfamiliar formula
    safe_specialists: tuple[str, ...] = ()  # version 2 only
    features: tuple[str, ...]  # static ones; files of version 1 have probing features too
    training_set: TrainingSet
    rules: Mapping[str, FamilyRule]  # by family
    choosing: Forest | None  # from `features` to the cost of a whole run
    # Version 1 only: from `features` and the policy in use to the cost of the rest of the run.
    switching: Forest | None = None

    @property
    def safe(self) -> str:
        return self.portfolio[0]

    @cached_property
    def policies(self) -> dict[str, Policy]:
        """The portfolio, parsed. For the built-in solver only."""
        return {spec: Policy._from_spec(spec, "portfolio") for spec in self.portfolio}

    def nearest(self, features: Mapping[str, float]) -> tuple[str, float]:
        """The family of the nearest training formula, and the distance to that formula."""
        distances = self.training_set.distances(_inputs(features, self.features))
        return self.training_set.families[distances.argmin()], float(distances.min())

    def with_specialists(self, policy: str, specialists: Sequence[str]) -> Policy:
        """How the older versions' turns for other policies are run."""
        others = [
            changed(self.policies[each], {"share": SPECIALIST_SHARE})
            for each in specialists
            if each != policy
        ]
        return portfolio_of([self.policies[policy], *others])

    def predict(self, features: Mapping[str, float]) -> Prediction:
        family, distance = self.nearest(features)
        rule, policy, gain, specialists = self.rules[family], self.safe, self.safe_gain, self.safe_specialists
        if familiar := distance <= rule.radius:
            policy, estimate = self.choose(features, rule.policy) if rule.by_instance else (rule.policy, gain)
            gain = rule.gain or estimate
            specialists = (self.reconsider(features, policy),) if self.switching else rule.specialists
        return Prediction(
            policy=self.with_specialists(policy, specialists) if self.solver == BUILTIN else policy,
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
        chosen = _cheapest(cautious, self.portfolio.index(incumbent), CHOOSING_MARGIN)
        return self.portfolio[chosen], ExpectedGain(math.exp(-costs[chosen]))

    def reconsider(self, features: Mapping[str, float], current: str) -> str:
        """The switching forest's policy for the rest of a run."""
        assert self.switching
        in_use = [policy == current for policy in self.portfolio]
        inputs = np.concatenate([_inputs(features, self.features), in_use])
        costs = self.switching.predict(inputs).mean(axis=0)
        return self.portfolio[_cheapest(costs, in_use.index(True), SWITCHING_MARGIN)]


def _inputs(features: Mapping[str, float], names: tuple[str, ...]) -> Reals:
    return np.array([features[name] for name in names], np.float64)


def _cheapest(costs: Reals, incumbent: int, margin: float) -> int:
    return int(costs.argmin()) if costs.min() < costs[incumbent] - margin else incumbent
