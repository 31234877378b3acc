"""Compiling the kernel in advance, so that no clock and no limit counts it."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from solver.compiling.cache import cache_folder
from solver.compiling.machine_code import stored, symbol_of
from solver.kernel.runtime.decorators import Entry

# The kernel's modules that have entry points, in two groups that share little code.
SEARCHING = ("search", "load", "sweep.sweep", "sweep.result", "handover", "switch")
SIMPLIFYING = (
    "session",
    "preprocess.simplify",
    "preprocess.extension",
    "preprocess.renumber",
    "reading",
    "text",
    "schedule",
    "sweep.circuit",
    "sweep.direction",
    "sweep.enumerate",
)


@cache
def load_kernel() -> None:
    """Compile whatever is not in the cache. The rest is linked when it is first called, in under a millisecond."""
    searching, simplifying = _missing(SEARCHING), _missing(SIMPLIFYING)
    with _compiling_aside() if searching and simplifying else nullcontext():
        _load(searching)
    _load(simplifying)


def _entries(modules: Sequence[str]) -> Iterator[Entry]:
    for name in modules:
        yield from (
            each
            for each in vars(import_module(f"solver.kernel.{name}")).values()
            if isinstance(each, Entry) and each.function.__module__.endswith(name)
        )


def _missing(modules: Sequence[str]) -> list[Entry]:
    return [each for each in _entries(modules) if not stored(symbol_of(each.function))]


def _load(entries: Sequence[Entry]) -> None:
    for each in entries:
        each.load()


@contextmanager
def _compiling_aside() -> Iterator[None]:
    """Have another process compile the second group meanwhile. It may fail freely."""
    child = None
    if (os.cpu_count() or 1) > 1:
        import subprocess

        places = {"PYTHONPATH": str(Path(__file__).parents[2]), "RESTART_TUNER_CACHE": str(cache_folder())}
        with suppress(OSError):
            command, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            child = subprocess.Popen(
                command, env=os.environ | places, stdin=silent, stdout=silent, stderr=silent
            )
    try:
        yield
        if child:
            child.wait()
    finally:
        if child:
            child.kill()
            child.wait()


if __name__ == "__main__":
    _load(_missing(SIMPLIFYING))
