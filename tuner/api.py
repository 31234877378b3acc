"""The tuner's public functions. Each imports its machinery when called: Optuna and pandas are slow to import."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from solver.io.paths import PathLike
from solver.policies.policy import PolicyLike
from tuner.commands.tune import tune_with
from tuner.results.outcome import Outcome
from tuner.study.options import StudyOptions
from tuner.study.samplers import DEFAULT_SAMPLER, Sampler
from tuner.support.clock import Clock
from tuner.support.progress import Progress

if TYPE_CHECKING:
    import pandas as pd


def tune(
    family: PathLike,
    *,
    test: PathLike | None = None,
    space: PathLike | None = None,
    rule: PathLike | None = None,
    solver: PathLike | None = None,
    solver_path: PathLike | None = None,
    baseline: PolicyLike = "default",
    trials: int | None = None,
    time: float | None = None,
    cutoff: float | None = None,
    memory: str | float | None = None,
    objective: str = "geomean",
    subproblems: str = "auto",
    start: PolicyLike | Sequence[PolicyLike] | None = None,
    group_by: str | None = None,
    sampler: Sampler = DEFAULT_SAMPLER,
    portfolio: int = 1,
    jobs: int | None = None,
    batch: int | None = None,
    scheduler: str | None = None,
    seed: int = 0,
    preprocess: bool = True,
    out: PathLike | None = None,
) -> Outcome:
    """Tune a policy for a family, silently. The arguments are the options of `tune --family`."""
    return tune_with(StudyOptions(**locals()), Progress(), Clock())


def load_runs(study: PathLike) -> "pd.DataFrame":
    """Every run of a study, one a row."""
    from tuner.store.study import read_runs

    return read_runs(study)
