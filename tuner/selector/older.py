"""Selectors of versions 1 to 3. They hold no table of gains, so they go on deciding as they did.

A formula gets the safe policy unless its nearest training formula is within that one's family's radius. It then gets
the family's policy, which in some families a regression forest may overrule.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.policies.policy import Policy
from tuner.selector.checks import (
    MAX_LOG_COST,
    gain_of,
    head_of,
    numbers_of,
    policy_of,
    require,
    training_set_of,
)
from tuner.selector.model import ExpectedGain, as_given, inputs_of
from tuner.selector.neighbours import Reals, TrainingSet
from tuner.selector.prediction import Prediction

CAUTION = 0.3  # standard deviations of the trees' predictions that are added to a policy's predicted cost
CHOOSING_MARGIN = 0.02  # in log cost: the least gain for which the forest overrules a family's policy


@dataclass(frozen=True, eq=False)
class Forest:
    """A reference of 0 or more names a split, and -1 - n names leaf n. A split only leads to later ones."""

    roots: NDArray[np.int64]
    features: NDArray[np.int64]  # by split
    thresholds: Reals
    below: NDArray[np.int64]  # where to go if the feature is at most the threshold
    above: NDArray[np.int64]
    leaves: Reals  # a row for each leaf, a column for each output

    def predict(self, inputs: Reals) -> Reals:
        """The leaves that one row of inputs reaches: a row for each tree."""
        places = self.roots.copy()
        while len(trees := np.flatnonzero(places >= 0)):
            splits = places[trees]
            low = inputs[self.features[splits]] <= self.thresholds[splits]
            places[trees] = np.where(low, self.below[splits], self.above[splits])
        return np.asarray(self.leaves[-1 - places])

    def is_sound(self, inputs: int, outputs: int) -> bool:
        """Whether every walk ends at a leaf of that many outputs."""
        splits = np.arange(len(self.features))
        if not len(self.roots) or self.leaves.shape[1:] != (outputs,):
            return False
        if any(len(each) != len(splits) for each in (self.thresholds, self.below, self.above)):
            return False
        references = np.concatenate([self.roots, self.below, self.above])
        return bool(
            np.all((-len(self.leaves) <= references) & (references < len(splits)))
            and all(np.all((next_ < 0) | (next_ > splits)) for next_ in (self.below, self.above))
            and np.all((self.features >= 0) & (self.features < inputs))
        )


@dataclass(frozen=True, kw_only=True)
class FamilyRule:
    radius: float
    policy: str
    by_instance: bool  # whether the forest may overrule that policy
    gain: ExpectedGain | None  # None if it was not measured


@dataclass(frozen=True, kw_only=True, eq=False)
class OlderModel:
    solver: str
    portfolio: tuple[str, ...]  # the safe policy comes first
    baseline: str  # what the gains are measured against; it is in the portfolio
    safe_gain: ExpectedGain
    features: tuple[str, ...]
    training_set: TrainingSet
    rules: Mapping[str, FamilyRule]  # by family
    choosing: Forest | None  # from `features` to each policy's log cost

    @property
    def families(self) -> tuple[str, ...]:
        return self.training_set.families

    @cached_property
    def policies(self) -> list[Policy | str]:
        return [as_given(each, self.solver) for each in self.portfolio]

    def predict(self, features: Mapping[str, float]) -> Prediction:
        distances = self.training_set.distances(inputs_of(features, self.features))
        family = self.families[distances.argmin()]
        rule, policy, gain = self.rules[family], self.portfolio[0], self.safe_gain
        if familiar := bool(distances.min() <= rule.radius):
            policy, estimate = self.choose(features, rule.policy) if rule.by_instance else (rule.policy, gain)
            gain = rule.gain or estimate
        return Prediction(
            policy=as_given(policy, self.solver),
            baseline=as_given(self.baseline, self.solver),
            speedup=gain.speedup,
            speedup_low=gain.low,
            speedup_high=gain.high,
            nearest_family=family,
            familiar=familiar,
        )

    def choose(self, features: Mapping[str, float], incumbent: str) -> tuple[str, ExpectedGain]:
        """The forest's policy for this formula, and its own estimate of the gain."""
        assert self.choosing
        votes = self.choosing.predict(inputs_of(features, self.features))
        votes = votes - votes[:, [self.portfolio.index(self.baseline)]]
        costs = votes.mean(axis=0)
        cautious = costs + CAUTION * votes.std(axis=0)
        chosen = self.portfolio.index(incumbent)
        if cautious.min() < cautious[chosen] - CHOOSING_MARGIN:
            chosen = int(cautious.argmin())
        return self.portfolio[chosen], ExpectedGain(math.exp(-costs[chosen]))


def older_model_of(content: dict[str, Any]) -> OlderModel:
    """From what `upgraded_model` gives."""
    head = head_of(content)
    solver, features, portfolio = head["solver"], len(head["features"]), head["portfolio"]
    model = OlderModel(
        **head,
        baseline=policy_of(content["baseline"], solver),
        safe_gain=gain_of(content["safe_gain"]),
        training_set=training_set_of(content["training_set"], features),
        rules={family: _rule_of(rule, solver) for family, rule in dict(content["rules"]).items()},
        choosing=_forest_of(content["choosing"], features, len(portfolio)),
    )
    require(model.baseline in portfolio, "the portfolio lacks the default policy")
    require(set(model.families) <= set(model.rules), "a family has no rule")
    for rule in model.rules.values():
        require(rule.policy in portfolio, "a family's policy is not in the portfolio")
        require(
            not rule.by_instance or model.choosing is not None, "a family needs a forest that is not there"
        )
    return model


def _rule_of(content: dict[str, Any], solver: str) -> FamilyRule:
    return FamilyRule(
        radius=float(numbers_of(content["radius"], 0)),
        policy=policy_of(content["policy"], solver),
        by_instance=bool(content["by_instance"]),
        gain=None if content["gain"] is None else gain_of(content["gain"]),
    )


def _forest_of(content: dict[str, Any] | None, inputs: int, outputs: int) -> Forest | None:
    if content is None:
        return None
    whole = {
        key: numbers_of(content[key], 1).astype(np.int64) for key in ("roots", "features", "below", "above")
    }
    thresholds, leaves = numbers_of(content["thresholds"], 1), numbers_of(content["leaves"], 2)
    forest = Forest(thresholds=thresholds, leaves=leaves, **whole)
    require(forest.is_sound(inputs, outputs), "a tree leads nowhere")
    require(bool(np.all(np.abs(leaves) < MAX_LOG_COST)), "a cost is out of range")
    return forest
