"""The schema of a file that describes another solver: its command, its answers and its parameters."""

import re
import shlex
from functools import lru_cache
from pathlib import Path
from typing import Self

from pydantic import Field, field_validator, model_validator

from search_spaces.space import Dimension, Rule, Value, check_conditions
from search_spaces.tomlfile import Table, locate, read_toml

SHIPPED = Path(__file__).parent / "solvers"
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_PLACEHOLDERS = ("flags", "file", "seed", "here")
HANG_SECONDS = 30.0  # long enough for a container or a licence server to start
RESTARTS = "restarts"  # the name of a topic, and of each shipped solver's smaller space


def spell(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


@lru_cache(maxsize=1 << 14)
def _words_of(text: str) -> tuple[str, ...]:
    return tuple(shlex.split(text))


class FlagDimension(Dimension):
    """A parameter, and how the program is told its value."""

    default: Value | None = None  # the program's own, which needs no flag
    flag: list[str] | str = []  # with {} for the value; of several, the first that the program has
    flags: dict[str, str] = {}  # for each choice
    always: bool = False  # pass the flag for the default too, since the program's own may differ
    topic: str = ""  # the report changes the parameters of a topic together

    @model_validator(mode="after")
    def _check_flags(self) -> Self:
        if bool(self.flag) == bool(self.flags):
            raise ValueError(
                'give either "flag", such as "--unit={}", or "flags", with an entry for each choice'
            )
        if any("{}" not in template for template in self.templates):
            raise ValueError('"flag" needs a {} where the value goes')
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
            return list(_words_of(self.flags[spell(value)]))
        text = spell(value)
        if self.digits and isinstance(value, float):  # never with an exponent
            text = f"{value:.{self.digits}f}".rstrip("0").rstrip(".")
        return [word.replace("{}", text) for word in _words_of(self.templates[0])]

    @property
    def flag_words(self) -> list[str]:
        """The words that it can put on a command line. That of a number keeps its {}."""
        if self.flags:
            return [word for text in self.flags.values() for word in _words_of(text)]
        values = [spell(option) for option in self.options] or ["{}"]
        words = (word for template in self.templates for word in _words_of(template))
        return [word.replace("{}", value) for word in words for value in values]


class Answer(Table):
    """How to read a run. Where an answer has both exit codes and a pattern, both must hold, unless `either`."""

    sat_exit: list[int] = []
    unsat_exit: list[int] = []
    sat_output: str = ""
    unsat_output: str = ""
    model: str = r"^v ([-\d \t]*)\r?$"
    conflicts: str = ""
    either: bool = False

    @field_validator("sat_output", "unsat_output", "model", "conflicts")
    @classmethod
    def _check_pattern(cls, pattern: str) -> str:
        return _checked_pattern(pattern)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.sat_exit or self.sat_output) or not (self.unsat_exit or self.unsat_output):
            raise ValueError('give "sat_exit" or "sat_output", and "unsat_exit" or "unsat_output"')
        if any(re.compile(pattern).groups != 1 for pattern in (self.model, self.conflicts) if pattern):
            raise ValueError('"model" and "conflicts" each need one group in parentheses, around the numbers')
        return self


class VersionQuery(Table):
    """How to ask a program for its version."""

    arguments: list[str] = ["--version"]
    pattern: str = r"^(\S+)\s*\Z"

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_nul(self.arguments)
        if re.compile(_checked_pattern(self.pattern)).groups != 1:
            raise ValueError('"pattern" needs one group in parentheses, around the version')
        return self


class FlagSpaceFile(Table):
    parameters: dict[str, FlagDimension]
    starts: dict[str, dict[str, Value]] = {}
    forbidden: list[Rule] = []


class Description(FlagSpaceFile):
    name: str = Field(min_length=1)
    command: list[str]
    parameters: dict[str, FlagDimension] = {}  # without any, --space must give them
    install: str = ""
    help: list[str] = []  # arguments that make the program list its options
    with_changes: list[str] = []  # flags that go with any setting but the defaults
    environment_prefix: str = ""  # of variables that set the options in its help, as CADICAL_RESTART does
    answer: Answer = Answer(sat_exit=[10], unsat_exit=[20])
    program_version: VersionQuery | None = None
    flag_format: str = "-{name} {value}"  # for a PCS file, which gives no flags; this is SMAC's way
    shuffle: bool = False  # let the seed reorder the clauses
    hang_seconds: float = Field(HANG_SECONDS, gt=0, le=1e6)
    depends_on: list[str] = []  # files that decide a run, though the command does not name them

    @field_validator("flag_format")
    @classmethod
    def _check_flag_format(cls, text: str) -> str:
        _refuse_nul(shlex.split(text))
        if set(PLACEHOLDER.findall(text)) != {"name", "value"}:
            raise ValueError('a flag needs both {name} and {value}, as in "--{name}={value}"')
        return text

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if name == "builtin":
            raise ValueError('"builtin" is taken; choose another')
        return name

    @field_validator("help", "with_changes", "depends_on")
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


def _checked_pattern(pattern: str) -> str:
    try:
        re.compile(pattern.encode())
    except (re.error, OverflowError) as error:
        raise ValueError(f"not a regular expression: {error}") from None
    return pattern


def _refuse_nul(words: list[str]) -> None:
    if any("\0" in word for word in words):
        raise ValueError("an argument cannot hold a zero byte")


def read_description(name: str | Path) -> tuple[Description, Path]:
    """A shipped description by its name, or a user's file; and where it lies."""
    path = locate(name, SHIPPED, "solver")
    description = read_toml(path, Description)
    if description.parameters:
        check_conditions(description.parameters, str(path))
    return description, path
