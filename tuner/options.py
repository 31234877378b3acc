"""The options of a study, and checks on those that several jobs share."""

import os
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

from solver.api import PathLike
from solver.errors import InputError, suggestion
from solver.policy import PolicyLike

MAX_OPTION = 10**9
PENALTIES = {"geomean": 1, "par2": 2, "par10": 10}  # by objective: the cutoffs that an unsolved run counts as


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `tune`, as given. All that can be checked without reading a file is checked here."""

    family: PathLike
    test: PathLike | None
    space: PathLike | None
    solver: PathLike | None
    solver_path: PathLike | None
    baseline: PolicyLike
    trials: int | None
    time: float | None
    cutoff: float | None
    objective: str
    jobs: int | None
    batch: int | None
    scheduler: str | None
    seed: int
    preprocess: bool
    out: PathLike | None

    def __post_init__(self) -> None:
        check_positive(
            trials=self.trials, time=self.time, cutoff=self.cutoff, jobs=self.jobs, batch=self.batch
        )
        if not isinstance(self.seed, Integral):
            raise InputError(f"--seed must be a whole number, not {self.seed!r}.")
        plain = {name: _plain(value) for name, value in vars(self).items() if isinstance(value, Real)}
        vars(self).update(plain, objective=check_objective(self.objective), preprocess=bool(self.preprocess))
        if self.out == "":
            raise InputError("--out is empty. Name a folder, or leave the option out.")


def _plain(number: Real) -> float:
    """NumPy's numbers cannot be stored as JSON."""
    return int(number) if isinstance(number, Integral) else float(number)


def as_text(policy: PolicyLike) -> str:
    return os.path.abspath(policy) if isinstance(policy, os.PathLike) else str(policy)


def as_name(name: PathLike) -> str | Path:
    """Text may name something that is shipped; any other path is a file."""
    return name if isinstance(name, str) else Path(name)


def check_objective(name: str) -> str:
    if name.lower() not in PENALTIES:
        raise InputError(f'there is no objective "{name}". {suggestion(name, PENALTIES)}')
    return name.lower()


def check_positive(**options: object) -> None:
    """Times are in seconds; all else is a count."""
    for name, value in options.items():
        timed = name in ("time", "cutoff")
        valid = (
            isinstance(value, Real)
            and (timed or isinstance(value, Integral))
            and 0 < float(value) <= MAX_OPTION
        )
        if value is not None and not valid:
            noun = "number" if timed else "whole number"
            raise InputError(f"--{name} must be a {noun} above 0 and up to {MAX_OPTION:,}, not {value!r}.")
