"""Time: what a study has used, and how the rest is shared among its phases."""

import math
from dataclasses import dataclass

from tuner.search.constants import (
    ENOUGH_FORMULAS,
    MAX_TEST_SHARE,
    OVERHEAD_SHARE,
    TEST_SHARE,
    UNTIMED_CUTOFF,
)


@dataclass(frozen=True)
class Budget:
    trials: int | None
    time: float | None

    @property
    def cutoff(self) -> float:
        """The seconds of the longest run, unless the user says."""
        return TEST_SHARE * self.time if self.time else UNTIMED_CUTOFF

    def is_used(self, earlier: "Budget", trials: int, seconds: float) -> bool:
        """Whether this allows no more than a study has had, which ended under the earlier budget."""
        ended_by_clock = trials < (earlier.trials or math.inf)
        no_longer = (self.time or math.inf) <= max((earlier.time or 0) * ended_by_clock, seconds)
        return no_longer or (self.trials or math.inf) <= trials or self == earlier


@dataclass(frozen=True)
class Deadlines:
    """When each phase must end, on the study's clock. Time that one does not use passes to the next."""

    start: float
    search: float = math.inf
    test: float = math.inf
    end: float = math.inf


def share_out(start: float, end: float, run_seconds: float | None, workers: int) -> Deadlines:
    """`run_seconds` is how long a run of the test will take; None where there is to be no test."""
    if end == math.inf or run_seconds is None:
        return Deadlines(start, end, end, end)
    span = end - start
    wanted = 3 * run_seconds * max(ENOUGH_FORMULAS / workers, 1)  # for the winner, the baseline and a preset
    test, explaining = min(max(TEST_SHARE * span, wanted), MAX_TEST_SHARE * span), OVERHEAD_SHARE * span
    # The last quarter of the time for explaining is for the verdict and the report.
    return Deadlines(start, end - explaining - test, end - explaining, end - explaining / 4)
