"""Everything that limits a study's figure, in words."""

from collections.abc import Iterator

from tuner.evaluation.holdout import matches_of, solved_pairs
from tuner.explaining.fading import gains_by_length, trend_of
from tuner.results.figures import KEPT
from tuner.results.summary import UNSOUND
from tuner.runs.run import failures, unsound_notes
from tuner.search.constants import BUSY_CPU_SHARE
from tuner.study.phases import Findings
from tuner.study.recommending import contradictions


def notes_of(findings: Findings) -> list[str]:
    setup, table = findings.context.setup, findings.context.runner.table
    return [
        *unsound_notes(table.unsound),
        *_on_contradictions(findings),
        *setup.notes,
        *_on_the_search(findings),
        *findings.sides.notes,
        *_on_the_sample(findings),
        *_on_the_runs(findings),
        *_on_the_rivals(findings),
        *_on_the_machine(findings),
        *setup.space.notes,
        *failures(table.runs, findings.verdict.candidate),
        *setup.family.warnings,
        *(setup.test.warnings if setup.test else ()),
    ]


def _on_contradictions(findings: Findings) -> Iterator[str]:
    for run in contradictions(findings):
        if run.verified:
            yield f"Do not rely on this result: {run.policy} found a model of {run.instance}, which it calls UNSAT."
        else:
            yield f"The rival {run.policy} {UNSOUND}: it answered {run.status} on {run.instance}, unlike this study."


def _on_the_search(findings: Findings) -> Iterator[str]:
    setup, search = findings.context.setup, findings.searched.summary
    if search.solved_nothing and not findings.verdict.comparisons:
        remedy = "drop --subproblems off" if setup.subproblems == "off" else "add easier formulas"
        if setup.cutoff:
            remedy = f"raise --cutoff, with another --out, or {remedy}"
        yield f"No training instance was solved in the time allowed. It may help to {remedy}."
        return
    if search.unsolved_formulas and search.solved_formulas:
        yield f"Training formulas too hard for this budget, and left out of the search: {search.unsolved_formulas}."
    if search.exhausted:
        yield "The search ended early: the space has nothing new left to try."


def _on_the_sample(findings: Findings) -> Iterator[str]:
    sides, evidence = findings.sides, findings.verdict.evidence
    if evidence is None:
        return
    designs = len({each.unit for each in sides.test})
    if evidence.basis == "subproblems":
        yield "UNCONFIRMED: the candidate was tested on sub-problems only. On whole formulas it may gain more, or lose."
    elif not evidence.solved and not evidence.baseline_solved:
        remedy = " Raise --cutoff, with another --out." if findings.context.setup.cutoff else ""
        yield f"No held-out instance was solved within the cutoff.{remedy}"
    elif sides.train == sides.test:
        yield "The one formula was both tuned and tested on, with new seeds. The figure holds for it, and for no other."
    elif evidence.instances < len(sides.test):
        note = f"Time allowed only {evidence.instances} of the {len(sides.test)} held-out instances to be tested."
        if evidence.basis == "seeds":
            note += " That is too few to speak for the family: the figure holds for those files."
        yield note
    elif evidence.basis == "seeds":
        count = f"{designs} design" if designs == 1 else f"{designs} designs"
        yield f"With only {count} held out, the interval holds for those files, not the family."


def _on_the_runs(findings: Findings) -> Iterator[str]:
    setup, evidence, results = findings.context.setup, findings.verdict.evidence, findings.measured.results
    if evidence is None:
        return
    if min(evidence.solved, evidence.baseline_solved) < evidence.pairs:
        yield (
            f"Of {evidence.pairs} test runs, the candidate solved {evidence.solved} within the cutoff "
            f"and the baseline {evidence.baseline_solved}."
        )
    solved = {pair.instance for pair in solved_pairs(results)}
    if solved and (ties := len({pair.instance for pair in results} - solved)):
        yield f"Counted as ties, since no policy solved them: {ties} held out."
    pairs = ((each.baseline, each.policy) for each in matches_of(results, setup.baseline, evidence.policy))
    trend = trend_of(gains_by_length(pairs, setup.target.floor, setup.target.per_second).values())
    if trend and trend.fades and findings.verdict.word != KEPT:
        yield trend.warning
    if findings.searched.portfolio and not setup.target.is_builtin:
        yield (
            f"Costs are the time on {setup.portfolio} cores, on which a single policy ran with a seed for each. "
            "`tune export --to script` runs the members side by side."
        )


def _on_the_rivals(findings: Findings) -> Iterator[str]:
    runs = [run for runs in findings.measured.rivals.values() for run in runs.values()]
    if late := [
        each.name for each in findings.context.setup.rivals if all(run.policy != each.name for run in runs)
    ]:
        yield f"No time was left to run {', '.join(late)}."
    for name in dict.fromkeys(run.policy for run in runs if run.failure):
        first = next(run for run in runs if run.policy == name and run.failure)
        yield f"The rival {name} failed, as on {first.instance}: {first.detail}. Such runs count as unsolved."


def _on_the_machine(findings: Findings) -> Iterator[str]:
    """Without --time, the built-in solver's ticks alone decide a study, and other work cannot change those."""
    context, share = findings.context, findings.context.runner.cpu_share
    if share < BUSY_CPU_SHARE and (context.budget.time or not context.setup.target.is_builtin):
        yield (
            f"The machine was busy: runs got only {share:.0%} of a core each. Other work, or too many --jobs, "
            "leaves fewer runs in the time and distorts the seconds."
        )
