"""Going through the formulas that a command is given. A bad one does not cost the others their results."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import solver
from tuner.cli.output import complain, warn

Result = TypeVar("Result")


def for_each(
    sources: Sequence[str], job: Callable[[solver.Formula], Result], quiet: bool
) -> tuple[list[tuple[str, Result]], int]:
    """The results by file, and an exit code."""
    results, errors = [], []

    @contextmanager
    def going_on() -> Iterator[None]:
        try:
            yield
        except solver.InputError as error:
            complain(str(error))
            errors.append(error)

    for source in sources:
        with going_on():
            for name, path in formulas_in(source, quiet).items():
                with going_on():
                    formula = solver.read_dimacs(path)
                    warn(formula.warnings, quiet)
                    results.append((name, job(formula)))
    if not results:
        sys.exit(1)
    return results, int(bool(errors))


def formulas_in(source: str, quiet: bool) -> dict[str, str | Path]:
    if not os.path.isdir(source):
        return {source: source}

    from tuner.families.discovery import discover

    found = discover(source)
    warn(found.skipped_in_words(), quiet)
    return {os.path.join(source, name): path for name, path in found.files.items()}
