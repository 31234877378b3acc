"""What counts as better.

Logarithms in this package are the standard library's. The last bit of NumPy's can depend on where an array
lies in memory, which is enough to break a tie differently and send a study another way.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from tuner.runs.run import Run
from tuner.support.arguments import PENALTIES
from tuner.targets.target import CAPPED, FAILED


@dataclass(frozen=True)
class Objective:
    name: str
    cutoff: float  # both in the target's unit
    floor: float

    @property
    def is_geometric(self) -> bool:
        return self.name == "geomean"

    @property
    def timeout(self) -> float:
        """What an unsolved run is charged."""
        return PENALTIES[self.name] * self.cutoff

    def value(self, run: Run, overshoot: float = 1.0) -> float:
        """A run's cost. One stopped below the cutoff is taken to need `overshoot` times its cap."""
        if run.solved:
            return run.cost + self.floor
        guess = run.cap * overshoot
        unsolved = run.status == FAILED or guess >= self.cutoff
        return (self.timeout if unsolved else guess) + self.floor

    def is_censored(self, run: Run) -> bool:
        """Whether the run was stopped below the cutoff, so that its cost is only a lower bound."""
        return run.status == CAPPED and run.cap < self.cutoff

    def mean(self, values: Sequence[float]) -> float:
        return math.exp(fmean(map(math.log, values))) if self.is_geometric else fmean(values)

    def log_ratio(self, values: Sequence[float], others: Sequence[float]) -> float:
        """Below 0 when the first are cheaper."""
        return math.log(self.mean(values) / self.mean(others))

    def standard_error(self, values: Sequence[float], others: Sequence[float]) -> float:
        """Of `log_ratio`, from two or more paired values. For a ratio of means it is by the delta method."""
        if self.is_geometric:
            terms = [math.log(one / other) for one, other in zip(values, others, strict=True)]
        else:
            mean, other_mean = fmean(values), fmean(others)
            terms = [one / mean - other / other_mean for one, other in zip(values, others, strict=True)]
        return stdev(terms) / math.sqrt(len(terms))
