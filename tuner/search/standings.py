"""How a few policies compare, from runs on the same formulas and seeds.

A run's cost is taken to be the difficulty of its formula and seed, plus an effect of its policy, plus noise whose size
is learned for each policy. The effects have a cautious prior, so one lucky run decides nothing.

Under the geometric mean, costs are shifted by the family's mean cost before their logarithms are taken (Achterberg
2007). That heeds both the typical run and the total time: what a policy saves on trivial formulas hardly counts, and
no single long run decides. Under PAR, costs count as they are.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from tuner.evaluation.objective import Objective
from tuner.runs.run import Run
from tuner.search.constants import (
    CAP_GROWTH,
    LIKELY,
    OVERSHOOT,
    PRIOR_WEIGHT,
    REPEAT_CORRELATION,
    START_DEVIATION,
    USUAL_NOISE,
    WORTHWHILE_GAIN,
)
from tuner.search.steps import Reals

VAGUE = 1e-4  # a factor on the prior's precision that leaves just enough of it to invert a matrix


@dataclass(frozen=True)
class Origin:
    """The plainer policy that a tuned one comes from, and the gain over that which is expected before a race."""

    policy: str
    gain: float = 0.0  # in log cost
    deviation: float = START_DEVIATION


@dataclass(frozen=True, eq=False)
class Standings:
    policies: Sequence[str]
    effects: Reals  # the posterior's mean log cost, over the first policy's
    covariance: Reals

    def ranked(self, among: Iterable[str]) -> list[str]:
        """The best first. Policies that have no runs keep their order."""
        return sorted(among, key=lambda each: round(self.effects[self.policies.index(each)], 9))

    def chance_of_gain(self, policy: str, over: str, margin: float = WORTHWHILE_GAIN) -> float:
        """The probability that the policy is faster than the other by more than the margin."""
        one, other = self.policies.index(policy), self.policies.index(over)
        variance = self.covariance[one, one] + self.covariance[other, other] - 2 * self.covariance[one, other]
        gain = self.effects[other] - self.effects[one] - margin
        return round(float(ndtr(gain / math.sqrt(max(variance, 1e-12)))), 9)

    def is_likely_better(self, policy: str, than: str) -> bool:
        return self.chance_of_gain(policy, than) >= LIKELY


def standings_of(
    policies: Sequence[str],
    runs: Iterable[Run],
    objective: Objective,
    origins: Mapping[str, Origin] | None = None,
) -> Standings:
    """Before any run, each policy is expected to be as fast as the first.

    For one that was tuned, `origins` says what to expect instead.
    """
    values, weights = _table(policies, list(runs), objective)
    prior, prior_gradient = _prior(policies, origins or {})
    variances = np.full(len(policies), USUAL_NOISE**2)
    for _ in range(2):
        # The noise is estimated without the prior, or a gain far beyond what that expects would pass for noise.
        effects, _, shares = _fit(values, weights / variances[:, None], prior * VAGUE, prior_gradient * VAGUE)
        residuals = values - effects[:, None]
        variances = _noise(residuals - (shares * residuals).sum(axis=0), weights, shares)
    effects, covariance, _ = _fit(values, weights / variances[:, None], prior, prior_gradient)
    return Standings(policies, effects, covariance)


def _fit(values: Reals, precisions: Reals, prior: Reals, prior_gradient: Reals) -> tuple[Reals, Reals, Reals]:
    """The effects, their covariance, and each run's share in the estimate of its pair's difficulty."""
    shares, covariance = precisions / precisions.sum(axis=0), np.zeros(prior.shape)
    curvature = prior + np.diag(precisions.sum(axis=1)) - precisions @ shares.T
    gradient = prior_gradient + (precisions * (values - (shares * values).sum(axis=0))).sum(axis=1)
    covariance[1:, 1:] = np.linalg.inv(curvature[1:, 1:])
    return covariance @ gradient, covariance, shares


def _noise(residuals: Reals, weights: Reals, shares: Reals) -> Reals:
    """Each policy's variance, drawn towards the geometric mean of all, which one erratic policy cannot dominate."""
    free, little = weights * (1 - shares), 1 / len(weights)
    squares, freedom = (weights * residuals**2).sum(axis=1), free.sum(axis=1) - free.max(axis=1, initial=0)
    own = (little * USUAL_NOISE**2 + squares) / (little + freedom)
    pooled = np.exp(np.average(np.log(own), weights=little + freedom))
    return np.asarray((PRIOR_WEIGHT * pooled + squares) / (PRIOR_WEIGHT + freedom))


def _table(policies: Sequence[str], runs: Sequence[Run], objective: Objective) -> tuple[Reals, Reals]:
    """The runs' values and weights, with a row for each policy and a column for each pair that one has solved.

    Values are scaled so that a small difference is the logarithm of a speed-up. A pair weighs as much as a speed-up
    on it would change the mean, so that runs on trivial formulas prove nothing about the others.
    """
    rows, runs = (
        {policy: row for row, policy in enumerate(policies)},
        [run for run in runs if run.policy in policies],
    )
    columns = {
        pair: n for n, pair in enumerate(dict.fromkeys((run.digest, run.seed) for run in runs if run.solved))
    }
    costs = np.full((len(rows), len(columns)), np.nan)
    if not columns:
        return costs, costs
    overshoot = OVERSHOOT if objective.is_geometric else CAP_GROWTH**2  # since timeouts dominate PAR
    best = np.full(len(columns), math.inf)
    for run in (run for run in runs if run.solved):
        best[columns[run.digest, run.seed]] = min(best[columns[run.digest, run.seed]], run.cost)
    for run in runs:
        # A run that was stopped before any other had ended says nothing.
        if (column := columns.get((run.digest, run.seed))) is not None and (
            not objective.is_censored(run) or run.cap >= best[column]
        ):
            costs[rows[run.policy], column] = objective.value(run, overshoot)
    if objective.is_geometric:
        typical = np.exp(np.nanmean(np.log(costs), axis=0))
        importance = typical / (typical + typical.mean())
        values = np.log(costs + typical.mean()) / importance
    else:
        importance = np.nanmean(costs, axis=0)
        values = costs / importance
    importance *= importance.sum() / (
        importance @ importance
    )  # so that they add up to the effective number of pairs
    repeats = Counter(digest for digest, _ in columns)
    weights = np.array([1 / (1 + REPEAT_CORRELATION * (repeats[digest] - 1)) for digest, _ in columns])
    return np.nan_to_num(values), importance * weights * ~np.isnan(values)


def _prior(policies: Sequence[str], origins: Mapping[str, Origin]) -> tuple[Reals, Reals]:
    """Its precision matrix, and that times its mean."""
    expected = [origins.get(policy, Origin(policies[0])) for policy in policies[1:]]
    differences = np.eye(len(policies))[1:]
    for row, each in enumerate(expected):
        differences[row, policies.index(each.policy)] = -1
    weighted = differences.T / np.array([max(each.deviation, WORTHWHILE_GAIN) ** 2 for each in expected])
    return weighted @ differences, -weighted @ np.array([each.gain for each in expected])
