"""Estimating each policy's gain on a formula from the training formulas that are most like it.

This is Gaussian-process regression with an exponential kernel, on the nearest points only. Its prior is that no
policy gains anything, so the estimates fade, and their uncertainty grows, as a formula lies further from all others.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
MAX_DEVIATIONS = 3.0  # a feature counts as at most this far off, so that no single one decides a distance
NEIGHBOURS = 40
NOISE = 1.0  # the variance of a design's measured gain, over that of the true gains


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """The training formulas as points in the space of features."""

    points: Reals
    families: tuple[str, ...]  # by point
    scales: Reals  # by feature

    def distances(self, inputs: Reals) -> Reals:
        return self._between(self.points, inputs)

    def similarities(self, rows: NDArray[np.int64]) -> Reals:
        """Of these points to each other."""
        return np.exp(-self._between(self.points[rows, None], self.points[rows]))

    def _between(self, one: Reals, other: Reals) -> Reals:
        deviations = np.minimum(np.abs(one - other) / self.scales, MAX_DEVIATIONS)
        return np.asarray(np.sqrt(np.mean(deviations * deviations, axis=-1)))


@dataclass(frozen=True)
class Estimates:
    """By policy; the first is the safe one."""

    gains: Reals  # log speed-ups over the first
    uncertainties: Reals  # from 0 to 1, where nothing is known

    def best(self, caution: float | None) -> int:
        """The policy whose gain is highest after `caution` times its uncertainty is taken off. None takes no risk."""
        if caution is None:
            return 0
        return int(np.append(0, (self.gains - caution * self.uncertainties)[1:]).argmax())


@dataclass(frozen=True, eq=False)
class GainTable:
    training_set: TrainingSet
    designs: tuple[int, ...]  # by point; near twins have the same one, and count as one point together
    gains: Reals  # log speed-ups, by point and policy; NaN where there is no fair measurement

    @cached_property
    def _noises(self) -> Reals:
        twins = Counter(self.designs)
        return NOISE * np.array([twins[each] for each in self.designs], np.float64)

    def estimate(self, distances: Reals) -> Estimates:
        """From a formula's distance to each point. An infinite one leaves that point out."""
        rows = np.argsort(distances, kind="stable")[:NEIGHBOURS]
        rows = rows[np.isfinite(distances[rows])]
        covariances = self.training_set.similarities(rows) + np.diag(self._noises[rows])
        near, measured = np.exp(-distances[rows]), self.gains[rows]
        gains, explained = np.zeros(measured.shape[1]), np.zeros(measured.shape[1])
        is_known = ~np.isnan(measured.T)
        for known in {each.tobytes(): each for each in is_known}.values():
            policies = (is_known == known).all(axis=1)
            weights = np.linalg.solve(covariances[np.ix_(known, known)], near[known])
            gains[policies], explained[policies] = (
                weights @ measured[known][:, policies],
                weights @ near[known],
            )
        return Estimates(gains, np.sqrt(np.maximum(1 - explained, 0)))
