"""What a study found, and its summary in words for the terminal, the notebook and the report."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from solver.io.notebook import html_table
from tuner.evaluation.evidence import Evidence, interval

UNSOUND = "is unsound and was disqualified"  # as `unsound_notes` words it
_MEASURES = {"geomean": "geometric mean", "par2": "PAR2", "par10": "PAR10"}
_FILES = ("report.html", "runs.csv")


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
    over_preset: Evidence | None = field(default=None, repr=False)  # the candidate against `preset`
    restart_share: float | None = field(default=None, repr=False)  # of the candidate's log speed-up
    subproblems: Subproblems | None = field(default=None, repr=False)
    confirm_command: str | None = field(default=None, repr=False)  # only if the candidate is unconfirmed

    def _repr_html_(self) -> str:
        return html_table(summary_of(self))

    @classmethod
    def _from_json(cls, data: dict[str, Any]) -> "Outcome":
        shapes = {
            "candidate": Evidence,
            "preset": Evidence,
            "over_preset": Evidence,
            "subproblems": Subproblems,
        }
        return cls(**data | {key: shape(**data[key]) for key, shape in shapes.items() if data.get(key)})


def summary_of(outcome: Outcome) -> list[tuple[str, str]]:
    policy_file = Path(outcome.policy_file)
    names = (*_FILES, "candidate.json") if outcome.confirm_command else _FILES
    files = [policy_file, *filter(Path.exists, map(policy_file.with_name, names))]
    warnings = [note for note in outcome.notes if UNSOUND in note]  # these must not be missed
    return [
        *(("Warning", note) for note in warnings),
        ("Verdict", "improved" if outcome.verdict == "improved" else f"kept-baseline: {why_kept(outcome)}"),
        (
            "Policy" if outcome.flags is None else "Flags",
            outcome.policy or f"none: {outcome.solver}'s defaults",
        ),
        *facts_of(outcome),
        *([("To confirm", outcome.confirm_command)] if outcome.confirm_command else []),
        ("Files", ", ".join(map(str, files))),
        *(("Note", note) for note in outcome.notes if note not in warnings),
    ]


def why_kept(outcome: Outcome) -> str:
    if outcome.confirm_command:
        return "the candidate is unconfirmed, as whole formulas take too long for this budget"
    return "there is no evidence of a gain"


def facts_of(outcome: Outcome) -> Iterator[tuple[str, str]]:
    if outcome.candidate:
        yield from _test_facts(outcome, outcome.candidate)
    if outcome.subproblems:
        yield from _subproblem_facts(outcome.subproblems)
    counts = f"{_count(outcome.trials, 'trial')}, {_count(outcome.runs, 'run')}"
    yield "Study", f"{counts}, {outcome.seconds:.0f} s ({outcome.solver_seconds:.0f} s of solver time)"


def _test_facts(outcome: Outcome, tested: Evidence) -> Iterator[tuple[str, str]]:
    improved, unit = outcome.verdict == "improved", "ticks" if outcome.flags is None else "CPU time"
    on_parts = tested.basis == "subproblems"
    if not improved:
        yield "Candidate" if on_parts else "Best tried", tested.policy
    measure = f"{_MEASURES[outcome.objective]} of {unit}" + ", on sub-problems only" * on_parts
    yield "Speed-up" if improved else "Its speed-up", f"{_gain(tested)}, {measure}"
    means = f"from {tested.baseline_mean_seconds:.3g} s to {tested.mean_seconds:.3g} s"
    yield "In seconds", f"{tested.cpu_speedup:.2f}×; a mean run went {means}"
    yield "Baseline", outcome.baseline or f"{outcome.solver}'s defaults"
    if outcome.preset:
        yield "Best preset", f"{outcome.preset_name}: {_gain(outcome.preset)}"
    if outcome.over_preset:
        yield "Gain over it", _gain(outcome.over_preset)
    if outcome.restart_share is not None and (tested.speedup_low or 0) > 1:
        where = ", on sub-problems" if outcome.subproblems else ""
        yield "Due to restarts", f"about {round(outcome.restart_share, 1):.0%} of the gain{where}"
    noun = (
        "held-out sub-problem"
        if on_parts
        else "instance"
        if outcome.train == outcome.test
        else "held-out instance"
    )
    runs = f"{tested.pairs} paired runs on new seeds, cutoff {outcome.cutoff:.3g} s"
    yield "Tested on", f"{_count(tested.instances, noun)}, {runs}"
    if improved and tested.baseline_longest_seconds:
        yield (
            "Confirmed for",
            f"runs that take the baseline up to {tested.baseline_longest_seconds:.3g} s",
        )


def _subproblem_facts(parts: Subproblems) -> Iterator[tuple[str, str]]:
    easy = f" and {_count(parts.easy_formulas, 'whole formula')}" if parts.easy_formulas else ""
    gain = f"; there the winner gained {parts.speedup:.2f}× over {parts.start}" if parts.speedup else ""
    what = f"{_count(parts.count, 'sub-problem')} of {_count(parts.formulas, 'formula')}{easy}"
    yield "Searched on", f"{what}, of about {parts.mean_seconds:.2g} s a run{gain}"
    if parts.comparisons:
        yield (
            "Agreement",
            f"whole formulas ranked {parts.agreeing} of {_count(parts.comparisons, 'pair')} of policies alike",
        )


def _gain(evidence: Evidence) -> str:
    return f"{evidence.speedup:.2f}× (95% interval {interval(evidence.speedup_low, evidence.speedup_high)})"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" + "s" * (number != 1)
