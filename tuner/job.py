"""Running a study in its folder: beginning it, resuming it, extending it, or showing what it found."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

from solver.errors import InputError
from solver.policy_file import FILE_NAME
from tuner.budget import Budget, Clock
from tuner.outcome import Outcome
from tuner.phases import Findings, Phases
from tuner.progress import Progress
from tuner.report.trials import load_importances
from tuner.runs.run import Run
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.store.study import Study, open_study
from tuner.study_setup import Setup
from tuner.targets.target import FAILED
from tuner.verdict import conclude, policy_document

MAX_SETUP_SHARE = 0.8


def run_study(
    setup: Setup,
    budget: Budget,
    folder: Path,
    clock: Clock,
    progress: Progress,
    *,
    jobs: int | None,
    scheduler: str | None,
) -> Outcome:
    with open_study(folder, setup.settings, setup.edition, clock) as study:
        if outcome := _finished(study, budget):
            progress.note(
                f"{folder} has already used this budget, so this is its result. A larger one extends it."
            )
            _publish(study, setup, outcome, progress)
            if not study.is_shown:
                study.record("shown", {})
            return outcome
        _start_clock(study, budget, clock, progress)
        instances = setup.split.train + setup.split.test
        with (
            _table_of(study, setup, progress) as table,
            open_runner(
                setup.target, table, instances, jobs=jobs, scheduler=scheduler, progress=progress
            ) as runner,
        ):
            findings = Phases(setup, budget, study, runner, clock, progress, load_importances).run()
        _check_time_was_left(study, budget, findings, clock)
        held_out = {instance.name for instance in setup.split.test}
        looks = sum(not held_out.isdisjoint(earlier["test"]) for earlier in study.verdicts)
        outcome = conclude(
            setup, findings, table.runs, folder, seconds=clock.now(), preparing=runner.preparing, looks=looks
        )
        _publish(study, setup, outcome, progress)
        study.record(
            "finished", {"budget": asdict(budget), "outcome": asdict(outcome), "scores": findings.scores}
        )
        return outcome


@contextmanager
def _table_of(study: Study, setup: Setup, progress: Progress) -> Iterator[RunTable]:
    """The study's runs, which are written out however the work ends."""
    table = RunTable(setup.target, _standing_runs(study), study.save_run)
    try:
        yield table
    except BaseException:
        with suppress(InputError):
            study.write_runs(table.runs)
        progress.note(
            f"The {len(table.runs)} finished runs are kept in {study.folder}. The same command resumes."
        )
        raise
    study.write_runs(table.runs)


def _standing_runs(study: Study) -> list[Run]:
    """Failures that stopped the probe are tried again, since the user may have removed their cause."""
    latest = {(run.policy, run.digest, run.seed, run.revision): run for run in study.earlier_runs}
    final = set(latest.values()) if study.recall("plan") else set()
    return [run for run in study.earlier_runs if run.status != FAILED or run in final]


def _check_time_was_left(study: Study, budget: Budget, findings: Findings, clock: Clock) -> None:
    """A resumed study that had no time for a test must not pass that off as a verdict."""
    judged = (findings.candidate and findings.candidate.speedup_low) or findings.test_is_too_hard
    if budget.time and study.spent and not judged and (findings.scores or study.spent >= budget.time):
        raise InputError(
            f"{study.folder}: has had {clock.now():.0f} s, which leaves too little to test a policy. "
            "--time is a total: give more."
        )


def _publish(study: Study, setup: Setup, outcome: Outcome, progress: Progress) -> None:
    if kept := study.write_policy(policy_document(setup, outcome)):
        progress.note(f"The earlier policy file is kept as {kept}.")


def _finished(study: Study, budget: Budget) -> Outcome | None:
    """The latest outcome, unless this budget allows more than the study has had."""
    for finished in study.recall("finished")[-1:]:
        outcome, earlier = Outcome._from_json(finished["outcome"]), Budget(**finished["budget"])
        if budget.is_used(earlier, outcome.trials, study.spent):
            return replace(outcome, policy_file=str(study.folder / FILE_NAME))
    return None


def _start_clock(study: Study, budget: Budget, clock: Clock, progress: Progress) -> None:
    if study.outdated:
        progress.note(
            f"The solver or the formulas have changed since {study.folder} last ran, so its search begins again."
        )
    elif study.spent:
        progress.note(
            f"Resuming {study.folder}, which has had {study.spent:.0f} s and {len(study.earlier_runs)} runs."
        )
    if budget.time and clock.now() > MAX_SETUP_SHARE * (budget.time - study.spent) > 0:
        progress.note(
            f"Starting up took {clock.now():.0f} s, nearly all of the time left, so that is not counted."
        )
        clock.advance(-clock.now())
    clock.advance(study.spent)
