"""Compiling the kernel in advance, so that no clock and no limit counts it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from solver.compiling.machine_code import stored, symbol_of
from solver.kernel.runtime.decorators import Entry

# The kernel's modules that have entry points, in two groups that share little code.
SEARCHING = ("search", "load", "lucky", "sweep.sweep", "sweep.result", "handover", "switch")
SIMPLIFYING = (
    "incremental.session",
    "incremental.answers",
    "incremental.hints",
    "preprocess.simplify",
    "preprocess.addition",
    "preprocess.extension",
    "preprocess.renumber",
    "features",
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
    if groups := [each for each in map(_missing, (SEARCHING, SIMPLIFYING)) if each]:
        from solver.compiling.building import build
        from solver.io.cores import available_cores

        build(*groups if available_cores() > 1 else [[each for group in groups for each in group]])


@cache
def link_kernel() -> None:
    """Also link all of it now. A signal handler's `TimeoutError` during linking would pass for an unreadable cache."""
    load_kernel()
    for each in _entries((*SEARCHING, *SIMPLIFYING)):
        each.load()


def _entries(modules: Sequence[str]) -> Iterator[Entry]:
    for name in modules:
        yield from (
            each
            for each in vars(import_module(f"solver.kernel.{name}")).values()
            if isinstance(each, Entry) and each.function.__module__.endswith(name)
        )


def _missing(modules: Sequence[str]) -> list[Callable[..., Any]]:
    return [each.function for each in _entries(modules) if not stored(symbol_of(each.function))]
