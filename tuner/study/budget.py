"""Time: what a study has used, and how the rest is shared among its phases."""

import math
from dataclasses import dataclass, replace

from tuner.racing.constants import (
    ABLATION_SHARE,
    AMPLE_RUNS,
    MAX_CLIMB_SHARE,
    MAX_TEST_SHARE,
    PRUNING_SHARE,
    TEST_SHARE,
    VALIDATION_SHARE,
    WRAP_UP_SECONDS,
)


@dataclass(frozen=True)
class Budget:
    trials: int | None
    time: float | None

    def is_used(self, earlier: "Budget", trials: int, seconds: float) -> bool:
        """Whether this allows no more than a study has had, which ended under the earlier budget."""
        ended_by_clock = trials < (earlier.trials or math.inf)
        no_longer = (self.time or math.inf) <= max((earlier.time or 0) * ended_by_clock, seconds)
        return no_longer or (self.trials or math.inf) <= trials or self == earlier


@dataclass(frozen=True)
class Deadlines:
    """When each phase must end, on the study's clock. Time that one does not use passes to the next."""

    search: float = math.inf
    validation: float = math.inf
    climb: float = math.inf
    pruning: float = math.inf
    test: float = math.inf
    end: float = math.inf

    def without_pruning(self) -> "Deadlines":
        """The search gets that time."""
        freed = self.pruning - self.climb if self.end < math.inf else 0
        return replace(
            self, search=self.search + freed, validation=self.validation + freed, climb=self.pruning
        )


def share_out(
    start: float, end: float, run_seconds: float, test_seconds: float | None, climb_seconds: float = 0
) -> Deadlines:
    """The seconds are wall time: for one more run, for a test of enough formulas, and for the finalists' whole runs.

    `test_seconds` is None where there is to be no test.
    """
    if end == math.inf:
        return Deadlines()
    span = end - start

    def share(part: float) -> float:
        return min(part * span, AMPLE_RUNS * run_seconds)

    if test_seconds is None:
        test = ablation = 0.0
    else:
        test, ablation = (
            min(max(share(TEST_SHARE), test_seconds), MAX_TEST_SHARE * span),
            share(ABLATION_SHARE),
        )
        end -= min(WRAP_UP_SECONDS, 0.05 * span)
    lengths = [
        share(VALIDATION_SHARE),
        min(climb_seconds, MAX_CLIMB_SHARE * span),
        share(PRUNING_SHARE),
        test,
        ablation,
    ]
    return Deadlines(*(end - sum(lengths[place:]) for place in range(len(lengths) + 1)))
