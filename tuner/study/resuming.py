"""Taking up the work in an open study: its clock, its earlier runs, and workers to make new ones."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.runs.options import WorkerOptions
from tuner.runs.retries import is_lasting
from tuner.runs.run import Run
from tuner.runs.runner import Runner, open_runner
from tuner.runs.table import RunTable
from tuner.search.constants import MAX_SETUP_SHARE
from tuner.store.study import Study
from tuner.support.progress import Progress
from tuner.targets.target import FAILED, Target


@contextmanager
def resume(
    study: Study,
    target: Target,
    instances: Collection[Instance],
    time: float | None,
    workers: WorkerOptions,
    progress: Progress,
    *,
    baseline: str | None = None,
) -> Iterator[Runner]:
    """A runner that answers from the study's journal where it can. `runs.csv` is written however this ends."""
    _start_clock(study, time, progress)
    table = RunTable(target, _valid_runs(study), study.save_run)
    try:
        with open_runner(
            target, table, instances, workers, progress, study.clock, baseline=baseline
        ) as runner:
            yield runner
    except BaseException:
        with suppress(InputError):
            study.write_runs(table.runs)
        if table.runs:
            progress.note(
                f"The {len(table.runs)} finished runs are kept in {study.folder}. The same command resumes."
            )
        raise
    study.write_runs(table.runs)


def _valid_runs(study: Study) -> list[Run]:
    """A failed run is made again, unless it is known to be the policy's own doing."""
    return [run for run in study.earlier_runs if run.status != FAILED or is_lasting(run)]


def _start_clock(study: Study, time: float | None, progress: Progress) -> None:
    clock = study.clock
    if study.outdated:
        progress.note(
            f"The solver or the formulas have changed since {study.folder} last ran, so its search begins again."
        )
    elif study.spent:
        progress.note(
            f"Resuming {study.folder}, which has had {study.spent:.0f} s and {len(study.earlier_runs)} runs."
        )
    if time and clock.now() > MAX_SETUP_SHARE * (time - study.spent) > 0:
        progress.note(
            f"Starting up took {clock.now():.0f} s, nearly all of the time left, so that is not counted."
        )
        clock.advance(-clock.now())
    clock.advance(study.spent)
