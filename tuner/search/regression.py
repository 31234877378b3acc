"""Bayesian linear regression of runs on their policy's steps, their instance, and a residual of each policy.

    value = difficulty[instance] + steps @ effects + residual[policy] + offset[instance] * (steps @ slopes) + noise

The unknowns are the effects, the slopes, the difficulties and the residuals, all with normal priors. Each policy has a
residual, so these are solved for and substituted, and the system that is left does not grow with the trials.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, lapack

from tuner.search.steps import Numbers, Reals


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    steps: Reals  # a row for each policy
    weights: Reals  # by policy and instance: the sum of the runs' precisions
    sums: Reals  # and of their values times those
    offsets: Reals
    groups: Numbers  # of each instance: the number of its group of near twins


class Regression:
    """The priors are of the effects, the slopes and the difficulties, in that order; and so is `covariance`."""

    def __init__(self, design: Design, means: Reals, variances: Reals, residual_variances: Reals) -> None:
        steps, weights, sums = design.steps, design.weights, design.sums
        ones, offsets, count = np.ones(len(design.offsets)), design.offsets, steps.shape[1]
        own_weights, own_sums = weights.sum(axis=1), sums.sum(axis=1)

        def crossed(factors: Reals) -> list[Reals]:
            """Each policy's share in the products of a term that has these factors with every term."""
            return [steps * (weights @ (factors * each))[:, None] for each in (ones, offsets)] + [
                weights * factors
            ]

        shared = np.hstack(crossed(ones))
        self.own_variances = 1 / (
            1 / residual_variances + own_weights
        )  # of the residuals, were all else known
        self._steps, self._leverage = steps, shared * self.own_variances[:, None]
        precision = -shared.T @ self._leverage  # only its upper triangle is completed
        precision[:count] += steps.T @ shared
        precision[count : 2 * count, count:] += steps.T @ np.hstack(crossed(offsets)[1:])
        precision[np.diag_indices(len(means))] += 1 / variances + np.pad(weights.sum(axis=0), (2 * count, 0))
        evidence = np.concatenate([steps.T @ own_sums, steps.T @ (sums @ offsets), sums.sum(axis=0)])
        upper = lapack.dpotri(cholesky(precision))[0] if len(means) else precision
        self.covariance = upper + np.triu(upper, 1).T
        estimates = self.covariance @ (evidence - self._leverage.T @ own_sums + means / variances)
        self.effects, self.slopes, self.difficulties = np.split(estimates, [count, 2 * count])
        self.residuals = self.own_variances * own_sums - self._leverage @ estimates
        self._design = design
        self.known = 1 - self.covariance.diagonal() / variances  # how far the runs have settled each

    @cached_property
    def influences(self) -> Reals:
        """A row for each group of instances: how far it draws the effects away from what the other groups show.

        Their squares add up to the cluster-robust variance (Liang and Zeger 1986), which is large for an effect that
        only some groups have, however many runs they had.
        """
        design, steps = self._design, self._steps
        scores, slopes = steps @ self.effects + self.residuals, steps @ self.slopes
        fitted = self.difficulties + scores[:, None] + np.outer(slopes, design.offsets)
        errors = design.sums - design.weights * fitted
        gradients = np.hstack(
            [errors.T @ steps, (errors * design.offsets).T @ steps, np.diag(errors.sum(axis=0))]
        )
        by_instance = (gradients - errors.T @ self._leverage) @ self.covariance[:, : steps.shape[1]]
        by_group = (np.unique(design.groups)[:, None] == design.groups) @ by_instance
        count = len(by_group)
        return np.asarray(
            (by_group - by_group.sum(axis=0) / max(count, 1)) * (count / max(count - 1, 1)) ** 0.5
        )

    def score_covariance(self, policies: Numbers, further_steps: Reals | float = 0.0) -> Reals:
        """Of these policies' effects and residuals together."""
        loadings = -self._leverage[policies]
        loadings[:, : self._steps.shape[1]] += self._steps[policies] + further_steps
        shared = (policies[:, None] == policies) * self.own_variances[policies]
        return np.asarray(loadings @ self.covariance @ loadings.T + shared)
