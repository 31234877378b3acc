"""Compiling the project's entries in processes of their own.

numba has many settings, from variables, from a file in the working folder, and from a program that uses it too. Some
stop it from compiling, and some would leave slow code in the cache. A process of our own has none of them.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from solver.compiling.cache import cache_folder
from solver.compiling.machine_code import store, stored, symbol_of
from solver.compiling.toolchain import numba_settings
from solver.errors import InputError


def build(*groups: Sequence[Callable[..., Any]]) -> None:
    """Compile the groups side by side. Afterwards each function's code is `stored`."""
    with ExitStack() as stack:
        children, environment = [], _environment()
        for group in groups:
            names = [f"{each.__module__}:{each.__name__}" for each in group]
            children.append(child := stack.enter_context(_start(names, environment)))
            stack.callback(child.kill)
        for group, child in zip(groups, children, strict=True):
            _take_code(group, child)


def _environment() -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment["PYTHONPATH"] = os.pathsep.join(
        map(os.path.abspath, [str(Path(__file__).parents[2]), *sys.path])
    )
    with suppress(InputError):  # `store` tells of it
        environment["RESTART_TUNER_CACHE"] = str(cache_folder())
    return environment | numba_settings()


def _start(names: Sequence[str], environment: dict[str, str]) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-P", "-W", "ignore", "-m", __name__, *names],
        env=environment,
        cwd=Path(__file__).parent,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        errors="replace",
    )


def _take_code(functions: Sequence[Callable[..., Any]], child: "subprocess.Popen[str]") -> None:
    """The child stores what it can, and prints it all, since the disk may be full."""
    output, errors = child.communicate()
    printed = dict(line.partition(" ")[::2] for line in output.splitlines())
    for symbol in map(symbol_of, functions):
        if child.returncode or symbol not in printed:
            given = [name for name in numba_settings() if name in os.environ]
            raise InputError(
                f"compiling the solver failed, with the exit code {child.returncode}. "
                + (f"Check or unset {' and '.join(given)}." if given else "It may have lacked memory.")
                + f"\n{errors}".rstrip()
            )
        if not stored(symbol):
            store(symbol, bytes.fromhex(printed[symbol]))


def _compile(names: Sequence[str]) -> None:
    lines = []
    for module, _, name in (each.partition(":") for each in names):
        entry = getattr(import_module(module), name)
        symbol = symbol_of(entry.function)
        lines.append(f"{symbol} {(stored(symbol) or store(symbol, entry.compile_here(symbol))).hex()}")
    print("", *lines, sep="\n")


if __name__ == "__main__":
    _compile(sys.argv[1:])
