"""How an option is declared: as `name: Annotated[type, Option(...)] = default`, in a dataclass or a function.

The command line, its help, the Python function's keywords and the checks are all made from that declaration.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import fields
from numbers import Integral, Real
from typing import Annotated, Any, NamedTuple, get_args

from solver.errors import InputError, suggestion

MAX_OPTION = 10**9
Check = Callable[
    [str, Any], Any
]  # from a flag and its value to the value in its usual form, or an InputError


class Option(NamedTuple):
    metavar: str  # empty for a switch
    help: str
    check: Check | None = None
    flags: tuple[str, ...] = ()  # where the name does not give the flag
    bounds: tuple[int, int | None] | None = None  # of a number; the command line refuses others as bad usage

    def checked(self, name: str, value: Any) -> Any:
        return value if self.check is None else self.check(flag_of(name), value)


class Argument(Option):
    """A positional one."""


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def check_fields(options: Any) -> None:
    """Check each field of a frozen dataclass, and put it in its usual form."""
    for field in fields(options):
        (_, option), value = get_args(field.type), getattr(options, field.name)
        if value is not None or field.default is not None:
            vars(options)[field.name] = option.checked(field.name, value)


def seconds(flag: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) <= MAX_OPTION:
        raise InputError(f"{flag} must be a number above 0 and up to {MAX_OPTION:,}, not {value!r}.")
    return float(value)


def count(flag: str, value: object, most: int = MAX_OPTION) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise InputError(f"{flag} must be a whole number from 1 to {most:,}, not {value!r}.")
    return int(value)


def whole_number(flag: str, value: object) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{flag} must be a whole number, not {value!r}.")
    return int(value)


def one_of(choices: Collection[str]) -> Check:
    def check(flag: str, value: object) -> str:
        if (name := str(value).lower()) not in choices:
            raise InputError(f'{flag} cannot be "{value}". {suggestion(name, choices)}')
        return name

    return check


def pattern(flag: str, value: str) -> str:
    try:
        re.compile(value)
    except (re.error, TypeError, OverflowError) as error:
        raise InputError(
            f'{flag} "{value}": not a regular expression: {error}. For "a-k9.cnf", try "(.*)-k".'
        ) from None
    return value


# Those that `tune solve` shares with the study. They are here so that it need not import the study's options.
Seed = Annotated[int, Option("N", "Decides every random choice.", whole_number)]
Preprocess = Annotated[bool, Option("", "Search the formula as it is.", lambda _, value: bool(value))]
RULE_FILE = Option("FILE", "A restart rule of your own, in Python. The file is run.")
