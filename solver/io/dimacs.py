"""Reading DIMACS CNF and iCNF, and writing the first. The kernel scans the literals, and this handles the rest."""

import ctypes
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError, reason
from solver.formula import Formula, Trace
from solver.io.limits import MAX_CLAUSES, MAX_VARIABLES
from solver.io.streams import CHUNK, NOT_TEXT, text_chunks
from solver.kernel.runtime import Bytes, Ints
from solver.kernel.text import Scanner, format_lines, scan

_HEADER = re.compile(rb"p\s+cnf\s+(\d{1,30})\s+(\d{1,30})(?=\s)", re.IGNORECASE)
_INCREMENTAL = re.compile(rb"p\s+(inccnf|icnf)(?=\s)[ \t\d]*", re.IGNORECASE)
_QUERY = re.compile(rb"[aq]\s")
_WORD = re.compile(rb"\S{1,40}")
_TRAILER_LINE = re.compile(rb"[\s0%\x1a]*([cC].*)?")
_OTHER_FORMATS = (  # what a line starts with, and what that means
    (
        rb"version https://git-lfs",
        "this is a Git LFS pointer, not the formula. Fetch it with `git lfs pull`.",
    ),
    (rb"p\s+wcnf|h\s+-?\d", "this is a weighted formula. MaxSAT is not supported."),
    (rb"[aed]\s+\d", "this is a quantifier. QBF is not supported, and queries need the header `p inccnf`."),
    (rb"[iq]\s+-?\d", "a log of interactions needs the header `p icnf`, and a 0 at the end of each line."),
    (rb"p\s+l?idrup", "this is an incremental proof. Give the `p icnf` file that it belongs to."),
    (rb"x\s*-?\d", "XOR clauses are not supported; encode them as CNF."),
    (rb"p\s+(knf|cnf\+)|k\s+\d", "cardinality constraints are not supported; encode them as CNF."),
    (rb"p\b", 'expected the header "p cnf VARIABLES CLAUSES".'),
)


def read(source: str | os.PathLike[str] | IO[bytes], origin: str | None = None) -> Formula:
    """Messages name the `origin` in place of a path, if there is one."""
    if isinstance(source, str) and source == "-":
        return _read_stream(sys.stdin.buffer, "standard input")
    if not isinstance(source, str | os.PathLike):
        return _read_stream(source, str(getattr(source, "name", "stream")))
    try:
        with open(source, "rb") as stream:
            return _read_stream(stream, origin or os.fspath(source))
    except OSError as error:
        raise InputError(f"{os.fspath(source)}: {reason(error)}.") from None


def check_start(stream: IO[bytes], name: str) -> None:
    """Read about a megabyte of text, and raise what `read` would raise for a fault in it."""
    _Reader(name).feed(next(filter(None, _whole_lines(text_chunks(stream, name))), b""))


def _read_stream(stream: IO[bytes], name: str) -> Formula:
    reader = _Reader(name)
    reader.feed(b"")  # loads the compiled code, which is no part of parsing
    started = time.perf_counter()
    try:
        for chunk in _whole_lines(text_chunks(stream, name)):
            reader.feed(chunk)
        return reader.finish(time.perf_counter() - started)
    except MemoryError:
        raise MemoryError(f"{name}: out of memory while reading line {reader.line:,}.") from None


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut the text at line ends; or, in a line that outgrows a chunk, between words."""
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        cut = text.rfind(b"\n") + 1
        if not cut and len(text) > CHUNK:
            cut = max(text.rfind(b" "), text.rfind(b"\t"), text.rfind(b"\r")) + 1 or len(text)
        yield text[:cut]
        rest = text[cut:]
    if rest:
        yield rest.removesuffix(b"\x1a") + b" "


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.scanner = Scanner()
        self.header: tuple[int, int] | None = None
        self.queries: list[int] | None = None  # in an iCNF file: where each starts among the numbers
        self.has_text = False
        self.in_trailer = False

    @property
    def line(self) -> int:
        return self.scanner.newlines + 1

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {cause}")

    def feed(self, chunk: bytes) -> None:
        self.has_text = self.has_text or bool(chunk.strip())
        text, place = Bytes.borrow(np.frombuffer(chunk, np.uint8)), 0
        while not self.in_trailer and (place := scan(self.scanner, text, place)) < len(chunk):
            place = self.read_unusual(chunk, place)
        if self.in_trailer:
            self.read_trailer(chunk[place:])
        if self.scanner.clauses > MAX_CLAUSES:
            raise self.error(f"past the limit of {MAX_CLAUSES:,} clauses.")

    def read_unusual(self, chunk: bytes, place: int) -> int:
        """Deal with what the scanner stopped at, and return where it should go on."""
        line = chunk[place : place + 4096].partition(b"\n")[0] + b" "
        if header := _HEADER.match(line):
            self.read_header(int(header[1]), int(header[2]), line[header.end() :])
            return place + header.end()
        if header := _INCREMENTAL.match(line):
            self.read_header(0, 0, b"")
            self.queries, self.scanner.interactions = [], header[1].lower() == b"icnf"
            return place + min(header.end(), len(line) - 1)
        if self.queries is not None and _QUERY.match(line):  # the rest is scanned like a clause
            start = len(self.scanner.numbers)
            if self.scanner.clause_length or self.queries[-1:] == [start]:
                raise self.error("a query begins before the line above has its closing 0.")
            self.queries.append(start)
            return place + 1
        if line[:1] in b"%\x1a":  # SATLIB's end of the clauses, and DOS's end of the file
            self.in_trailer = True
            return place + (len(line) - 1 if line[:1] == b"%" and not re.search(rb"[1-9]", line) else 0)
        raise self.error(self.diagnose(line))

    def read_header(self, variables: int, clauses: int, rest: bytes) -> None:
        if self.header:
            raise self.error("a second header. A file must hold one formula.")
        if self.scanner.clauses or self.scanner.clause_length:
            raise self.error("the header must come before the clauses.")
        if len(rest.split()) == 1 and rest.strip().isdigit():
            raise self.error('the header has a third number. Expected "p cnf VARIABLES CLAUSES".')
        for count, limit, what in (
            (variables, MAX_VARIABLES, "variables"),
            (clauses, MAX_CLAUSES, "clauses"),
        ):
            if count > limit:
                raise self.error(f"the header claims {count:,} {what}, past the limit of {limit:,}.")
        self.header = variables, clauses

    def read_trailer(self, text: bytes) -> None:
        for line in text.split(b"\n"):
            if not _TRAILER_LINE.fullmatch(line):
                raise self.error('text after the "%" that ends the clauses. Comments start with "c".')
            self.scanner.newlines += 1
        self.scanner.newlines -= 1

    def diagnose(self, line: bytes) -> str:
        word = _WORD.findall(line)[0]
        found = '"' + repr(word.decode(errors="replace"))[1:-1] + '"'
        if re.fullmatch(rb"[-+]?0*[1-9]\d*", word):
            return f"the literal {found} is past the limit of {MAX_VARIABLES:,} variables."
        if re.search(rb"[\0-\x08]", line):
            return f"expected a literal, found {found}. {NOT_TEXT}"
        if not self.scanner.in_line:
            for start, meaning in _OTHER_FORMATS:
                if re.match(start, line, re.IGNORECASE):
                    return meaning if line[:1] in b"pPv" else f"expected a literal, found {found}. {meaning}"
        if self.header or self.scanner.clauses:
            return f"expected a literal, found {found}."
        return f'not DIMACS CNF: expected a comment, "p cnf" or a literal, found {found}.'

    def finish(self, seconds: float) -> Formula:
        scanner, warnings = self.scanner, []
        if scanner.clause_length:
            if not self.header or self.header[1] != scanner.clauses + 1:
                scanner.newlines -= not scanner.in_line
                raise self.error("the file is cut short in the middle of a clause.")
            warnings.append("the last clause has no closing 0; by the header's count it is whole")
            scanner.in_comment = False
            scan(scanner, Bytes.borrow(np.frombuffer(b"0 ", np.uint8)), 0)
        if self.queries is not None:
            return self.as_trace(self.queries, seconds)
        if not self.header and not scanner.clauses:
            cause = "has only comments, and no formula" if self.has_text else "is empty"
            raise InputError(f"{self.name}: the file {cause}.")
        warnings += self.disagreements()
        return Formula(
            variables=max(scanner.variables, self.header[0] if self.header else 0),
            clauses=scanner.clauses,
            literals=self.numbers(),
            warnings=tuple(f"{self.name}: {warning}." for warning in warnings),
            parse_seconds=seconds,
        )

    def numbers(self) -> NDArray[np.int32]:
        """All that were scanned. The array is not a copy: it keeps the scanner, whose memory it is."""
        scanned = self.scanner.numbers
        memory = (ctypes.c_int32 * len(scanned)).from_address(scanned.data or 0)
        memory.owner = self.scanner  # type: ignore[attr-defined]
        return np.frombuffer(memoryview(memory), np.int32) if len(scanned) else np.empty(0, np.int32)

    def as_trace(self, queries: list[int], seconds: float) -> Trace:
        """A file with no query gets one at its end, with no assumptions."""
        numbers = self.numbers() if queries else np.append(self.numbers(), np.int32(0))
        starts, zeros = np.array(queries or [len(numbers) - 1]), np.flatnonzero(numbers == 0)
        if starts[-1] == len(numbers):
            raise self.error("the file is cut short in the middle of a query.")
        ends = zeros[np.searchsorted(zeros, starts)] + 1
        steps = np.zeros(len(numbers) + 1, np.int8)
        steps[starts] += 1
        steps[ends] -= 1
        in_query = np.cumsum(steps[:-1], dtype=np.int8) > 0
        return Trace(
            variables=self.scanner.variables,
            clauses=len(zeros) - len(starts),
            literals=numbers[~in_query],
            parse_seconds=seconds,
            places=ends - np.cumsum(ends - starts),
            assumed=numbers[in_query],
        )

    def disagreements(self) -> Iterator[str]:
        if not self.header:
            yield 'there is no "p cnf" header'
            return
        scanner, (variables, clauses) = self.scanner, self.header
        if scanner.variables > variables:
            yield f"the header declares {variables} variables, but variable {scanner.variables} is used"
        counts = f"the header declares {clauses} clauses, but the file has {scanner.clauses}"
        if scanner.clauses < clauses:
            yield f"{counts}; it may be cut short"
        elif scanner.clauses > clauses:
            stray = "; a stray 0 is an empty clause, which nothing satisfies" if scanner.empty_clauses else ""
            yield f"{counts}; all were read{stray}"


def write_lines(numbers: NDArray[np.int32], file: IO[bytes]) -> None:
    """Write literals as text, with a line for each clause."""
    for start in range(0, len(numbers), CHUNK):
        part = numbers[start : start + CHUNK]
        text = np.empty(12 * len(part), np.uint8)
        file.write(text[: format_lines(Ints.borrow(part), Bytes.borrow(text))].data)


def write_dimacs(formula: Formula, file: IO[bytes], comments: Iterable[str] = ()) -> None:
    lines = [f"c {line}" for comment in comments for line in comment.splitlines()]
    file.write("\n".join([*lines, f"p cnf {formula.variables} {formula.clauses}\n"]).encode())
    write_lines(formula.literals, file)
