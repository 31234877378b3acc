"""`tune train`: check the options, read the families and studies, train a selector, and write its report."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.errors import InputError, suggestion
from solver.io.outputs import check_output
from solver.io.paths import user_path
from tuner.selector.api import Selector
from tuner.study.options import SUBPROBLEM_MODES
from tuner.support.arguments import check_positive
from tuner.support.clock import Clock
from tuner.support.progress import Progress, writing_report

if TYPE_CHECKING:
    from tuner.selector.training.setup import TrainingSetup
    from tuner.selector.training.sources import StudyFolder

SECONDS_PER_FAMILY = 120


@dataclass(frozen=True, kw_only=True)
class TrainingOptions:
    """The command's options, as given."""

    out: str
    family: Sequence[str]
    study: Sequence[str]
    solver: str | None
    solver_path: str | None
    space: str | None
    time: float | None
    cutoff: float | None
    group_by: str | None
    subproblems: str
    aslib: str | None
    jobs: int | None
    scheduler: str | None
    seed: int

    def __post_init__(self) -> None:
        check_positive(time=self.time, cutoff=self.cutoff, jobs=self.jobs)
        if self.subproblems not in SUBPROBLEM_MODES:
            hint = suggestion(self.subproblems, SUBPROBLEM_MODES)
            raise InputError(f'--subproblems cannot be "{self.subproblems}". {hint}')
        try:
            re.compile(self.group_by or "")
        except (re.error, OverflowError) as error:
            raise InputError(f'--group-by "{self.group_by}": not a regular expression: {error}.') from None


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
    from tuner.selector.training.setup import PRESETS, TrainingSetup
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
        target, candidates = Experimenter(), [*PRESETS, *map(str, Selector.load().portfolio)]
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
