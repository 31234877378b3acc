"""The schema of a file that describes another solver: its command, its answers and its parameters."""

import re
import shlex
from pathlib import Path
from typing import Self

from pydantic import Field, field_validator, model_validator

from search_spaces.space import Dimension, Value, check_conditions
from search_spaces.tomlfile import Table, locate, read_toml

SHIPPED = Path(__file__).parent / "solvers"
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_PLACEHOLDERS = ("flags", "file", "seed", "here")


def spell(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


class FlagDimension(Dimension):
    """A parameter, and how the program is told its value."""

    default: Value | None = None  # the program's own, which needs no flag
    flag: list[str] | str = []  # noqa: RUF012 (with {} for the value; of several, the first that the program has)
    flags: dict[str, str] = {}  # noqa: RUF012 (for each choice)

    @model_validator(mode="after")
    def _check_flags(self) -> Self:
        if bool(self.flag) == bool(self.flags):
            raise ValueError(
                'give either "flag", such as "--unit={}", or "flags", with an entry for each choice'
            )
        if any(template.count("{}") != 1 for template in self.templates):
            raise ValueError('"flag" needs one {} where the value goes')
        if self.flags and (not self.options or set(self.flags) != set(map(spell, self.options))):
            raise ValueError('"flags" needs an entry for each choice, and no others')
        if not self.options and isinstance(self.default, str | bool):
            raise ValueError('the "default" of a range must be a number')
        for text in (*self.templates, *self.flags.values()):
            shlex.split(text)
        _refuse_nul([*self.templates, *self.flags.values(), *map(spell, self.options)])
        return self

    @property
    def templates(self) -> list[str]:
        return [self.flag] if isinstance(self.flag, str) else self.flag

    def words(self, value: Value) -> list[str]:
        if self.flags:
            return shlex.split(self.flags[spell(value)])
        return [word.replace("{}", spell(value)) for word in shlex.split(self.templates[0])]


class Answer(Table):
    """How to read a run. Where an answer has both exit codes and a pattern, both must hold."""

    sat_exit: list[int] = []  # noqa: RUF012
    unsat_exit: list[int] = []  # noqa: RUF012
    sat_output: str = ""
    unsat_output: str = ""
    model: str = r"^v ([-\d \t]*)\r?$"
    conflicts: str = ""

    @field_validator("sat_output", "unsat_output", "model", "conflicts")
    @classmethod
    def _check_pattern(cls, pattern: str) -> str:
        try:
            re.compile(pattern.encode())
        except (re.error, OverflowError) as error:
            raise ValueError(f"not a regular expression: {error}") from None
        return pattern

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.sat_exit or self.sat_output) or not (self.unsat_exit or self.unsat_output):
            raise ValueError('give "sat_exit" or "sat_output", and "unsat_exit" or "unsat_output"')
        if any(re.compile(pattern).groups != 1 for pattern in (self.model, self.conflicts) if pattern):
            raise ValueError('"model" and "conflicts" each need one group in parentheses, around the numbers')
        return self


class FlagSpaceFile(Table):
    parameters: dict[str, FlagDimension]
    starts: dict[str, dict[str, Value]] = {}  # noqa: RUF012


class Description(FlagSpaceFile):
    name: str = Field(min_length=1)
    command: list[str]
    install: str = ""
    help: list[str] = []  # noqa: RUF012 (arguments that make the program list its options)
    with_changes: list[str] = []  # noqa: RUF012 (flags that go with any setting but the defaults)
    answer: Answer = Answer(sat_exit=[10], unsat_exit=[20])

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if name == "builtin":
            raise ValueError('"builtin" is taken; choose another')
        return name

    @field_validator("help", "with_changes")
    @classmethod
    def _check_words(cls, words: list[str]) -> list[str]:
        _refuse_nul(words)
        return words

    @field_validator("command")
    @classmethod
    def _check_command(cls, command: list[str]) -> list[str]:
        _refuse_nul(command)
        used = PLACEHOLDER.findall(" ".join(command))
        if unknown := set(used) - set(_PLACEHOLDERS):
            raise ValueError(f"there is no {{{min(unknown)}}}; use {{flags}}, {{file}}, {{seed}} or {{here}}")
        if "{flags}" not in command[1:] or used.count("flags") > 1 or "file" not in used:
            raise ValueError('list the program and its arguments, with "{flags}" as one of them, and {file}')
        return command


def _refuse_nul(words: list[str]) -> None:
    if any("\0" in word for word in words):
        raise ValueError("an argument cannot hold a zero byte")


def read_description(name: str | Path) -> tuple[Description, Path]:
    """A shipped description by its name, or a user's file; and where it lies."""
    path = locate(name, SHIPPED, "solver")
    description = read_toml(path, Description)
    check_conditions(description.parameters, str(path))
    return description, path
