"""What the model believes after a fit, and draws from that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tuner.search.regression import Regression
from tuner.search.steps import Numbers, Reals


@dataclass(frozen=True, kw_only=True, eq=False)
class Posterior:
    """Of the policies that were known at the time. Scores are log costs, with an arbitrary zero."""

    scores: Reals  # infinite for a policy that is unsound
    variance_shares: Reals  # for each policy's residual, its posterior variance over its prior variance
    contenders: Numbers  # the policies with the best scores, the leader first
    effects: Reals
    effect_deviations: Reals  # before any run
    taken: Numbers  # the steps that some policy takes
    regression: Regression  # on those
    residual_variances: Reals  # before any run
    log_costs: Reals  # the leader's on each instance; NaN on one that was never solved
    noise: float

    @property
    def leader(self) -> int:
        return int(self.contenders[0])

    def draw_effects(self, source: np.random.Generator) -> Reals:
        normal = source.normal(size=len(self.effects))
        deviations = self.effect_deviations * normal
        deviations[self.taken] = self._taken_root @ normal[self.taken]
        return self.effects + deviations

    def draw_ranking(self, source: np.random.Generator) -> list[int]:
        """The contenders, in the order of one draw of their scores."""
        drawn = self.scores[self.contenders] + self._contender_root @ source.normal(size=len(self.contenders))
        return list(map(int, self.contenders[np.argsort(drawn)]))

    def draw_contender(self, source: np.random.Generator) -> int:
        """One of the first two in a draw; more likely the one that is less well known."""
        two = self.draw_ranking(source)[:2]
        return (
            two[0]
            if source.random() * self.variance_shares[two].sum() < self.variance_shares[two[0]]
            else two[-1]
        )

    def gain(self, steps: Reals) -> tuple[float, float]:
        """Of a policy over the one that these steps lead to, on further designs of the family; and its variance."""
        taken, count = steps[self.taken], len(self.taken)
        untried = np.delete(steps * self.effect_deviations, self.taken)
        by_runs = taken @ self.regression.covariance[:count, :count] @ taken + untried @ untried
        return float(steps @ self.effects), max(float(by_runs), self.variance_by_designs(steps))

    def variance_by_designs(self, steps: Reals) -> float:
        """Of the effect of these steps, from how much the designs disagree about it."""
        return float(np.square(self.regression.influences @ steps[self.taken]).sum())

    def against(self, reference: int, policies: Numbers, changes: Reals) -> tuple[Reals, Reals, Reals]:
        """For policies with further steps: their log costs over the reference's, and the covariance of those.

        Last come further variances: a policy that is changed loses its residual, and gets another.
        """
        further = np.pad(changes[:, self.taken], ((1, 0), (0, 0)))
        joint = self.regression.score_covariance(np.append(reference, policies), further)
        untried = np.delete(changes * self.effect_deviations, self.taken, axis=1)
        covariance = joint[1:, 1:] - joint[:1, 1:] - joint[1:, :1] + joint[0, 0] + untried @ untried.T
        costs = self.scores[policies] - self.scores[reference] + changes @ self.effects
        return costs, covariance, 2 * changes.any(axis=1) * self.residual_variances[policies]

    @cached_property
    def _taken_root(self) -> Reals:
        return np.asarray(
            np.linalg.cholesky(self.regression.covariance[: len(self.taken), : len(self.taken)])
        )

    @cached_property
    def _contender_root(self) -> Reals:
        return np.asarray(np.linalg.cholesky(self.regression.score_covariance(self.contenders)))
