"""`--solver auto`: a race among our solver and the installed ones at their defaults, to find the one to tune."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from solver.errors import InputError
from tuner.evaluation.objective import Objective
from tuner.runs.options import WorkerOptions
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.search.constants import ENOUGH_FORMULAS, SOLVER_RACE_SHARE, UNTIMED_CUTOFF
from tuner.search.race import Field, Race
from tuner.store.identity import SETTINGS, holds, read_header
from tuner.study.finding import find_study
from tuner.study.options import AUTO, StudyOptions
from tuner.study.setup import Setup
from tuner.study.sides import split_of
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.targets.mixed import Mixed


def find_solver(
    setups: Sequence[Setup], options: StudyOptions, workers: WorkerOptions, progress: Progress, clock: Clock
) -> tuple[Path, Setup]:
    """The study of one of these solvers. One that this command has begun goes on, with no new race."""
    studies = [find_study(each, options) for each in setups]
    if len(studies) == 1:
        return studies[0]
    for folder, setup in studies:
        is_there = (folder / SETTINGS).exists() and holds(folder, setup.identity)
        if is_there and (options.out is not None or read_header(folder)["asked"].get("solver") == AUTO):
            return folder, setup
    if options.out is not None and (studies[0][0] / SETTINGS).exists():
        return studies[0]  # which is refused, since the folder holds another study
    try:
        ranking = _race(setups, options, workers, progress, clock)
    except InputError as error:  # such as answers that contradict each other
        progress.note(f"The solvers could not be raced, so ours is tuned: {error}")
        return studies[0]
    note = f"In a race at their defaults the order was {', '.join(ranking)}, so {ranking[0]} was tuned."
    progress.note(note)
    folder, setup = next(each for each in studies if each[1].target.name == ranking[0])
    return folder, replace(setup, notes=(note,))


def _race(
    setups: Sequence[Setup], options: StudyOptions, workers: WorkerOptions, progress: Progress, clock: Clock
) -> list[str]:
    """On training formulas, in CPU seconds. The best first."""
    entries = {each.target.name: (each.target, each.baseline) for each in setups}
    target, train = Mixed(entries).as_target, split_of(setups[0]).train
    seconds = SOLVER_RACE_SHARE * options.time if options.time else UNTIMED_CUTOFF
    objective = Objective("geomean", min(options.cutoff or math.inf, seconds), target.floor)
    field = Field(policies=list(entries), instances=train, objective=objective, seed=options.seed)
    with open_runner(target, RunTable(target), train, workers, progress, clock) as runner:
        runner.on_wait = lambda: progress.update("Racing the solvers", clock.now(), options.time)
        race = Race(field, runner, clock)
        race.run("solvers", clock.now() + seconds, ENOUGH_FORMULAS * len(setups), options.batch)
    return race.standings.ranked(each for each in field.policies if each not in runner.table.unsound)
