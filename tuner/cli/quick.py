"""Reading the usual command lines of `solve` and `predict` without typer, which takes 0.1 s to start.

A command's arguments are a dataclass: `files`, and a field for each option. This takes only what is plainly right.
Typer gets the rest, and so words all the help and all the errors.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeVar, get_args

Arguments = TypeVar("Arguments")
_RENAMED = {"as_json": "--json"}


class UsageError(Exception):
    """The options do not go together. It is raised before anything is done."""


def parse(kind: type[Arguments], words: Sequence[str], bare: Sequence[str] = ()) -> Arguments | None:
    """The options in `bare` may have no value, and are then empty."""
    options = {_RENAMED.get(each.name, f"--{each.name.replace('_', '-')}"): each for each in fields(kind)[1:]}  # type: ignore[arg-type]
    given: dict[str, Any] = {}
    files, rest = list[str](), list(words)
    while rest:
        word = rest.pop(0)
        name, equals, value = word.partition("=")
        if word == "--":
            files, rest = files + rest, []
        elif word == "-" or not word.startswith("-"):
            files.append(word)
        elif name not in options or options[name].name in given:
            return None
        elif options[name].type is bool:
            given[options[name].name] = None if equals else True
        else:
            if not equals and rest and not rest[0].startswith("-"):
                value = rest.pop(0)
            elif not equals and name not in bare:
                return None
            given[options[name].name] = _converted(value, options[name].type)
    return kind(files, **given) if files and None not in given.values() else None  # type: ignore[call-arg]


def _converted(text: str, annotation: Any) -> object:
    """None for a number that is not plain and above 0."""
    kind = (*get_args(annotation), annotation)[0]
    if kind is str:
        return text
    digits = text.replace(".", "", 1) if kind is float else text
    return kind(text) or None if digits.isascii() and digits.isdigit() and len(digits) < 19 else None
