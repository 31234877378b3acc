"""Whether a gain shrinks as runs get longer: a line through each formula's log gain, against the baseline's log cost.

Chance in the baseline's runs tilts that line upwards, so a downward one is no artefact of it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from scipy.special import stdtrit

from tuner.evaluation.speedup import MIN_INSTANCES
from tuner.runs.run import Run


@dataclass(frozen=True)
class Trend:
    seconds: tuple[float, float]  # the baseline's shortest and longest runs
    gains: tuple[float, float]  # on the line there
    fades: bool  # with 95% confidence

    @property
    def warning(self) -> str:
        (short, long), (first, last) = self.seconds, self.gains
        return (
            f"The gain fades on longer runs: from about {first:.2f}× where the baseline takes {short:.2g} s, to "
            f"{last:.2f}× where it takes {long:.2g} s. Check it on harder formulas before you rely on it."
        )


def gains_by_length(
    pairs: Iterable[tuple[Run, Run]], floor: float, per_second: float
) -> dict[str, tuple[float, float]]:
    """By formula, the baseline's seconds and the gain. Where the baseline did not end, neither is known."""
    logs = defaultdict[str, list[tuple[float, float]]](list)
    for baseline, run in pairs:
        if baseline.solved:
            own, other = baseline.cost + floor, (run.cost if run.solved else run.cap) + floor
            logs[baseline.instance].append((math.log(own / per_second), math.log(own / other)))
    return {
        name: (math.exp(fmean(x for x, _ in each)), math.exp(fmean(y for _, y in each)))
        for name, each in logs.items()
    }


def trend_of(points: Iterable[tuple[float, float]]) -> Trend | None:
    """None where the formulas are too few, or all as long."""
    x, y = np.log(list(points)).reshape(-1, 2).T
    if len(x) < MIN_INSTANCES or np.ptp(x) < math.log(2):
        return None
    (slope, level), covariance = np.polyfit(x, y, 1, cov=True)
    short, long = float(x.min()), float(x.max())
    return Trend(
        (math.exp(short), math.exp(long)),
        (math.exp(level + slope * short), math.exp(level + slope * long)),
        bool(round(slope + stdtrit(len(x) - 2, 0.95) * math.sqrt(covariance[0, 0]), 6) < 0),
    )
