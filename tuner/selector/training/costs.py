"""From runs, some of them cut off, to estimates of log cost."""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

ROUNDS = 8  # of imputing the censored runs; the estimates hardly move after that
MIN_SPREAD = 0.3  # the least standard deviation of a log cost that the imputation assumes


def log_costs(runs: pd.DataFrame) -> pd.Series:
    """Each run's log cost. A run that was cut off is censored: it would have cost at least so much.

    Schmee and Hahn (1979): fit a model, give each such run its expected cost above the bound, and repeat. The
    model is the case's mean plus the policy's effect within the family, with normal noise.
    """
    bounds = np.log(runs["cost"].astype(float))
    values, solved, effect = bounds, runs["solved"].astype(bool), 0 * bounds
    for _ in range(0 if solved.all() else ROUNDS):
        level = (values - effect).groupby(runs["case"]).transform("mean")
        effect = (values - level).groupby([runs["family"], runs["policy"]]).transform("mean")
        expected = level + effect
        spread = np.sqrt(((values - expected) ** 2).groupby(runs["family"]).transform("mean"))
        spread = spread.clip(lower=MIN_SPREAD)
        above = ((bounds - expected) / spread).to_numpy()
        hazard = np.exp(-above * above / 2 - log_ndtr(-above)) / np.sqrt(2 * np.pi)
        values = bounds.where(solved, expected + spread * hazard)
    return values


def by_case(runs: pd.DataFrame) -> pd.DataFrame:
    """Log costs: a column for each policy, and a row for each case that some policy solved."""
    runs = runs[runs.groupby("case")["solved"].transform("any")]
    table = runs.assign(value=log_costs(runs))
    return table.pivot_table(index=["family", "instance", "case"], columns="policy", values="value")


def by_instance(cases: pd.DataFrame) -> pd.DataFrame:
    """The mean over the cases in which all of the policies ran, so that they are compared like for like."""
    return cases.dropna().groupby(["family", "instance"]).mean()
