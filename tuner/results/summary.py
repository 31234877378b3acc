"""A study's figures in words, for the terminal, the notebook and the report."""

from collections.abc import Iterator
from pathlib import Path

from solver.policies.short_form import short_form
from tuner.evaluation.evidence import Evidence, interval
from tuner.results.figures import IMPROVED, KEPT, LIKELY, Figures, Subproblems
from tuner.results.head import Line, count, head_of, seconds

UNSOUND = "is unsound and was disqualified"  # as `unsound_notes` words it
_MEASURES = {"geomean": "geometric mean", "par2": "PAR2", "par10": "PAR10"}
_FILES = ("report.html", "landscape.csv", "runs.csv")


def summary_of(figures: Figures) -> list[Line]:
    policy_file = Path(figures.policy_file)
    names = (*_FILES, "candidate.json") if figures.confirm_command else _FILES
    files = [policy_file, *filter(Path.exists, map(policy_file.with_name, names))]
    warnings = [note for note in figures.notes if UNSOUND in note]  # these must not be missed
    return [
        *(("Warning", note) for note in warnings),
        *head_of(figures),
        ("Verdict", verdict_of(figures)),
        ("Policy" if figures.flags is None else "Flags", shown(figures, figures.policy)),
        *facts_of(figures),
        *([("To confirm", figures.confirm_command)] if figures.confirm_command else []),
        ("Files", ", ".join(map(str, files))),
        *(("Note", note) for note in figures.notes if note not in warnings),
    ]


def shown(figures: Figures, policy: str) -> str:
    """One of the study's policies, for people to read."""
    return short_form(policy) if figures.flags is None else policy or f"none: {figures.solver}'s defaults"


def verdict_of(figures: Figures) -> str:
    if figures.verdict == IMPROVED:
        return IMPROVED
    if figures.verdict == LIKELY:
        return f"{LIKELY}: a gain is likely, but not proven"
    if figures.confirm_command:
        return f"{KEPT}: the candidate is unconfirmed"
    return f"{KEPT}: there is no evidence of a gain"


def facts_of(figures: Figures) -> Iterator[Line]:
    if figures.learned:
        yield "Learned", "; ".join(figures.learned)
    if figures.candidate:
        yield from _test_facts(figures, figures.candidate)
    if figures.subproblems:
        yield from _subproblem_facts(figures.subproblems)
    counts = f"{count(figures.trials, 'trial')}, {count(figures.runs, 'run')}"
    yield "Study", f"{counts}, {figures.seconds:.0f} s ({figures.solver_seconds:.0f} s of solver time)"


def _test_facts(figures: Figures, tested: Evidence) -> Iterator[Line]:
    is_delivered, unit = figures.verdict != KEPT, "ticks" if figures.flags is None else "CPU time"
    measure, noun = f"{_MEASURES[figures.objective]} of {unit}", "held-out instance"
    if tested.basis == "subproblems":
        measure, noun = f"{measure}, on sub-problems only", "held-out sub-problem"
    elif figures.train == figures.test:
        noun = "instance"
    if not is_delivered:
        yield "Candidate" if figures.confirm_command else "Best tried", shown(figures, tested.policy)
    yield "Speed-up" if is_delivered else "Its speed-up", f"{_gain(tested)}, {measure}"
    yield (
        "In seconds",
        f"{tested.cpu_speedup:.2f}× likewise, and {tested.total_speedup:.2f}× in the total time",
    )
    yield "Baseline", shown(figures, figures.baseline).removeprefix("none: ")
    yield from _preset_facts(figures, tested)
    if figures.single and figures.over_single:
        yield "Best single", f"{shown(figures, figures.single.policy)}: {_gain(figures.single)}"
        yield "Portfolio over it", _gain(figures.over_single)
    if figures.verdict == IMPROVED and figures.restart_share is not None and figures.restart_share_measured:
        yield "Due to restarts", f"about {round(figures.restart_share, 1):.0%} of the gain"
    yield "Tested on", f"{count(tested.instances, noun)}, {count(tested.pairs, 'paired run')} on new seeds"
    if is_delivered and tested.baseline_longest_seconds:
        yield (
            "Holds for",
            f"formulas of up to {seconds(tested.baseline_longest_seconds)}; longer ones may differ",
        )


def _preset_facts(figures: Figures, tested: Evidence) -> Iterator[Line]:
    if (preset := figures.preset) is None:
        return
    if preset.policy == tested.policy:
        yield "Best preset", f"{figures.preset_name}: the search found nothing that is likely to be better"
    elif preset.speedup_low is None:
        yield "Best preset", f"{figures.preset_name}; the test had no time to measure it"
    elif preset.speedup < 1:
        yield "Best preset", f"{figures.preset_name}: {_gain(preset)}, so it does not beat the baseline"
    else:
        yield "Best preset", f"{figures.preset_name}: {_gain(preset)}"
        if figures.over_preset:
            yield "Gain over it", _gain(figures.over_preset)


def _subproblem_facts(parts: Subproblems) -> Iterator[Line]:
    easy = f" and {count(parts.easy_formulas, 'whole formula')}" if parts.easy_formulas else ""
    gain = f"; there the winner gained {parts.speedup:.2f}× over {parts.start}" if parts.speedup else ""
    what = f"{count(parts.count, 'sub-problem')} of {count(parts.formulas, 'formula')}{easy}"
    yield "Searched on", f"{what}, of about {parts.mean_seconds:.2g} s a run{gain}"
    if parts.comparisons:
        pairs = count(parts.comparisons, "pair")
        yield "Agreement", f"whole formulas ranked {parts.agreeing} of {pairs} of policies alike"


def _gain(evidence: Evidence) -> str:
    return f"{evidence.speedup:.2f}× (95% interval {interval(evidence.speedup_low, evidence.speedup_high)})"
