"""What the readers of both formats collect, line by line, and how that becomes a space."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from search_spaces.description import FlagDimension
from search_spaces.expressions import as_number, parse_expression
from search_spaces.limits import MAX_CHARACTERS, MAX_FORBIDDEN, MAX_PARAMETERS
from search_spaces.space import check_expression
from search_spaces.tomlfile import validate
from solver.errors import InputError, suggestion


@dataclass
class Declarations:
    path: Path
    line: int = 0  # the one being read
    parameters: dict[str, FlagDimension] = field(default_factory=dict)  # in the file's order
    conditions: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    forbidden: dict[str, str] = field(default_factory=dict)  # by place

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def lines(self, text: str) -> Iterator[str]:
        for self.line, line in enumerate(text.split("\n"), start=1):
            if len(line) > MAX_CHARACTERS:
                raise self.error(f"the line is past the limit of {MAX_CHARACTERS:,} characters.")
            yield line

    def parameter(self, name: str) -> FlagDimension:
        if name not in self.parameters:
            raise self.error(f'there is no parameter "{name}". {suggestion(name, self.parameters)}')
        return self.parameters[name]

    def number(self, name: str, text: str, whole: bool) -> int | float:
        number = as_number(text)
        if number is None or (whole and not number.is_integer()):
            noun = "whole number" if whole else "number"
            raise self.error(f'{name}: expected a {noun}, found "{text.strip()}".')
        if whole:
            return int(text) if text.strip().lstrip("-").isdecimal() else int(number)
        return number

    def declare(self, name: str, **fields: Any) -> FlagDimension:
        """Other tuners pass every active parameter, whatever its value, so `always` is set."""
        if name in self.parameters:
            raise self.error(f"{name} is declared twice.")
        if len(self.parameters) == MAX_PARAMETERS:
            raise self.error(f"past the limit of {MAX_PARAMETERS:,} parameters.")
        self.parameters[name] = validate({**fields, "always": True}, FlagDimension, f"{self.place}, {name}")
        return self.parameters[name]

    def require(self, name: str, condition: str) -> None:
        """Call this once all parameters are declared. All the conditions of a parameter must hold."""
        self.parameter(name)
        check_expression(condition, self.parameters, f"{self.place}, the condition of {name}")
        self.conditions[name].append(condition)

    def forbid(self, rule: str) -> None:
        if len(self.forbidden) == MAX_FORBIDDEN:
            raise self.error(f"past the limit of {MAX_FORBIDDEN:,} forbidden combinations.")
        check_expression(rule, self.parameters, self.place)
        self.forbidden[self.place] = rule

    def dimensions(self) -> dict[str, FlagDimension]:
        """In the file's order, except that a parameter waits for those that its condition names."""
        if not self.parameters:
            raise InputError(f"{self.path}: the file declares no parameters.")
        ordered: dict[str, FlagDimension] = {}
        waiting = {name: self._parents(name) for name in self.parameters}
        while waiting:
            name = next((name for name, parents in waiting.items() if parents <= ordered.keys()), None)
            if name is None:
                raise InputError(f"{self.path}: the conditions of {', '.join(waiting)} depend on each other.")
            del waiting[name]
            parts = self.conditions[name]
            condition = parts[0] if len(parts) == 1 else " && ".join(f"({part})" for part in parts)
            ordered[name] = self.parameters[name].model_copy(update={"condition": condition})
        return ordered

    def _parents(self, name: str) -> set[str]:
        return {parent for text in self.conditions[name] for parent in parse_expression(text).names}
