"""An outcome in words, for the terminal, the notebook and the report."""

from collections.abc import Iterator
from pathlib import Path

from solver.policies.short_form import short_form
from tuner.evaluation.evidence import Evidence, interval
from tuner.results.outcome import Outcome, Subproblems

UNSOUND = "is unsound and was disqualified"  # as `unsound_notes` words it
_MEASURES = {"geomean": "geometric mean", "par2": "PAR2", "par10": "PAR10"}
_FILES = ("report.html", "landscape.csv", "runs.csv")


def summary_of(outcome: Outcome) -> list[tuple[str, str]]:
    policy_file = Path(outcome.policy_file)
    names = (*_FILES, "candidate.json") if outcome.confirm_command else _FILES
    files = [policy_file, *filter(Path.exists, map(policy_file.with_name, names))]
    warnings = [note for note in outcome.notes if UNSOUND in note]  # these must not be missed
    return [
        *(("Warning", note) for note in warnings),
        ("Verdict", "improved" if outcome.verdict == "improved" else f"kept-baseline: {why_kept(outcome)}"),
        ("Policy" if outcome.flags is None else "Flags", shown(outcome, outcome.policy)),
        *facts_of(outcome),
        *([("To confirm", outcome.confirm_command)] if outcome.confirm_command else []),
        ("Files", ", ".join(map(str, files))),
        *(("Note", note) for note in outcome.notes if note not in warnings),
    ]


def shown(outcome: Outcome, policy: str) -> str:
    """One of the study's policies, for people to read."""
    return short_form(policy) if outcome.flags is None else policy or f"none: {outcome.solver}'s defaults"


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
        yield "Candidate" if on_parts else "Best tried", shown(outcome, tested.policy)
    measure = f"{_MEASURES[outcome.objective]} of {unit}" + ", on sub-problems only" * on_parts
    yield "Speed-up" if improved else "Its speed-up", f"{_gain(tested)}, {measure}"
    means = f"from {tested.baseline_mean_seconds:.3g} s to {tested.mean_seconds:.3g} s"
    yield "In seconds", f"{tested.cpu_speedup:.2f}×; a mean run went {means}"
    yield "Baseline", shown(outcome, outcome.baseline).removeprefix("none: ")
    yield from _preset_facts(outcome, tested)
    if outcome.single and outcome.over_single:
        yield "Best single", f"{shown(outcome, outcome.single.policy)}: {_gain(outcome.single)}"
        yield "Portfolio over it", _gain(outcome.over_single)
    yield "Due to restarts", _restart_share(outcome, tested)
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


def _preset_facts(outcome: Outcome, tested: Evidence) -> Iterator[tuple[str, str]]:
    if (preset := outcome.preset) is None:
        return
    if preset.policy == tested.policy:
        yield "Best preset", f"{outcome.preset_name}, which is the winner: the search found nothing better"
    elif preset.speedup_low is None:
        yield "Best preset", f"{outcome.preset_name}; the test had no time to measure it"
    elif preset.speedup < 1:
        yield "Best preset", f"{outcome.preset_name}: {_gain(preset)}, so it does not beat the baseline"
    else:
        yield "Best preset", f"{outcome.preset_name}: {_gain(preset)}"
        yield from [("Gain over it", _gain(outcome.over_preset))] if outcome.over_preset else ()


def _restart_share(outcome: Outcome, tested: Evidence) -> str:
    if tested.speedup <= 1:
        return "nothing, as there is no gain"
    if outcome.restart_share is None:
        return "too few runs to tell"
    where = ", on sub-problems" * bool(outcome.subproblems)
    basis = where if outcome.restart_share_measured else ", as estimated in training"
    return f"about {round(outcome.restart_share, 1):.0%} of the gain{basis}"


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
