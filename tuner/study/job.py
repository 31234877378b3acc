"""Running a study in its folder: beginning it, resuming it, extending it, or showing what it found."""

from dataclasses import asdict, replace
from pathlib import Path

from solver.errors import InputError
from solver.policies.policy_file import FILE_NAME
from tuner.results.outcome import Outcome, read_outcome
from tuner.runs.options import WorkerOptions
from tuner.search.constants import MAX_SETUP_SHARE
from tuner.store.study import Study, open_study
from tuner.study.budget import Budget
from tuner.study.concluding import conclude
from tuner.study.context import Context
from tuner.study.phases import Findings, run_phases
from tuner.study.publishing import publish, publish_best_so_far, publish_candidate
from tuner.study.replay import Replay
from tuner.study.resuming import resume
from tuner.study.setup import Setup
from tuner.study.sides import remember_formulas
from tuner.support.clock import Clock
from tuner.support.progress import Progress


def run_study(
    setup: Setup,
    budget: Budget,
    folder: Path,
    clock: Clock,
    progress: Progress,
    workers: WorkerOptions,
) -> Outcome:
    with open_study(folder, setup.identity, clock) as study:
        if outcome := _finished(study, budget):
            progress.note(
                f"{folder} has already used this budget, so this is its result. A larger one extends it, "
                "and takes up any new --start or --rivals."
            )
            publish(study, setup, outcome, progress)
            if not study.is_shown:
                study.record("shown", {})
            return outcome
        with resume(
            study, setup.target, setup.instances, budget.time, workers, progress, baseline=setup.baseline
        ) as runner:
            context = Context(setup, budget, study, runner, progress, Replay(study, budget), workers)
            try:
                findings = run_phases(context)
            except KeyboardInterrupt:
                publish_best_so_far(context)
                raise
            remember_formulas(context)
            _check_time_was_left(findings)
            outcome = conclude(findings)
        publish(study, setup, outcome, progress)
        if outcome.confirm_command:
            publish_candidate(study, setup, outcome, findings.sides.test)
        study.record("finished", {"budget": asdict(findings.context.budget), "outcome": asdict(outcome)})
        return outcome


def _check_time_was_left(findings: Findings) -> None:
    """A resumed study that had no time for a test must not pass that off as a verdict, or lose an earlier one to it."""
    study, time, evidence = findings.context.study, findings.context.budget.time, findings.verdict.evidence
    if not time or not study.spent or not findings.sides.test:
        return
    if evidence and (evidence.speedup_low or not (evidence.solved or evidence.baseline_solved)):
        return
    would_replace = findings.verdict.candidate is not None and any(
        each["candidate"]["speedup_low"] for each in study.verdicts
    )
    if would_replace or study.spent >= MAX_SETUP_SHARE * time:
        raise InputError(
            f"{study.folder}: has had {study.clock.now():.0f} s, which leaves too little to test a policy. "
            "--time is a total: give more."
        )


def _finished(study: Study, budget: Budget) -> Outcome | None:
    """The latest outcome, unless this budget allows more than the study has had."""
    for finished in study.recall("finished")[-1:]:
        outcome, earlier = read_outcome(finished["outcome"]), Budget(**finished["budget"])
        if budget.is_used(earlier, outcome.trials, study.spent):
            return replace(outcome, policy_file=str(study.folder / FILE_NAME))
    return None
