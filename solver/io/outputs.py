"""Guarding the files that a run writes."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from solver.errors import InputError, reason
from solver.io.paths import user_path
from solver.io.streams import text_chunks

_COMPRESSED = (".gz", ".xz", ".bz2", ".zst")
_HEADER = re.compile(rb"(?:\s*+c[^\n]*+\n)*+\s*p\s+(cnf\s+\d|inccnf|icnf)", re.IGNORECASE)


def has_dimacs_header(path: str | os.PathLike[str]) -> bool:
    try:
        with open(path, "rb") as file:
            return starts_as_dimacs(file)
    except OSError:
        return False


def starts_as_dimacs(file: IO[bytes]) -> bool:
    try:
        return bool(_HEADER.match(next(text_chunks(file, ""), b"")))
    except InputError:
        return False


def check_output(path: object, what: str) -> None:
    """Refuse a path that would cost the user a formula, or that promises what is not written."""
    if not isinstance(path, str | os.PathLike) or os.fspath(path) in ("", "-"):
        raise InputError(f"the {what} needs the path of a file, not {path!r}.")
    name = os.fspath(path)
    if name.lower().endswith(_COMPRESSED):
        raise InputError(f"{name}: the {what} is written as plain text. Choose a name that says so.")
    if os.path.isfile(user_path(name)) and (
        name.lower().endswith(".cnf") or has_dimacs_header(user_path(name))
    ):
        raise InputError(f"{name}: this is a formula. Choose another file for the {what}.")


@contextmanager
def open_proof(path: str | os.PathLike[str] | IO[bytes] | None) -> Iterator[IO[bytes] | None]:
    """A path is opened, having passed `check_output`. An open file is the caller's to close."""
    if not isinstance(path, str | os.PathLike):
        yield path
        return
    try:
        with open(path, "wb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write the proof: {reason(error)}.") from None
