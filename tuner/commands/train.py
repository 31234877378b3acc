"""`tune train`: check the options, read the families and studies, train a selector, and write its report."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from solver.errors import InputError
from solver.io.outputs import check_output
from solver.io.paths import user_path
from tuner.selector.api import Selector
from tuner.study.options import FAMILY, SOLVER, SOLVER_PATH, SPACE, GroupBy, Jobs, Scheduler, Subproblems
from tuner.support.clock import Clock
from tuner.support.options import Option, Seed, seconds
from tuner.support.progress import Progress, writing_report

if TYPE_CHECKING:
    from tuner.selector.training.setup import TrainingSetup
    from tuner.selector.training.sources import StudyFolder

SECONDS_PER_FAMILY = 120
CANDIDATES = 12  # of the shipped selector's policies, which has those first that it chooses most often


class TrainingOptions(NamedTuple):
    out: Annotated[str, Option("FILE", "The selector file. The runs are kept beside it.")]
    family: Annotated[Sequence[str], FAMILY] = ()
    study: Annotated[
        Sequence[str], Option("DIR", "A finished study: its family is used, and not tuned again. Repeatable.")
    ] = ()
    solver: Annotated[str | None, SOLVER] = None
    solver_path: Annotated[str | None, SOLVER_PATH] = None
    space: Annotated[str | None, SPACE] = None
    time: Annotated[
        float | None, Option("S", f"Seconds in all. By default, {SECONDS_PER_FAMILY} a family.", seconds)
    ] = None
    cutoff: Annotated[
        float | None, Option("S", "Seconds for one run. By default, what the time affords.", seconds)
    ] = None
    group_by: GroupBy = None
    subproblems: Subproblems = "auto"
    aslib: Annotated[str | None, Option("DIR", "Write the training data there, as an ASlib scenario.")] = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    seed: Seed = 0


def train_selector(options: TrainingOptions, clock: Clock, progress: Progress) -> dict[str, Any]:
    """Returns the summary that `--json` prints."""
    from tuner.report.training import write_training_page
    from tuner.selector.training.aslib import check_folder
    from tuner.selector.training.job import train

    path = _selector_path(options.out)
    if options.aslib is not None:
        check_folder(options.aslib)
    setup = _load_setup(options, path, progress)
    trained = train(setup, clock, progress, None if options.aslib is None else user_path(options.aslib))
    page = None
    with writing_report(progress):
        page = str(write_training_page(trained))
    return {
        "selector_file": str(path),
        "report": page,
        **trained.about,
        "runs": trained.runs,
        "reused_runs": trained.reused_runs,
        "seconds": clock.now(),
    }


def _load_setup(options: TrainingOptions, path: Path, progress: Progress) -> "TrainingSetup":
    from tuner.runs.options import WorkerOptions
    from tuner.selector.training.setup import TrainingSetup
    from tuner.selector.training.sources import StudyFolder, load_sources
    from tuner.selector.training.target import Experimenter
    from tuner.targets.loading import load_target

    folders = [
        StudyFolder.open(name) for name in {os.path.realpath(each): each for each in options.study}.values()
    ]
    for folder in () if options.solver else folders:
        _check_solver_is_known(folder)
    solver = options.solver or next((str(each.settings.get("solver")) for each in folders), None)
    try:
        target = load_target(solver, options.solver_path, True, space=options.space)
    except InputError as error:
        if options.solver or not folders:
            raise
        raise InputError(
            f"{folders[0].path}: repeat this study's --solver and --solver-path. {error}"
        ) from None
    space = target.space(options.space)
    if target.is_builtin:
        target, candidates = Experimenter(), list(map(str, Selector.load().portfolio[:CANDIDATES]))
    else:
        candidates = list(space.starts)
    families, studies = load_sources(options.family, folders, target, options.group_by, progress)
    return TrainingSetup(
        families=families,
        studies=studies,
        out=path,
        target=target,
        space=options.space,
        candidates=candidates,
        time=options.time or SECONDS_PER_FAMILY * len(families),
        cutoff=options.cutoff,
        group_by=options.group_by,
        subproblems=options.subproblems,
        seed=options.seed,
        workers=WorkerOptions(options.jobs, options.scheduler),
    )


def _check_solver_is_known(folder: "StudyFolder") -> None:
    """A study's folder may come from anywhere, so no command or program that it names is run unasked."""
    plain = (
        f"--solver={folder.settings.get('solver')}",
        "--space=full",
        "--space=restarts",
        "--space=default",
    )
    given = [each for each in folder.solver_arguments if each.startswith(("--solver", "--space"))]
    if any(each not in plain for each in given):
        raise InputError(f"{folder.path}: repeat this study's solver options: {shlex.join(given)}")


def _selector_path(out: str) -> Path:
    from tuner.selector.training.setup import folder_of

    check_output(out, "selector")
    if os.path.isdir(out):
        raise InputError(f"{out}: is a folder. --out needs the name of a file, such as selector.json.")
    path = user_path(out)
    if path.exists() and path.stat().st_size and not folder_of(path).is_dir():
        raise InputError(f"{out}: exists, and its training is not there to resume. Choose another --out.")
    return path
