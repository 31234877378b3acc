"""`tune --family`: set a study up, run it, and write its report."""

from tuner.results.outcome import Outcome
from tuner.study.budget import Budget
from tuner.study.options import StudyOptions
from tuner.support.clock import Clock
from tuner.support.progress import Progress, writing_report


def tune_with(options: StudyOptions, progress: Progress, clock: Clock) -> Outcome:
    """`tuner.tune`, for a caller that shows progress and whose clock is already running."""
    from tuner.study.setup import load_setups

    setups = load_setups(options, progress)

    # These imports are slow. They come after the checks of the input, and before the time is shared out.
    from tuner.report import study as report
    from tuner.runs.options import WorkerOptions
    from tuner.study.job import run_study
    from tuner.study.solvers import find_solver

    workers = WorkerOptions(options.jobs, options.scheduler)
    folder, setup = find_solver(setups, options, workers, progress, clock)
    outcome = run_study(setup, Budget(options.trials, options.time), folder, clock, progress, workers)
    with writing_report(progress):
        report.write_study_page(folder)
    return outcome
