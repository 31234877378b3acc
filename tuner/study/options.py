"""The options of a study."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from solver.errors import InputError, suggestion
from solver.io.paths import PathLike
from solver.policies.policy import PolicyLike
from tuner.study.samplers import Sampler, check_sampler
from tuner.support.arguments import check_objective, check_positive

SUBPROBLEM_MODES = ("auto", "on", "off")
MAX_MEMBERS = 64


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """The arguments of `tune`, as given. All that can be checked without reading a file is checked here."""

    family: PathLike
    test: PathLike | None
    space: PathLike | None
    rule: PathLike | None
    solver: PathLike | None
    solver_path: PathLike | None
    baseline: PolicyLike
    trials: int | None
    time: float | None
    cutoff: float | None
    memory: str | float | None
    objective: str
    subproblems: str
    start: PolicyLike | Sequence[PolicyLike] | None
    group_by: str | None
    sampler: Sampler
    portfolio: int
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
        if not isinstance(self.portfolio, Integral) or not 1 <= self.portfolio <= MAX_MEMBERS:
            raise InputError(
                f"--portfolio must be a whole number from 1 to {MAX_MEMBERS}, not {self.portfolio!r}."
            )
        if self.portfolio > 1 and self.rule is not None:
            raise InputError("--portfolio cannot go with --rule: a rule cannot be a member of a portfolio.")
        plain = {name: _plain(value) for name, value in vars(self).items() if isinstance(value, Real)}
        vars(self).update(plain, objective=check_objective(self.objective), preprocess=bool(self.preprocess))
        if self.subproblems not in SUBPROBLEM_MODES:
            raise InputError(
                f'--subproblems cannot be "{self.subproblems}". {suggestion(str(self.subproblems), SUBPROBLEM_MODES)}'
            )
        check_sampler(self.sampler)
        if self.rule is not None and self.space is not None:
            raise InputError(
                "--rule brings its own space. To tune other keys too, give them RANGES in its file."
            )
        try:
            re.compile(self.group_by or "")
        except (re.error, TypeError, OverflowError) as error:
            raise InputError(
                f'--group-by "{self.group_by}": not a regular expression: {error}. For "a-k9.cnf", try "(.*)-k".'
            ) from None
        if self.out == "":
            raise InputError("--out is empty. Name a folder, or leave the option out.")

    @property
    def starts(self) -> list[PolicyLike]:
        if isinstance(self.start, Sequence) and not isinstance(self.start, str):
            return list(self.start)
        return [] if self.start is None else [self.start]


def _plain(number: Real) -> float:
    """NumPy's numbers cannot be stored as JSON."""
    return int(number) if isinstance(number, Integral) else float(number)
