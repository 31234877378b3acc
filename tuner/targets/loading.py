"""Choosing the target solver."""

from pathlib import Path

from solver.errors import InputError
from solver.io.paths import PathLike
from solver.rules.reading import RuleLike, read_rule
from tuner.support.arguments import as_name
from tuner.targets.builtin import BuiltIn
from tuner.targets.memory import memory_limit
from tuner.targets.target import Target


def load_target(
    solver: PathLike | None,
    program: PathLike | None,
    preprocess: bool,
    *,
    space: PathLike | None = None,
    memory: str | float | None = None,
    rule: RuleLike | None = None,
) -> Target:
    """`solver` is a shipped name, a TOML file or a command line. `space` and `memory` are the study's options."""
    limit = memory_limit(memory)
    if solver is None or solver == "builtin":
        if program is not None:
            raise InputError("--solver-path needs --solver, to say which solver that program is.")
        return BuiltIn(preprocess, memory=limit, rule=None if rule is None else read_rule(rule))
    if rule is not None:
        raise InputError("--rule is for the built-in solver. Another program cannot ask a rule.")
    if not preprocess:
        raise InputError(
            "--no-preprocess is for the built-in solver. Put such a flag in the solver's TOML file."
        )
    from tuner.targets.external import load_external

    return load_external(
        as_name(solver),
        program and Path(program),
        space=None if space is None else as_name(space),
        memory=limit,
    )
