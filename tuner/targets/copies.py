"""Plain DIMACS copies of formulas, for programs that cannot read a file's compression or quirks."""

import atexit
import copy
import fcntl
import os
import random
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

from solver.compiling.cache import cache_folder
from solver.errors import InputError, reason
from solver.formula import Formula
from solver.io.dimacs import write_lines
from solver.problem import Problem
from tuner.support.comments import comments_of
from tuner.targets.shuffling import blocks_in_two_orders
from tuner.targets.target import Measurement

CHUNK = 1 << 20


class Copy:
    """A formula as text in a file, which lives as long as this object.

    If it is shuffled, the file holds each block of clauses in two orders. A run that needs a shuffle or a cube
    gets a file of its own, which is put together from this one's bytes without formatting them again.
    """

    def __init__(self, formula: Formula, shuffled: bool = False) -> None:
        self.formula = formula
        self.problem: Problem | None = None  # as the built-in solver has it, once it has been cut
        self.cube: tuple[int, ...] = ()
        self.measured: dict[tuple[str, int], Measurement] = {}  # of portfolios' members, by flags and seed
        self._whole: Copy | None = None  # keeps the file alive for a sub-problem
        self._comments = comments_of(formula)
        self._orders: list[list[range]] = []  # for each order, the bytes of each block
        with _new_file() as (file, self._path):
            file.write(self._header())
            for blocks in blocks_in_two_orders(formula) if shuffled else ([formula.literals],):
                self._orders.append([])
                for block in blocks:
                    start = file.tell()
                    write_lines(block, file)
                    self._orders[-1].append(range(start, file.tell()))
        weakref.finalize(self, _remove, self._path, os.getpid())

    def restricted(self, cube: Sequence[int]) -> "Copy":
        """The formula with these literals as unit clauses at its end."""
        other = copy.copy(self)
        other.cube, other._whole, other.measured = (*self.cube, *cube), self, {}
        return other

    @contextmanager
    def file_for(self, seed: int) -> Iterator[Path]:
        """A DIMACS file for one run."""
        if len(self._orders) == 1 and not self.cube:
            yield self._path
            return
        source = random.Random(seed)
        with _new_file() as (file, path), self._path.open("rb", buffering=0) as text:
            file.write(self._header())
            for block in map(source.choice, zip(*self._orders, strict=True)):
                for start in block[::CHUNK]:
                    file.write(os.pread(text.fileno(), min(CHUNK, block.stop - start), start))
            file.write(b"".join(b"%d 0\n" % literal for literal in self.cube))
        try:
            yield path
        finally:
            _remove(path, os.getpid())

    def _header(self) -> bytes:
        counts = self.formula.variables, self.formula.clauses + len(self.cube)
        return self._comments.before_header + b"p cnf %d %d\n" % counts + self._comments.after_header


@contextmanager
def _new_file() -> Iterator[tuple[IO[bytes], Path]]:
    """An open file in this process's folder. It is removed if writing it fails."""
    folder, path = _own_folder(cache_folder("copies").absolute(), os.getpid()), None
    try:
        folder.mkdir(exist_ok=True)  # the cache may have been cleared
        handle, name = tempfile.mkstemp(".cnf", dir=folder)
        path = Path(name)
        with open(handle, "wb") as file:
            yield file, path
    except OSError as error:
        if path:
            _remove(path, os.getpid())
        raise InputError(
            f"{folder}: cannot write a copy of a formula: {reason(error)}. "
            "Make room, or set RESTART_TUNER_CACHE to another folder."
        ) from None


@cache
def _own_folder(root: Path, pid: int) -> Path:
    """A folder that stays locked while this process lives. Unlocked ones are from dead processes, and go."""
    guard = os.open(root, os.O_RDONLY)
    try:
        with suppress(OSError):  # where nothing can be locked, nothing is purged either
            fcntl.flock(guard, fcntl.LOCK_EX)
            for other in root.iterdir():
                _purge(other)
        folder = Path(tempfile.mkdtemp(dir=root))
        with suppress(OSError):
            fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX)
    finally:
        os.close(guard)
    atexit.register(_remove, folder, pid)
    return folder


def _purge(folder: Path) -> None:
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(folder)
        finally:
            os.close(handle)


def _remove(path: Path, owner: int) -> None:
    if owner == os.getpid():
        with suppress(OSError):
            (shutil.rmtree if path.is_dir() else os.unlink)(path)
