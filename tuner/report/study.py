"""The page of a study: the verdict first, then the evidence, then why."""

import math
import shlex
from collections.abc import Iterator
from pathlib import Path

from tuner.evaluation.evidence import interval
from tuner.report import plots
from tuner.report.history import History, read_history
from tuner.report.page import Block, Code, Facts, Note, Page, Section, write_page
from tuner.report.runs import cactus_section, instances_section, scatter_section, side_by_side
from tuner.report.trials import write_optuna_log
from tuner.store.study import OPTUNA, REPORT
from tuner.study.outcome import UNSOUND, Outcome, facts_of, why_kept

MAX_POINTS = 3000


def write_study_page(folder: Path) -> Path:
    history = read_history(folder)
    outcome = history.outcome
    solver = "the built-in solver" if outcome.flags is None else outcome.solver
    page = Page(
        f"Tuning {solver} for {Path(history.family).name}",
        _headline(outcome),
        list(_lead(outcome)),
        list(_sections(history)),
        good=outcome.verdict == "improved",
    )
    write_page(page, folder / REPORT)
    if not (folder / OPTUNA).exists():
        write_optuna_log(history, folder / OPTUNA)
    return folder / REPORT


def _headline(outcome: Outcome) -> str:
    if outcome.verdict != "improved":
        return f"Baseline kept: {why_kept(outcome)}"
    spread = interval(outcome.speedup_low, outcome.speedup_high)
    return f"Improved: {outcome.speedup:.2f}× as fast (95% interval {spread})"


def _lead(outcome: Outcome) -> Iterator[Block]:
    yield from (Note(note) for note in outcome.notes if UNSOUND in note)
    if outcome.flags is None:
        yield Code("Policy", outcome.policy)
        yield Code("Use it", shlex.join(["tune", "solve", "FILE", f"--policy={outcome.policy}"]))
    elif outcome.flags:
        yield Code("Flags", outcome.policy)
    else:
        yield f"Run {outcome.solver} with its defaults."
    if outcome.confirm_command:
        yield Code("To confirm the candidate", outcome.confirm_command)
    yield Facts(list(facts_of(outcome)))
    yield from (Note(note) for note in outcome.notes if UNSOUND not in note)


def _sections(history: History) -> Iterator[Section]:
    outcome, runs = history.outcome, history.test_runs
    name, tested = "tuned" if outcome.verdict == "improved" else "best tried", None
    if outcome.candidate:
        policies = {"baseline": outcome.baseline, name: outcome.candidate.policy}
        tables = {label: runs[runs["policy"] == policy] for label, policy in policies.items()}
        tested = side_by_side(tables, ticks=outcome.flags is None)
        tested = None if tested.seconds.empty else tested
        if tested:
            yield from (cactus_section(tested), scatter_section(tested, name))
        yield Section("Restart schedule", list(_schedules(history, policies)))
    if history.trials:
        yield Section("Progress", _progress(history))
    if outcome.candidate:
        yield Section("From the baseline to the winner", _ablation(history))
    if tested:
        yield instances_section(
            tested,
            "Held-out sub-problems"
            if outcome.confirm_command
            else "Formulas"
            if outcome.train == outcome.test
            else "Held-out formulas",
        )


def _schedules(history: History, policies: dict[str, str]) -> Iterator[Block]:
    found = {label: history.schedules.get(policy) for label, policy in policies.items()}
    if any(found.values()):
        yield "Conflicts between restarts. A policy that reacts to the search was watched on one training formula."
        series = {label: [max(number, 1) for number in each or ()] for label, each in found.items()}
        yield plots.lines(series, "restart", "conflicts")
    for label, each in found.items():
        if each == []:
            yield f"The {label} policy made no restart."
    if None in found.values():
        yield "A schedule is missing where it depends on the search and could not be watched, as in another program."


def _progress(history: History) -> list[Block]:
    trials = history.trials
    shown = trials[:: -(-len(trials) // MAX_POINTS)]
    leaders = [(0.0, 1.0), *((trial.started, math.exp(-trial.score)) for trial in trials if trial.leads)]
    return [
        "Every trial's speed-up in training, as estimated at the end of the search, and the best so far. "
        "These runs chose the winner, so they flatter it.",
        plots.progress(
            [(trial.started, math.exp(-trial.score), trial.policy or "defaults") for trial in shown],
            [*leaders, (trials[-1].started, leaders[-1][1])],
        ),
    ]


def _ablation(history: History) -> list[Block]:
    if not history.ablation:
        return ["The study's time did not allow the steps between them to be measured."]
    steps = [evidence for _, evidence in history.ablation]
    pairs = (
        "runs on the search's sub-problems, with new seeds"
        if history.outcome.subproblems
        else "of the test's pairs of formula and seed"
    )
    return [
        f"The winner's changes are made one after another, each on top of those above. Measured on {steps[0].pairs} "
        f"{pairs}, with 95% intervals. Another order would share the gain out differently.",
        plots.speedups(
            ["baseline", *(f"+ {change}" for change, _ in history.ablation)],
            [1.0, *(step.speedup for step in steps)],
            [(None, None), *((step.speedup_low, step.speedup_high) for step in steps)],
        ),
    ]
