"""Judging a claim. Each names a range for a ratio, and one rule compares that with the ratio's 95% interval.

Formulas of one family are alike, so the family is the unit: a ratio is the geometric mean of the families' geometric
means, and its interval is Student's, over the families. Tables here have the index (family, formula, ...), and
tables of costs have a column for each policy.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import t as student

Range = tuple[float, float]
MARGIN = 1.1  # a smaller ratio counts as no difference
ABOVE_ONE: Range = (1, math.inf)
NO_GAIN: Range = (0, MARGIN)
NO_DIFFERENCE: Range = (1 / MARGIN, MARGIN)


class Estimate(NamedTuple):
    ratio: float
    low: float  # NaN, like `high`, with fewer than two families
    high: float
    families: int


def estimate(ratios: pd.Series) -> Estimate:
    """Ratios that are missing, zero or infinite are left out."""
    logs = np.log(ratios[(ratios > 0) & (ratios < math.inf)])
    means = logs.groupby("family").mean()
    mean, margin = means.mean(), student.ppf(0.975, len(means) - 1) * means.sem()
    return Estimate(math.exp(mean), math.exp(mean - margin), math.exp(mean + margin), len(means))


@dataclass(frozen=True)
class Claim:
    text: str
    ratios: pd.Series
    claimed: Range = ABOVE_ONE

    @property
    def verdict(self) -> str:
        """Confirmed if the interval lies within the claimed range, and refuted if it lies outside."""
        found, (least, most) = estimate(self.ratios), self.claimed
        if least < found.low and found.high < most:
            return "confirmed"
        return "refuted" if found.high < least or most < found.low else "undecided"


def halves(costs: pd.DataFrame) -> pd.Series:
    """For each row, 0 or 1. The formulas of each family alternate."""
    formulas = costs.index.to_frame().iloc[:, 1]
    return formulas.groupby("family").transform(lambda names: pd.factorize(names)[0] % 2)


def best(costs: pd.DataFrame) -> pd.Series:
    """On each half of the formulas, the costs of the policy that is best on the other. That is no lucky maximum."""
    side = halves(costs)
    chosen = [np.log(costs[side != half]).groupby("family").mean().mean().idxmin() for half in (0, 1)]
    return costs[chosen[0]].where(side == 0, costs[chosen[1]])


def best_by_family(costs: pd.DataFrame) -> pd.Series:
    """As `best`, but each family chooses for itself. One with a single formula cannot, and gets NaN."""
    families = (family for _, family in costs.groupby("family") if halves(family).any())
    return pd.concat([costs.iloc[:0, 0], *map(best, families)]).reindex(costs.index)
