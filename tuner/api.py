"""The tuner's public functions. Each imports its machinery when called: numba and Optuna are slow to import."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.errors import InputError
from solver.policy import PolicyLike
from tuner.budget import Clock
from tuner.options import check_objective, check_positive
from tuner.outcome import Outcome
from tuner.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]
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
    return tune_with(Progress(), Clock(), **locals())


def tune_with(progress: Progress, clock: Clock, **options: Any) -> Outcome:
    """`tune`, for a caller that shows progress and whose clock is already running. Cheap checks come first."""
    check_positive(**{name: options[name] for name in ("trials", "time", "cutoff", "jobs", "batch")})
    objective = check_objective(options["objective"])
    if options["out"] == "":
        raise InputError("--out is empty. Name a folder, or leave the option out.")

    from tuner.families.loading import load_family
    from tuner.families.split import split_family
    from tuner.targets.loading import load_target

    target = load_target(options["solver"], options["solver_path"], options["preprocess"])
    baseline, space = target.policy(as_text(options["baseline"])), target.space(as_name(options["space"]))
    family = load_family(options["family"], progress)
    test = None if options["test"] is None else load_family(options["test"], progress)
    split = split_family(family, test, options["seed"])
    for note in (*family.notes, *(test.notes if test else ()), *split.notes):
        progress.note(note)
    progress.update("Loading or compiling the solver", 0, None)
    target.start()

    from tuner.job import run_study
    from tuner.phases import Budget
    from tuner.study_setup import Setup

    same = {name: options[name] for name in ("cutoff", "batch", "seed", "preprocess")}
    setup = Setup(
        family=family,
        test=test,
        split=split,
        target=target,
        space=space,
        baseline=baseline,
        objective=objective,
        **same,
    )
    budget = Budget(options["trials"], options["time"] or (None if options["trials"] else DEFAULT_TIME))
    folder = setup.default_folder if options["out"] is None else Path(options["out"]).expanduser()
    return run_study(
        setup, budget, folder, clock, progress, jobs=options["jobs"], scheduler=options["scheduler"]
    )


def load_runs(study: PathLike) -> "pd.DataFrame":
    """Every run of a study, one a row."""
    from tuner.store.study import read_runs

    return read_runs(study)


def as_text(policy: PolicyLike) -> str:
    return os.path.abspath(policy) if isinstance(policy, os.PathLike) else str(policy)


def as_name(name: PathLike | None) -> str | Path | None:
    return name if name is None or isinstance(name, str) else Path(name)
