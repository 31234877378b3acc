"""What the model believes after a fit, and draws from that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tuner.search.steps import Numbers, Reals


@dataclass(frozen=True, kw_only=True, eq=False)
class Posterior:
    """Of the policies that were known at the time. Scores are log costs, with an arbitrary zero."""

    scores: Reals  # infinite for a policy that is unsound
    doubts: Reals  # the share of each policy's quirk that its runs have not settled, as a variance
    contenders: Numbers  # the policies with the best scores, the leader first
    contender_covariance: Reals
    effects: Reals
    effect_deviations: Reals  # before any run
    taken: Numbers  # the steps that some policy takes
    taken_covariance: Reals
    log_costs: Reals  # the leader's on each instance; NaN on one that was never solved
    sensitivities: Reals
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
        return two[0] if source.random() * self.doubts[two].sum() < self.doubts[two[0]] else two[-1]

    @cached_property
    def _taken_root(self) -> Reals:
        return np.asarray(np.linalg.cholesky(self.taken_covariance))

    @cached_property
    def _contender_root(self) -> Reals:
        return np.asarray(np.linalg.cholesky(self.contender_covariance))
