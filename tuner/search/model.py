"""A Bayesian regression of all the runs, which estimates each policy's cost and the variance of that estimate.

One run is too noisy to judge a policy, but the same change of a parameter (a step; see `steps.py`) recurs in many
policies. So a run's log cost is modelled as the difficulty of its formula, plus one effect for each of the policy's
steps, plus a residual of the policy, plus noise. Each effect also has a slope against the difficulty, and policies
are compared at the difficulty of the family's harder formulas. No formula counts for more because it reacts more
strongly: the search would then tune for that formula alone.

The prior expects a step to lose a little, unless a start takes it. Most parameters hardly matter and a few matter
much, so each has its own prior variance. These variances, and those of the residuals and the noise, are estimated
from the runs (empirical Bayes; MacKay 1992). A capped run is a censored observation: a lower bound on the cost.

PAR is an arithmetic mean, so under it a run that is far slower than predicted is weighted by its cost. At the end of
the search the formulas are weighted by their costs too; before that they are not, so that cheap runs stay useful.

Each fit is one step of Newton's method from the one before, so the posterior keeps up as the runs come in.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx

from search_spaces.space import Point
from tuner.search.constants import (
    CONTENDERS,
    EFFECT_DEVIATION,
    EXPECTED_LOSS,
    FADING_DEVIATION,
    PRIOR_WEIGHT,
    REPEAT_CORRELATION,
    RESIDUAL_DEVIATION,
    RESIDUAL_GROWTH,
    START_DEVIATION,
    USUAL_NOISE,
)
from tuner.search.observations import Observations, Runs
from tuner.search.posterior import Posterior
from tuner.search.regression import Design, Regression
from tuner.search.steps import Numbers, Reals


@dataclass
class _Variances:
    """The prior variances that are estimated from the runs."""

    of_parameters: Reals  # of one step of each
    fading: float = FADING_DEVIATION**2
    residual: float = RESIDUAL_DEVIATION**2
    noise: float = USUAL_NOISE**2


class Model:
    def __init__(self, seen: Observations, starts: Sequence[Point]) -> None:
        self._seen, steps, count = seen, seen.steps, len(seen.instances)
        taken = np.array([steps.row(start) for start in ({}, *starts)]) * ~steps.is_tilt
        shares = (taken > 0.5) / np.maximum(taken.sum(axis=1, keepdims=True), 1)
        self._start_variances = START_DEVIATION**2 * shares.max(axis=0)
        # The few parameters of a small space were chosen because they matter, as a start's changes were.
        usual = max(EFFECT_DEVIATION**2, START_DEVIATION**2 / max(len(set(steps.parameters)), 1))
        self._usual_variances = usual * np.array([each.dimension.impact for each in steps.of.values()]) ** 2
        self._variances = _Variances(self._usual_variances)
        self._effects, self._slopes, self._scores = np.zeros(steps.count), np.zeros(steps.count), np.zeros(0)
        self._level = 0.0  # the mean score over the runs
        self._difficulties = np.full(count, np.nan)  # each instance's log cost at that score
        self._offsets = np.zeros(count)

    def log_costs(self, policy: int) -> Reals:
        """On each instance; NaN on one that was never solved."""
        slope = self._seen.steps.row(self._seen.points[policy] or {}) @ self._slopes
        return self._predicted(slice(None), self._scores[policy], slope)

    def fit(self, unsound: Collection[int] = (), *, closing: bool = True) -> Posterior:
        seen, runs, rows = self._seen, self._seen.runs(unsound), self._seen.rows
        self._take_in(runs, rows)
        values, weights = self._linearised(runs, rows)
        self._place_instances()
        if closing and not seen.objective.is_geometric and len(weights):
            weights = weights * self._importance(runs)
        taken, solved = np.flatnonzero(rows.any(axis=0)), seen.is_solved
        variances = self._variances.of_parameters[seen.steps.parameters] + self._start_variances
        means = np.where(
            (self._start_variances > 0) | seen.steps.is_tilt, 0, EXPECTED_LOSS * np.sqrt(variances)
        )
        reach, residual_variances = (variances + self._effects**2)[taken], self._residual_variances()
        # A difficulty has next to no prior: it may be off by a factor of 50.
        usual = np.full(solved.sum(), values.mean() if solved.any() else 0)
        values = values + self._level
        fitted = Regression(
            Design(
                steps=rows[:, taken],
                weights=runs.by_cell(weights)[:, solved],
                sums=runs.by_cell(weights * values)[:, solved],
                offsets=self._offsets[solved],
                groups=seen.groups[solved],
            ),
            np.concatenate([means[taken], np.zeros(len(taken)), usual]),
            np.concatenate(
                [variances[taken], self._variances.fading * reach, np.full(len(usual), math.log(50) ** 2)]
            ),
            residual_variances,
        )
        self._effects, self._slopes = means.copy(), np.zeros(len(means))
        self._effects[taken], self._slopes[taken] = fitted.effects, fitted.slopes
        self._difficulties[solved], self._scores = (
            fitted.difficulties,
            rows @ self._effects + fitted.residuals,
        )
        variance_shares = fitted.own_variances / residual_variances
        self._learn_steps(
            taken,
            (fitted.effects - means[taken]) ** 2 / variances[taken],
            fitted.slopes**2 / reach,
            fitted.known,
        )
        self._learn_noise(
            runs, rows, fitted.residuals**2 / residual_variances, 1 - variance_shares, fitted.known.sum()
        )
        scores = self._scores.round(9)  # so that the last bits of the algebra never break a tie
        scores[list(unsound)] = math.inf
        contenders = np.argsort(scores, kind="stable")[: min(CONTENDERS, len(scores) - len(unsound))]
        return Posterior(
            scores=scores,
            variance_shares=variance_shares,
            contenders=contenders,
            effects=self._effects,
            effect_deviations=np.sqrt(variances),
            taken=taken,
            regression=fitted,
            residual_variances=residual_variances,
            log_costs=self.log_costs(contenders[0]),
            noise=math.sqrt(self._variances.noise),
        )

    def _predicted(self, instances: Numbers | slice, scores: Reals, slopes: Reals) -> Reals:
        own = scores - self._level + self._offsets[instances] * slopes
        return np.asarray(self._difficulties[instances] + own)

    def _excess(self, runs: Runs, rows: Reals) -> Reals:
        """Each run's log cost minus its prediction."""
        policies = runs.policies
        return runs.log_costs - self._predicted(
            runs.instances, self._scores[policies], (rows @ self._slopes)[policies]
        )

    def _take_in(self, runs: Runs, rows: Reals) -> None:
        """A first estimate for each new policy and each new instance."""
        self._scores = np.concatenate([self._scores, rows[len(self._scores) :] @ self._effects])
        level = float(self._scores[runs.policies].mean()) if len(runs.policies) else 0.0
        self._difficulties += level - self._level
        self._level, new = level, self._seen.is_solved & np.isnan(self._difficulties)
        rest = runs.log_costs - (self._scores[runs.policies] - level)
        self._difficulties[new] = runs.mean_by_instance(rest)[new]

    def _linearised(self, runs: Runs, rows: Reals) -> tuple[Reals, Reals]:
        """For each run, the value and precision of a normal observation with the same gradient and curvature."""
        excess = self._excess(runs, rows)
        gradient, curvature = _derivatives(excess, math.sqrt(self._variances.noise), runs.is_censored)
        if not self._seen.objective.is_geometric:
            slower = excess.clip(0, 5)  # or the other runs would be lost in rounding
            gradient, curvature = gradient + np.expm1(slower) - slower, curvature + np.expm1(slower)
        repeats = runs.by_cell(np.ones(len(excess)))[runs.policies, runs.instances] - 1
        weights = curvature / self._variances.noise / (1 + REPEAT_CORRELATION * repeats)
        return runs.log_costs - excess + gradient / curvature, weights

    def _place_instances(self) -> None:
        """Each instance's offset from the difficulty at which policies are judged.

        There, whole formulas count by their cost under PAR. Under the geometric mean they count by its fourth root,
        which favours a lead that holds on the harder ones. Sub-problems count only where no whole formula is solved.
        """
        seen = self._seen
        whole = seen.is_solved & seen.is_whole
        if not (counted := whole if whole.any() else seen.is_solved).any():
            return
        difficulties = self._difficulties[counted]
        shares = np.exp((difficulties - difficulties.max()) * (1 / 4 if seen.objective.is_geometric else 1))
        self._offsets = np.nan_to_num(self._difficulties - np.average(difficulties, weights=shares))

    def _importance(self, runs: Runs) -> Reals:
        """A factor for each run's weight, so that whole formulas count by their cost however often they were run."""
        whole = self._seen.is_whole[runs.instances]
        factors, instances = np.ones(len(whole)), runs.instances[whole]
        if whole.any():
            shares = np.exp(self._difficulties[instances]) / np.bincount(instances)[instances]
            # They add up to the effective number of runs. A cheap formula keeps enough weight to fit its difficulty.
            factors[whole] = np.maximum(shares * shares.sum() / (shares @ shares), 0.1)
        return factors

    def _residual_variances(self) -> Reals:
        """A policy outside the space takes no steps, so its residual is all that it differs by."""
        # Under PAR the variance does not grow with the gap. Otherwise a policy's residual would absorb its timeouts,
        # and similar policies would look safe.
        gaps = (
            np.maximum(self._scores - np.quantile(self._scores, 0.1), 0) * self._seen.objective.is_geometric
        )
        inside = self._variances.residual * (1 + (RESIDUAL_GROWTH * gaps / RESIDUAL_DEVIATION) ** 2)
        return np.where([point is None for point in self._seen.points], 2 * START_DEVIATION**2, inside)

    def _learn_steps(self, taken: Numbers, effect_squares: Reals, slope_squares: Reals, known: Reals) -> None:
        """The effects' squares are in units of their prior variances."""
        sizes, parameters, count = self._variances, self._seen.steps.parameters[taken], len(taken)
        squares, freedom = (
            np.bincount(parameters, each, len(sizes.of_parameters))
            for each in (effect_squares, known[:count])
        )
        sizes.of_parameters = (PRIOR_WEIGHT * self._usual_variances + sizes.of_parameters * squares) / (
            PRIOR_WEIGHT + freedom
        )
        sizes.fading = _learned(FADING_DEVIATION**2, slope_squares.sum(), known[count : 2 * count].sum())

    def _learn_noise(
        self, runs: Runs, rows: Reals, residual_squares: Reals, known: Reals, fitted: float
    ) -> None:
        """The squares are in units of their prior variances. `fitted` is the effective number of other unknowns."""
        sizes = self._variances
        sizes.residual = _learned(RESIDUAL_DEVIATION**2, sizes.residual * residual_squares.sum(), known.sum())
        gradient, curvature = _derivatives(self._excess(runs, rows), math.sqrt(sizes.noise), runs.is_censored)
        sizes.noise = _learned(
            USUAL_NOISE**2, float(gradient @ gradient), max(curvature.sum() - fitted - known.sum(), 0)
        )


def _learned(prior: float, squares: float, freedom: float) -> float:
    return float((PRIOR_WEIGHT * prior + squares) / (PRIOR_WEIGHT + freedom))


def _derivatives(excess: Reals, noise: float, is_censored: NDArray[np.bool_]) -> tuple[Reals, Reals]:
    """The gradient and curvature of each run's log likelihood in its prediction, times the noise's variance."""
    deviations = (excess / noise).clip(-5, 1000)  # beyond these, rounding would swamp the differences
    hazard = math.sqrt(2 / math.pi) / erfcx(deviations / math.sqrt(2))
    return np.where(is_censored, noise * hazard, excess), np.where(
        is_censored, hazard * (hazard - deviations), 1.0
    )
