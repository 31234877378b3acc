"""The page of a study: the verdict first, then the evidence, then why."""

import math
import shlex
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from tuner.evaluation.evidence import interval
from tuner.explaining.fading import gains_by_length, trend_of
from tuner.explaining.schedules import COUNT
from tuner.report import curves, plots
from tuner.report.history import History, read_history
from tuner.report.landscape import landscape_sections, landscape_table
from tuner.report.page import Block, Code, Facts, Note, Page, Section, Table, write_page
from tuner.report.runs import TIMES, cactus_section, instances_section, scatter_section, side_by_side
from tuner.report.trials import settle_optuna_log
from tuner.results.figures import IMPROVED, KEPT
from tuner.results.head import head_of
from tuner.results.outcome import Outcome
from tuner.results.summary import UNSOUND, facts_of, shown, verdict_of
from tuner.runs.table import to_frame
from tuner.store.study import LANDSCAPE, OPTUNA, REPORT
from tuner.support.files import csv_text, write_text
from tuner.targets.builtin import BuiltIn
from tuner.targets.external import External

MAX_POINTS = 3000


def write_study_page(folder: Path) -> Path:
    history = read_history(folder)
    outcome = history.outcome
    solver = "the built-in solver" if outcome.flags is None else outcome.solver
    page = Page(
        f"Tuning {solver} for {Path(history.family).name}",
        _headline(outcome),
        list(_lead(history)),
        list(_sections(history)),
        good=outcome.verdict == IMPROVED,
    )
    write_page(page, folder / REPORT)
    write_text(folder / LANDSCAPE, csv_text(landscape_table(history.landscape)))
    settle_optuna_log(history, folder / OPTUNA)
    return folder / REPORT


def _headline(outcome: Outcome) -> str:
    if faster := next((each for each in outcome.rivals if each.recommended), None):
        return f"Run {faster.name}: it is faster here"
    if outcome.verdict == KEPT:
        is_settled = outcome.candidate and not outcome.to_settle and not outcome.confirm_command
        return "Baseline kept: " + (
            "nothing that was tried beats it" if is_settled else "no gain could be shown yet"
        )
    word = "Improved" if outcome.verdict == IMPROVED else "Likely improved"
    if outcome.speedup_low is None:
        return f"{word}, but there were too few runs to say by how much"
    spread = interval(outcome.speedup_low, outcome.speedup_high)
    return f"{word}: {outcome.speedup:.2f}× as fast (95% interval {spread})"


def _lead(history: History) -> Iterator[Block]:
    outcome = history.outcome
    yield from (Note(note) for note in outcome.notes if UNSOUND in note)
    (label, command), *head = head_of(outcome)
    yield Code(label, command)
    yield Facts([*head, ("Verdict", verdict_of(outcome))])
    if outcome.flags is None:
        yield Code("Policy", shown(outcome, outcome.policy))
        rule = [each for each in history.solver_arguments if each.startswith("--rule=")]
        words = ["tune", "solve", "FILE", *(rule if outcome.policy.startswith("rule:") else ())]
        yield Code("Without the study's folder", shlex.join([*words, f"--policy={outcome.policy}"]))
    elif outcome.policy:
        yield Code("Flags", outcome.policy)
    if outcome.confirm_command:
        yield Code("To confirm the candidate", outcome.confirm_command)
    yield Facts(list(facts_of(outcome)))
    yield from (Note(note) for note in outcome.notes if UNSOUND not in note)


def _rivals(outcome: Outcome) -> list[Block]:
    columns = ["rival", "formulas", "solved", "seconds", "our seconds", "our speed-up", "95% interval"]
    rows = [
        (
            *(each.name, each.formulas, each.solved, each.seconds, each.own_seconds, each.speedup),
            interval(each.speedup_low, each.speedup_high),
        )
        for each in outcome.rivals
    ]
    formats = {"seconds": "{:.3g}", "our seconds": "{:.3g}", "our speed-up": TIMES}
    return [
        "CPU time from a formula's text to its answer, in all, on the same held-out formulas. An unsolved run counts "
        "up to where it was stopped. The speed-up is the geometric mean.",
        Table("rivals", pd.DataFrame(rows, columns=columns), formats),
    ]


def _sections(history: History) -> Iterator[Section]:
    outcome, runs = history.outcome, to_frame(history.test_runs)
    name, tested = "best tried" if outcome.verdict == KEPT else "tuned", None
    if outcome.rivals:
        yield Section("Rivals", _rivals(outcome), wide=True)
    if outcome.candidate:
        policies = {"baseline": outcome.baseline, name: outcome.candidate.policy}
        tables = {label: runs[runs["policy"] == policy] for label, policy in policies.items()}
        tested = side_by_side(tables, ticks=outcome.flags is None)
        tested = None if tested.seconds.empty else tested
        if tested:
            yield from (cactus_section(tested), scatter_section(tested, name))
            yield Section("Gain by the length of the run", _by_length(history, outcome.candidate.policy))
        yield Section("Restart schedule", list(_schedules(history, policies)))
    if history.trials:
        yield Section("Progress", _progress(history))
    if history.ablation or outcome.verdict != KEPT:
        yield Section("From the baseline to the winner", _ablation(history))
    yield from landscape_sections(history)
    if tested:
        yield instances_section(
            tested,
            "Held-out sub-problems"
            if outcome.confirm_command
            else "Formulas"
            if outcome.train == outcome.test
            else "Held-out formulas",
        )


def _by_length(history: History, winner: str) -> list[Block]:
    runs, target = (
        {(run.policy, run.seed): run for run in history.test_runs},
        External if history.outcome.flags is not None else BuiltIn,
    )
    pairs = [
        (run, runs[winner, seed])
        for (policy, seed), run in runs.items()
        if policy == history.outcome.baseline and (winner, seed) in runs
    ]
    if not (points := gains_by_length(pairs, target.floor, target.per_second)):
        return ["The baseline solved nothing within the cutoff, so the lengths of its runs are not known."]
    trend = trend_of(points.values())
    verdict = (
        "They are too few, or too alike, to show a trend."
        if trend is None
        else "The gain fades."
        if trend.fades
        else "There is no sign that the gain fades."
    )
    return [
        f"A point for each tested formula that the baseline solved. {verdict} Nothing is known of longer runs.",
        curves.by_length(points, trend),
    ]


def _schedules(history: History, policies: dict[str, str]) -> Iterator[Block]:
    found = {label: history.schedules.get(policy) for label, policy in policies.items()}
    if any(found.values()):
        yield "Conflicts between restarts. A policy that reacts to the search was watched on one training formula."
        series = {label: [max(number, 1) for number in each or ()] for label, each in found.items()}
        yield plots.lines(series, "restart", "conflicts")
    for label, each in found.items():
        if each == []:
            yield f"The {label} policy made no restart."
        elif each and len(each) < COUNT:
            yield f"The {label} policy shows {len(each)} restarts: the watched run ended, or the next is far off."
    if None in found.values():
        yield "A schedule is missing where it depends on the search and could not be watched, as in another program."


def _progress(history: History) -> list[Block]:
    trials = history.trials
    some = trials[:: -(-len(trials) // MAX_POINTS)]
    leaders = [(0.0, 1.0), *((trial.started, math.exp(-trial.score)) for trial in trials if trial.leads)]
    return [
        "Every trial's speed-up in training, as estimated at the end of the search, and the best so far. "
        "These runs chose the winner, so they flatter it.",
        plots.progress(
            [
                (
                    trial.started,
                    math.exp(-trial.score),
                    shown(history.outcome, trial.policy) if trial.leads else trial.policy or "defaults",
                )
                for trial in some
            ],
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
