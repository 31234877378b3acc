"""`tune tournament`: set a tournament up, play it, and write its report."""

from solver.io.paths import user_path
from tuner.support.clock import Clock
from tuner.support.progress import Progress, writing_report
from tuner.tournament.options import SECONDS_PER_ENTRANT, TournamentOptions
from tuner.tournament.result import Tournament


def tournament_with(options: TournamentOptions, progress: Progress, clock: Clock) -> Tournament:
    from tuner.tournament.setup import load_setup

    setup = load_setup(options, progress)

    # These imports are slow. They come after the checks of the input, and before the time is shared out.
    from tuner.report.tournament import write_tournament_page
    from tuner.runs.options import WorkerOptions
    from tuner.tournament.job import play

    folder = setup.default_folder if options.out is None else user_path(options.out)
    time = options.time or SECONDS_PER_ENTRANT * len(setup.entrants)
    result = play(setup, time, folder, clock, progress, WorkerOptions(options.jobs, options.scheduler))
    with writing_report(progress):
        write_tournament_page(result)
    return result
