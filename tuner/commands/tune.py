"""`tune --family`: set a study up, run it, and write its report."""

from dataclasses import replace

from tuner.results.outcome import Outcome
from tuner.study.budget import Budget
from tuner.study.options import StudyOptions
from tuner.support.clock import Clock
from tuner.support.progress import Progress, writing_report

DEFAULT_TIME = 60.0


def tune_with(options: StudyOptions, progress: Progress, clock: Clock) -> Outcome:
    """`tuner.tune`, for a caller that shows progress and whose clock is already running."""
    from tuner.study.setup import load_setup

    setup = load_setup(options, progress)

    # These imports are slow. They come after the checks of the input, and before the time is shared out.
    from tuner.report import study as report
    from tuner.runs.options import WorkerOptions
    from tuner.selector.starts import predicted_starts
    from tuner.study.finding import find_study
    from tuner.study.job import run_study

    folder, setup = find_study(replace(setup, predict_starts=predicted_starts), options)
    budget = Budget(options.trials, options.time or (None if options.trials else DEFAULT_TIME))
    outcome = run_study(
        setup, budget, folder, clock, progress, WorkerOptions(options.jobs, options.scheduler)
    )
    with writing_report(progress):
        report.write_study_page(folder)
    return outcome
