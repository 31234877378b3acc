"""Getting the kernel's machine code into memory, so that no clock and no limit counts it."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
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
    "reading",
    "text",
    "schedule",
    "sweep.circuit",
    "sweep.direction",
    "sweep.enumerate",
)


@cache
def load_kernel() -> None:
    """This compiles the kernel the first time on a machine, and loads it after that."""
    with _compiling_aside():
        _load(SEARCHING)
    _load(SIMPLIFYING)


def _entries(modules: Sequence[str]) -> Iterator[Entry]:
    for name in modules:
        yield from (
            each
            for each in vars(import_module(f"solver.kernel.{name}")).values()
            if isinstance(each, Entry) and each.function.__module__.endswith(name)
        )


def _load(modules: Sequence[str]) -> None:
    for each in _entries(modules):
        each.load()


def _is_compiled(modules: Sequence[str]) -> bool:
    return all(stored(symbol_of(each.function)) for each in _entries(modules))


@contextmanager
def _compiling_aside() -> Iterator[None]:
    """If neither group is compiled, have another process do the second meanwhile. It may fail freely."""
    child = None
    if not _is_compiled(SEARCHING[:1]) and not _is_compiled(SIMPLIFYING) and (os.cpu_count() or 1) > 1:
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
    _load(SIMPLIFYING)
