"""What `--rivals` names: the solvers and policies that a user might run instead of a study's."""

import importlib.util
import os
import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from search_spaces.description import SHIPPED
from search_spaces.programs import find_program
from solver.errors import InputError, suggestion
from solver.policies.presets import DEFAULT, MINISAT, PRESETS
from tuner.targets.builtin import BuiltIn
from tuner.targets.external import External, load_external
from tuner.targets.pysat import PySat
from tuner.targets.target import Target

USUAL = ("kissat", "cadical")  # other solvers that take part wherever they are installed
BUILTIN = "builtin"


@dataclass(frozen=True)
class Entrant:
    name: str
    target: Target | PySat
    policy: str  # as the target takes it
    policy_name: str = DEFAULT

    def command(self, *, has_odd_headers: bool) -> str:
        """How the user runs it."""
        if isinstance(self.target, External):
            lenient = "--relaxed" if has_odd_headers and self.target.name == "kissat" else self.policy
            return self.target.usage(lenient)
        if isinstance(self.target, PySat):
            return f"{self.target.usage} in your program"
        policy = [] if self.policy_name == DEFAULT else ["--policy", self.policy_name]
        return shlex.join(["tune", "solve", "FILE", *policy])


def installed_solvers() -> list[str]:
    return [name for name in USUAL if find_program(name)]


def load_rivals(names: Sequence[str], own: Target, *, for_traces: bool) -> list[Entrant]:
    """The only name may be "auto". `own` is the study's solver."""
    if list(names) != ["auto"]:
        return [_named(name, for_traces) for name in names]
    if for_traces:
        usual = ["cadical"] if importlib.util.find_spec("pysat") else []
    else:
        usual = [name for name in installed_solvers() if name != own.name]
    rivals = []
    for name in (*usual, *([] if own.is_builtin else [BUILTIN]), MINISAT):
        with suppress(InputError):  # a program that does not work is none that the user would run
            rivals.append(_named(name, for_traces))
    return rivals


def _named(name: str, for_traces: bool) -> Entrant:
    if name == BUILTIN or name in PRESETS:
        target, preset = BuiltIn(), DEFAULT if name == BUILTIN else name
        return Entrant(name, target, target.policy(preset), preset)
    shipped = sorted(path.stem for path in SHIPPED.glob("*.toml"))
    if name not in shipped and not os.path.isfile(name):
        hint = suggestion(name, [*shipped, BUILTIN, MINISAT, "none", "auto"])
        raise InputError(f'--rivals: "{name}" is no solver, preset or description of a solver. {hint}')
    if not for_traces:
        program = load_external(name)
        return Entrant(program.name, program, program.policy(DEFAULT))
    if name != "cadical" or not importlib.util.find_spec("pysat"):
        raise InputError(f'--rivals: "{name}" cannot run traces. With python-sat installed, "cadical" can.')
    return Entrant(name, PySat(), "")
