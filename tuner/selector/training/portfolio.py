"""Keeping a few policies that complement each other.

As in Hydra (Xu, Hoos and Leyton-Brown 2010), the portfolio grows greedily: each step adds the policy that
most lowers the cost of the best member on each instance. Runs are noisy, so an instance's costs are first
pulled towards its family's means; otherwise a policy would be added for one lucky seed.
"""

import numpy as np
import pandas as pd

from tuner.selector.training.costs import by_instance, clipped, weights_of

MAX_SIZE = 10  # or one for each family, if that is more; the baseline comes on top
MIN_GAIN = 0.003  # in mean log cost
OWN_SHARE = 0.3  # of an instance's departure from its family that is taken as real, not as the seed's luck


def choose_portfolio(cases: pd.DataFrame, baseline: str) -> list[str]:
    """The baseline, the single best, and then greedily whichever helps the others most."""
    costs = by_instance(cases)
    portfolio = list(dict.fromkeys([baseline, single_best(costs, baseline)]))
    costs, most = clipped(costs, baseline), max(MAX_SIZE, len(costs.index.unique("family"))) + 1
    typical = costs.groupby("family").transform("mean")
    costs, weights = typical + OWN_SHARE * (costs - typical), weights_of(costs)
    while len(portfolio) < most:
        best = costs[portfolio].min(axis=1)
        gains = costs.rsub(best, axis=0).clip(lower=0).mul(weights, axis=0).sum()
        if gains.max() < MIN_GAIN:
            break
        portfolio.append(str(gains.idxmax()))
    return portfolio


def single_best(costs: pd.DataFrame, baseline: str) -> str:
    """By the plain mean of the families' costs over the baseline's, so that losses weigh more than gains."""
    ratios = np.exp(costs.sub(costs[baseline], axis=0).groupby("family").transform("mean"))
    return str(ratios.mul(weights_of(costs), axis=0).sum().idxmin())
