"""What a study found."""

from dataclasses import dataclass, field
from typing import Any

from solver.io.notebook import html_table
from tuner.evaluation.evidence import Evidence


@dataclass(frozen=True, kw_only=True)
class Subproblems:
    """What the search ran on besides whole formulas, and how well that agreed with them."""

    count: int
    formulas: int  # that they were cut from
    easy_formulas: int  # that the search solved whole
    mean_seconds: float  # of a run of the baseline
    start: str  # the best start
    speedup: float | None  # the winner's over that on them; these runs chose it, so this flatters it
    comparisons: int  # of two policies that both ran on whole formulas too
    agreeing: int  # those that came out in the same order there


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The speed-ups are those of `policy`, so they are 1 when the baseline is kept; see `candidate` then."""

    policy: str
    flags: list[str] | None  # for an external solver; of a portfolio, its first member's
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
    # The candidate against `preset`, or against the baseline if that is faster.
    over_preset: Evidence | None = field(default=None, repr=False)
    restart_share: float | None = field(default=None, repr=False)  # of the candidate's log speed-up
    subproblems: Subproblems | None = field(default=None, repr=False)
    confirm_command: str | None = field(default=None, repr=False)  # only if the candidate is unconfirmed
    restart_share_measured: bool = field(default=True, repr=False)  # or else the search's model estimated it
    members: list[str] = field(default_factory=list, repr=False)  # of `policy`
    # With --portfolio: the best single policy over the baseline, and the candidate over that.
    single: Evidence | None = field(default=None, repr=False)
    over_single: Evidence | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        from tuner.results.summary import summary_of

        return html_table(summary_of(self))

    @classmethod
    def _from_json(cls, data: dict[str, Any]) -> "Outcome":
        shapes = {
            "candidate": Evidence,
            "preset": Evidence,
            "over_preset": Evidence,
            "single": Evidence,
            "over_single": Evidence,
            "subproblems": Subproblems,
        }
        return cls(**data | {key: shape(**data[key]) for key, shape in shapes.items() if data.get(key)})
