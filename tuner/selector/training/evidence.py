"""What held-out runs show. A unit is what counts once: a design, or a whole family."""

import math

import pandas as pd
from scipy.special import stdtrit

from tuner.selector.model import ExpectedGain

MIN_UNITS = 3  # fewer prove nothing, and give no range
CONFIDENCE = 0.95  # one-sided, that a gain is real
MIN_GAIN = 0.02  # in log cost; a smaller one is not worth a risk
COVERAGE = 0.8  # the share of single runs that a range should hold


def proves_gain(gains: pd.Series, units: pd.Series) -> bool:
    """Whether the units' mean log speed-up is worth having, and passes Student's t test."""
    means = gains.groupby(units).mean()
    return len(means) >= MIN_UNITS and bool(
        means.mean() >= MIN_GAIN and means.mean() > stdtrit(len(means) - 1, CONFIDENCE) * means.sem()
    )


def expected_gain(gains: pd.Series, units: pd.Series) -> ExpectedGain:
    """From log speed-ups of single runs: their mean, and a prediction interval for a run on a new unit."""
    means = gains.groupby(units).mean()
    centre, count = float(means.mean()), len(means)
    if count < MIN_UNITS:
        return ExpectedGain(round(math.exp(centre), 4))
    variance = ((gains - centre) ** 2).groupby(units).mean().mean() + 2 * means.var() / count
    width = stdtrit(count - 1, (1 + COVERAGE) / 2) * math.sqrt(variance)
    return ExpectedGain(*(round(math.exp(each), 4) for each in (centre, centre - width, centre + width)))
