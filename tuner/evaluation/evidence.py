"""The result of measuring one policy against another."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One policy against the baseline, on the same instances and seeds."""

    policy: str
    speedup: float
    speedup_low: float | None  # the 95% interval; None if there were too few runs for one
    speedup_high: float | None
    cpu_speedup: float  # the same figure in CPU seconds
    total_speedup: float  # in the total CPU time of all the formulas, which long runs dominate
    total_speedup_low: float | None
    total_speedup_high: float | None
    total_seconds: float  # for solving each formula once
    baseline_total_seconds: float
    basis: str  # what the interval holds for. "instances": the family; "seeds": these files; or "subproblems"
    instances: int
    pairs: int
    solved: int
    baseline_solved: int
    mean_seconds: float
    baseline_mean_seconds: float
    baseline_longest_seconds: float | None  # of its solved runs; nothing is known of much longer ones


def interval(low: float | None, high: float | None) -> str:
    return "too few runs" if low is None or high is None or math.isnan(low) else f"{low:.2f}–{high:.2f}"
