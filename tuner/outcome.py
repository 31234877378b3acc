"""What a study found."""

from dataclasses import dataclass, field
from typing import Any

from solver.notebook import html_table
from tuner.summary import summary_of


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """One policy against the baseline, on the same instances and seeds."""

    policy: str
    speedup: float
    speedup_low: float | None  # the 95% interval; None if there were too few runs for one
    speedup_high: float | None
    cpu_speedup: float  # the same figure in CPU seconds
    basis: str  # "instances": the interval speaks for the family; "seeds": for these files only
    instances: int
    pairs: int
    solved: int
    baseline_solved: int
    mean_seconds: float
    baseline_mean_seconds: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The speed-ups are those of `policy`, so they are 1 when the baseline is kept; see `candidate` then."""

    policy: str
    flags: list[str] | None  # for an external solver
    policy_file: str
    verdict: str  # "improved" or "kept-baseline"
    speedup: float
    speedup_low: float
    speedup_high: float
    candidate: Evidence | None = field(repr=False)  # the search's winner, as tested
    preset: Evidence | None = field(repr=False)  # the best starting point, as tested
    preset_name: str | None = field(repr=False)
    baseline: str = field(repr=False)
    solver: str = field(repr=False)
    objective: str = field(repr=False)
    cutoff: float | None = field(repr=False)  # in seconds
    trials: int
    runs: int
    seconds: float
    solver_seconds: float
    train: list[str] = field(repr=False)
    test: list[str] = field(repr=False)
    notes: list[str] = field(repr=False)

    def _repr_html_(self) -> str:
        return html_table(summary_of(self))

    @classmethod
    def _from_json(cls, data: dict[str, Any]) -> "Outcome":
        tested = {key: data[key] and Evidence(**data[key]) for key in ("candidate", "preset")}
        return cls(**{**data, **tested})
