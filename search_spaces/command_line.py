"""A solver that is given as a command line, such as `./solve --{name}={value} {file}`, with no TOML file."""

import os
import re
import shlex
from contextlib import suppress
from pathlib import Path

from search_spaces.description import SHIPPED, Description, read_description
from search_spaces.programs import find_program
from search_spaces.tomlfile import validate
from solver.errors import InputError

_STATUS = r"^(?:s |Result (?:for \w+|of (?:this )?algorithm run): *)?{}(?:ISFIABLE)?\s*(?:,|$)"
# The conventions of the SAT Competition, and the result line of a wrapper for SMAC or ParamILS.
# This is hashed into the revision of stored runs, so an edit would make every such study begin again.
_ANSWER = {
    "sat_exit": [10],
    "unsat_exit": [20],
    "sat_output": _STATUS.format("SAT"),
    "unsat_output": _STATUS.format("UNSAT"),
    "either": True,
}


def is_command_line(solver: str | Path) -> bool:
    """Whether --solver is a program, with or without arguments, rather than a description."""
    text = str(solver)
    if text.endswith(".toml") and (os.path.exists(text) or "{" not in text):
        return False
    if os.path.isfile(text):
        with suppress(OSError), open(text, "rb") as file:
            start = file.read(1 << 16)
            is_description = re.search(rb"(?m)^\W*command\s*=\s*\[", start.replace(b"\0", b""))
            return start.startswith((b"#!/", b"\x7fELF")) or (os.access(text, os.X_OK) and not is_description)
        return False
    if text in (path.stem for path in SHIPPED.glob("*.toml")):
        return False
    return len(text.split()) > 1 or bool(find_program(text))


def describe_command_line(solver: str | Path) -> Description:
    """Without {file}, the formula comes last. Without a place for the flags, they come just before it."""
    text = str(solver)
    try:
        words = [os.path.abspath(text)] if os.path.isfile(text) else shlex.split(text)
    except ValueError as error:
        raise InputError(f"--solver {text!r}: {str(error).lower()}.") from None
    if operators := [word for word in words if re.fullmatch(r"\d?>.*|<|\|\|?|&&?|;", word)]:
        raise InputError(
            f'--solver {text!r}: there is no shell to act on "{operators[0]}". Put the command in a script.'
        )
    words = [os.path.expanduser(word) for word in words]
    content: dict[str, object] = {"name": _name_of(words), "answer": _ANSWER, "shuffle": "{seed}" not in text}
    if places := [place for place, word in enumerate(words) if "{name}" in word or "{value}" in word]:
        content["flag_format"] = " ".join(words[places[0] : places[-1] + 1])
        words[places[0] : places[-1] + 1] = ["{flags}"]
    if not any("{file}" in word for word in words):
        words.append("{file}")
    if "{flags}" not in words:
        place = next(place for place, word in enumerate(words) if "{file}" in word)
        follows_option = words[place] == "{file}" and re.fullmatch(r"--?[\w-]+", words[place - 1])
        words.insert(place - 1 if follows_option else place, "{flags}")
    return validate({**content, "command": words}, Description, f"--solver {text!r}")


def _name_of(words: list[str]) -> str:
    """That of the script or jar, if a launcher starts one, and otherwise that of the program."""
    scripts = [word for word in words[1:] if re.search(r"\.(jar|py|sh|rb|pl|R)$", word)]
    name = Path((scripts or words)[0]).stem
    return name if name not in ("", "builtin") else "solver"


def find_description(solver: str | Path) -> tuple[Description, Path | None, Path]:
    """Of a shipped name, a file or a command line; with its file, if any, and the folder that {here} stands for."""
    if is_command_line(solver):
        return describe_command_line(solver), None, Path.cwd()
    description, source = read_description(solver)
    return description, source.absolute(), source.absolute().parent
