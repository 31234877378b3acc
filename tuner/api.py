"""The tuner's public functions. Each imports its machinery when called: numba and Optuna are slow to import."""

from typing import TYPE_CHECKING

from solver.api import PathLike
from solver.paths import user_path
from solver.policy import PolicyLike
from tuner.budget import Budget, Clock
from tuner.options import Options
from tuner.outcome import Outcome
from tuner.progress import Progress, writing_report

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TIME = 60.0


def tune(
    family: PathLike,
    *,
    test: PathLike | None = None,
    space: PathLike | None = None,
    solver: PathLike | None = None,
    solver_path: PathLike | None = None,
    baseline: PolicyLike = "default",
    trials: int | None = None,
    time: float | None = None,
    cutoff: float | None = None,
    objective: str = "geomean",
    jobs: int | None = None,
    batch: int | None = None,
    scheduler: str | None = None,
    seed: int = 0,
    preprocess: bool = True,
    out: PathLike | None = None,
) -> Outcome:
    """Tune a policy for a family, silently. The arguments are the options of `tune --family`."""
    return tune_with(Options(**locals()), Progress(), Clock())


def tune_with(options: Options, progress: Progress, clock: Clock) -> Outcome:
    """`tune`, for a caller that shows progress and whose clock is already running."""
    from tuner.study_setup import load_setup

    setup = load_setup(options, progress)

    from tuner.job import run_study
    from tuner.store.study import find_study

    budget = Budget(options.trials, options.time or (None if options.trials else DEFAULT_TIME))
    if options.out is None:
        folder = find_study(setup.default_folder, setup.settings, setup.edition)
    else:
        folder = user_path(options.out)
    outcome = run_study(
        setup, budget, folder, clock, progress, jobs=options.jobs, scheduler=options.scheduler
    )
    with writing_report(progress):
        from tuner.report.study import write_study_page

        write_study_page(folder)
    return outcome


def load_runs(study: PathLike) -> "pd.DataFrame":
    """Every run of a study, one a row."""
    from tuner.store.study import read_runs

    return read_runs(study)
