"""Running a study in its folder: beginning it, resuming it, extending it, or showing what it found."""

import json
from dataclasses import asdict, replace
from pathlib import Path

from solver.errors import InputError
from solver.policies.policy_file import FILE_NAME
from tuner.results.outcome import Outcome
from tuner.runs.options import WorkerOptions
from tuner.search.constants import MAX_SETUP_SHARE
from tuner.store.study import CANDIDATE, HELD_OUT, Study, open_study
from tuner.study.budget import Budget
from tuner.study.phases import Findings, run_phases
from tuner.study.resuming import resume
from tuner.study.setup import Setup
from tuner.study.starts import Starts
from tuner.study.verdict import conclude, policy_document
from tuner.support.clock import Clock
from tuner.support.files import list_text, write_text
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
                f"{folder} has already used this budget, so this is its result. A larger one extends it"
                + (", and tries any new --start." if setup.starts.policies else ".")
            )
            _publish(study, setup, outcome, progress)
            if not study.is_shown:
                study.record("shown", {})
            return outcome
        with resume(
            study, setup.target, setup.instances, budget.time, workers, progress, baseline=setup.baseline
        ) as runner:
            _remember_starts(study, setup.starts)
            findings = run_phases(setup, budget, study, runner, progress)
        _check_time_was_left(study, budget, findings, clock)
        held_out = {instance.name for instance in findings.split.test}
        looks = sum(not held_out.isdisjoint(earlier["test"]) for earlier in study.verdicts)
        outcome = conclude(setup, findings, runner, folder, seconds=clock.now(), looks=looks)
        _publish(study, setup, outcome, progress)
        if outcome.confirm_command:
            _publish_candidate(folder, setup, outcome, findings)
        study.record("finished", {"budget": asdict(budget), "outcome": asdict(outcome)})
        return outcome


def _remember_starts(study: Study, starts: Starts) -> None:
    """The formulas that its starts were tuned on are not fit to test this study, or any that starts from it."""
    if any(starts.tuned_on.values()):
        study.record("starts", {key: sorted(known) for key, known in starts.tuned_on.items()})
    starts.inherit(study.all_records)


def _check_time_was_left(study: Study, budget: Budget, findings: Findings, clock: Clock) -> None:
    """A resumed study that had no time for a test must not pass that off as a verdict, or lose an earlier one to it."""
    tested = findings.tested
    judged = tested and (tested.candidate.speedup_low or tested.solved_nothing)
    would_replace = findings.winner is not None and any(
        each["candidate"]["speedup_low"] for each in study.verdicts
    )
    if (
        budget.time
        and study.spent
        and not judged
        and (would_replace or study.spent >= MAX_SETUP_SHARE * budget.time)
    ):
        raise InputError(
            f"{study.folder}: has had {clock.now():.0f} s, which leaves too little to test a policy. "
            "--time is a total: give more."
        )


def _publish(study: Study, setup: Setup, outcome: Outcome, progress: Progress) -> None:
    if kept := study.write_policy(policy_document(setup, outcome, outcome.policy)):
        progress.note(f"The earlier policy file is kept as {kept}.")


def _publish_candidate(folder: Path, setup: Setup, outcome: Outcome, findings: Findings) -> None:
    """The files that `Outcome.confirm_command` names."""
    assert outcome.candidate
    document = policy_document(setup, outcome, outcome.candidate.policy)
    write_text(folder / CANDIDATE, json.dumps(document, indent=2) + "\n")
    paths = {instance.unit: instance.path for instance in findings.split.test}  # twins must count once
    write_text(folder / HELD_OUT, list_text(paths.values()))


def _finished(study: Study, budget: Budget) -> Outcome | None:
    """The latest outcome, unless this budget allows more than the study has had."""
    for finished in study.recall("finished")[-1:]:
        outcome, earlier = Outcome._from_json(finished["outcome"]), Budget(**finished["budget"])
        if budget.is_used(earlier, outcome.trials, study.spent):
            return replace(outcome, policy_file=str(study.folder / FILE_NAME))
    return None
