"""Time: what a study has used, what would suit its family, and how the rest is shared among its phases."""

import math
from dataclasses import dataclass

from tuner.search.constants import (
    CHOOSING_SHARES,
    CUTOFF_SHARE,
    ENOUGH_FORMULAS,
    EXPLAINING_SHARE,
    FINALISTS,
    SUITED_RUNS,
    TESTING_SHARES,
    UNTIMED_CUTOFF,
)


@dataclass(frozen=True)
class Budget:
    """With neither, the study chooses its time."""

    trials: int | None
    time: float | None

    @property
    def is_open(self) -> bool:
        return self.trials is None and self.time is None

    @property
    def cutoff(self) -> float:
        """The seconds of the longest run of the search, unless the user says."""
        return CUTOFF_SHARE * self.time if self.time else UNTIMED_CUTOFF

    def is_used(self, earlier: "Budget", trials: int, seconds: float) -> bool:
        """Whether this allows no more than a study has had, which ended under the earlier budget."""
        ended_by_clock = trials < (earlier.trials or math.inf)
        no_longer = (self.time or math.inf) <= max((earlier.time or 0) * ended_by_clock, seconds)
        return self.is_open or no_longer or (self.trials or math.inf) <= trials or self == earlier


def suited_seconds(run_seconds: float, workers: int) -> float:
    """The time in which every phase gets the runs that it needs."""
    return run_seconds * max(SUITED_RUNS / workers, ENOUGH_FORMULAS)


def rounded_up(seconds: float) -> float:
    """To two digits, as a person would type it."""
    step = 10 ** max(math.floor(math.log10(max(seconds, 1))) - 1, 0)
    return float(step * math.ceil(seconds / step))


@dataclass(frozen=True)
class Deadlines:
    """When each phase must end, on the study's clock. Time that one does not use passes to the next."""

    start: float
    search: float = math.inf
    choice: float = math.inf
    test: float = math.inf
    end: float = math.inf


def share_out(start: float, end: float, run_seconds: float | None, workers: int, tested: int) -> Deadlines:
    """`run_seconds` is None if no whole formula has been solved, so that a final race would tell nothing.

    `tested` is the number of policies and rivals in the test.
    """
    span, round_seconds = end - start, (run_seconds or math.inf) * max(ENOUGH_FORMULAS / workers, 1)

    def needed(policies: int, shares: tuple[float, float]) -> float:
        return min(max(policies * round_seconds, shares[0] * span), shares[1] * span)

    explaining = EXPLAINING_SHARE * span * bool(tested)
    testing = needed(tested, TESTING_SHARES) if tested else 0
    choosing = needed(2 * (FINALISTS + 1), CHOOSING_SHARES)
    if run_seconds is None:
        choosing, testing = 0, min(testing, choosing)
    test = end - explaining
    # The last quarter of the time for explaining is for the verdict and the report.
    return Deadlines(start, test - testing - choosing, test - testing, test, end - explaining / 4)
