"""A formula's comment lines. Some solvers read them, as samplers and counters do `c ind 1 2 0`."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cache, cached_property
from itertools import takewhile
from pathlib import Path
from typing import Any

from solver.errors import InputError, reason
from solver.formula import Formula, Trace
from solver.io.streams import text_chunks

_COMMENT_OR_HEADER = re.compile(rb"\n[ \t]*([cCpP])([^\n]*)")
_EMBEDDED_OPTION = re.compile(rb"[^-]*--[A-Za-z]")  # CaDiCaL reads a comment from its first dash on


@dataclass(frozen=True)
class Comments:
    """Whole lines, each with its line end.

    Above the header, CaDiCaL and some builds of Kissat take a comment such as `c --restart=0` for an option that
    beats the command line. So such a comment counts as after the header, where it is only a comment.
    """

    before_header: bytes = b""
    after_header: bytes = b""


@dataclass(frozen=True, eq=False, repr=False)
class CommentedFormula(Formula):
    """A formula that reads its file's comments when they are first needed. The built-in solver needs none."""

    path: Path = Path()

    @cached_property
    def comments(self) -> Comments:
        return _read_comments(self.path)

    def __getstate__(self) -> dict[str, Any]:
        """A worker on another machine cannot read the file."""
        return {**self.__dict__, "comments": self.comments}


def with_comments(formula: Formula, path: Path) -> Formula:
    """The formula that was read from this file, with access to the file's comments. No other solver gets a trace."""
    if isinstance(formula, Trace):
        return formula
    return CommentedFormula(**{each.name: getattr(formula, each.name) for each in fields(Formula)}, path=path)


def comments_of(formula: Formula) -> Comments:
    return formula.comments if isinstance(formula, CommentedFormula) else Comments()


def comments_digest(path: Path) -> str:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}.") from None
    return _digest(path, status.st_size, status.st_ctime_ns)


@cache
def _digest(path: Path, size: int, changed: int) -> str:
    comments = _read_comments(path)
    return hashlib.sha256(comments.before_header + b"p\n" + comments.after_header).hexdigest()[:12]


def embedded_option(path: Path) -> str:
    """The first comment above the header that reads as an option; empty if there is none."""
    above = takewhile(lambda line: line[0] not in b"pP", _comments_and_headers(path))
    found = (start + rest.rstrip() for start, rest in above if _EMBEDDED_OPTION.match(rest))
    return next(found, b"").decode(errors="replace")[:80]


def _read_comments(path: Path) -> Comments:
    before, after, has_header = bytearray(), bytearray(), False
    for start, rest in _comments_and_headers(path):
        if start in b"pP":
            has_header = True
        else:
            part = after if has_header or _EMBEDDED_OPTION.match(rest) else before
            part.extend(b"c" + rest.rstrip(b"\r") + b"\n")
    return Comments(bytes(before), bytes(after))


def _comments_and_headers(path: Path) -> Iterator[tuple[bytes, bytes]]:
    """Each such line's first letter, and the rest of it."""
    unfinished = bytearray(b"\n")
    try:
        with path.open("rb") as file:
            for chunk in text_chunks(file, str(path)):
                lines, line_end, rest = chunk.rpartition(b"\n")
                if line_end:
                    yield from _COMMENT_OR_HEADER.findall(bytes(unfinished) + lines)
                    unfinished = bytearray(line_end)
                unfinished += rest
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}.") from None
    yield from _COMMENT_OR_HEADER.findall(bytes(unfinished))
