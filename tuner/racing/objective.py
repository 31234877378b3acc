"""What counts as better."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tuner.options import PENALTIES
from tuner.runs.run import Run


@dataclass(frozen=True)
class Objective:
    name: str
    cutoff: float  # both in the target's unit
    floor: float

    @property
    def is_geometric(self) -> bool:
        return self.name == "geomean"

    def value(self, run: Run, overshoot: float = 1.0) -> float:
        """A run's cost. One stopped below the cutoff is taken to need `overshoot` times its cap."""
        if run.solved:
            return run.cost + self.floor
        guess = run.cap * overshoot
        unsolved = run.status == "FAILED" or guess >= self.cutoff
        return (PENALTIES[self.name] * self.cutoff if unsolved else guess) + self.floor

    def mean(self, values: Sequence[float]) -> float:
        return float(np.exp(np.mean(np.log(values))) if self.is_geometric else np.mean(values))

    def log_ratio(self, values: Sequence[float], others: Sequence[float]) -> float:
        """Below 0 when the first are cheaper."""
        return float(np.log(self.mean(values) / self.mean(others)))
