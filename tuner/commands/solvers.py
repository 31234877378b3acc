"""The options of `tune compare` that say how to run its solvers."""

from typing import Annotated, NamedTuple

from tuner.study.options import SOLVER, SOLVER_PATH, SPACE, Memory
from tuner.support.options import RULE_FILE, Preprocess


class Solvers(NamedTuple):
    solver: Annotated[str | None, SOLVER] = None
    solver_path: Annotated[str | None, SOLVER_PATH] = None
    space: Annotated[str | None, SPACE] = None
    rule: Annotated[str | None, RULE_FILE] = None
    memory: Memory = None
    preprocess: Preprocess = True
