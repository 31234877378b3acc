"""What a study found, as data. These fields are the keys of `--json`."""

from dataclasses import dataclass, field

from tuner.evaluation.evidence import Evidence

IMPROVED, LIKELY, KEPT = "improved", "likely", "kept-baseline"  # the verdicts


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
class Rival:
    """Another solver or policy on held-out formulas. The speed-ups are the delivered policy's over it."""

    name: str
    solver: str
    policy: str
    formulas: int  # that there was time for, with one run each
    solved: int
    seconds: float  # CPU time in all; an unsolved run counts up to where it was stopped
    own_seconds: float | None  # the delivered policy's, on the same formulas and seeds
    speedup: float | None  # the geometric mean
    speedup_low: float | None
    speedup_high: float | None
    total_speedup: float | None  # in the total time
    total_speedup_low: float | None
    total_speedup_high: float | None
    recommended: bool = False  # whether the study says to run this instead


@dataclass(frozen=True, kw_only=True)
class ToSettle:
    """What would show whether there is a gain: a --time in all, or else a family of so many designs."""

    seconds: float | None = None
    command: str | None = None
    formulas: int | None = None


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The speed-ups are those of `policy`, so they are 1 when the baseline is kept; see `candidate` then."""

    command: str  # what to run
    policy: str
    flags: list[str] | None  # for an external solver; of a portfolio, its first member's
    policy_file: str
    verdict: str
    speedup: float
    speedup_low: float | None  # None if there were too few runs for an interval
    speedup_high: float | None
    rivals: list[Rival] = field(repr=False)
    to_settle: ToSettle | None = field(repr=False)
    candidate: Evidence | None = field(repr=False)  # the best challenger of the baseline, as tested
    preset: Evidence | None = field(repr=False)  # the best preset, as tested
    preset_name: str | None = field(repr=False)
    over_preset: Evidence | None = field(
        repr=False
    )  # the candidate over that, or the baseline if it is faster
    members: list[str] = field(repr=False)  # of `policy`
    single: Evidence | None = field(repr=False)  # with --portfolio: its first member over the baseline,
    over_single: Evidence | None = field(repr=False)  # and the portfolio over that
    restart_share: float | None = field(repr=False)  # of the candidate's log speed-up
    restart_share_measured: bool = field(repr=False)
    subproblems: Subproblems | None = field(repr=False)
    confirm_command: str | None = field(repr=False)  # only if the candidate is unconfirmed
    baseline: str = field(repr=False)
    solver: str = field(repr=False)
    objective: str = field(repr=False)
    cutoff: float | None = field(repr=False)  # in seconds: the highest in the test
    trials: int
    runs: int
    seconds: float
    solver_seconds: float
    train: list[str] = field(repr=False)
    validation: list[str] = field(repr=False)  # those of `train` that the final race chose on
    test: list[str] = field(repr=False)
    notes: list[str] = field(repr=False)
    learned: list[str] = field(repr=False, default_factory=list)  # the weights of `policy`, in words
