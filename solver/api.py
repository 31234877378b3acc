"""The solver's public functions. Each imports the kernel when first called, since numba is slow to import."""

import io
import math
import os
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from solver.errors import FormulaWarning, InputError, reason
from solver.formula import Formula
from solver.outputs import check_output
from solver.policy import Policy, PolicyLike
from solver.result import Result, Status

PathLike = str | os.PathLike[str]


def read_dimacs(source: PathLike | IO[bytes]) -> Formula:
    """Read a DIMACS file, plain or compressed; "-" is standard input. Irregularities raise `FormulaWarning`."""
    from solver.dimacs import read

    formula = read(source)
    for message in formula.warnings:
        warnings.warn(message, FormulaWarning, stacklevel=2)
    return formula


def solve(
    formula: Formula | Iterable[Iterable[int]],
    policy: PolicyLike = "default",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    conflict_limit: int | None = None,
    proof: PathLike | IO[bytes] | None = None,
    preprocess: bool = True,
    trace: bool = False,
) -> Result:
    """Decide a formula. The same formula, policy and seed always give the same run.

    `proof` is a path, or an open binary file, for a DRAT proof. With `trace`, the result has a row for
    each restart.
    """
    from solver.problem import TECHNIQUES, prepare
    from solver.search import UNLIMITED, Search
    from solver.startup import load_kernel

    if isinstance(formula, str | os.PathLike):
        raise InputError(
            f"{os.fspath(formula)}: solve takes a formula. Read the file with read_dimacs first."
        )
    if not isinstance(formula, Formula):
        formula = Formula.from_clauses(formula)
    policy = Policy.parse(policy)
    if trace not in (True, False):
        raise InputError(f"trace must be True or False, not {trace!r}. The result then holds the table.")
    for name, limit in (("time_limit", time_limit), ("conflict_limit", conflict_limit)):
        if limit is not None and not limit >= 0:
            raise InputError(f"{name} must be 0 or more, not {limit}.")
    if proof is not None and not isinstance(proof, io.BufferedIOBase):
        check_output(proof, "proof")
    with open_proof(proof) as file:
        load_kernel()
        started = time.perf_counter()
        deadline = math.inf if time_limit is None else started + time_limit

        def late() -> bool:
            return time.perf_counter() >= deadline

        problem = prepare(formula, TECHNIQUES if preprocess else (), proof=file, interrupted=late)
        search = Search(problem, policy, seed, proof=file, trace=trace)
        status = search.advance(
            conflicts=UNLIMITED if conflict_limit is None else conflict_limit, interrupted=late
        )
        if file is not None and status == Status.UNSAT:
            file.write(b"0\n")
    return Result(
        status=status,
        model=search.model().tolist() if status == Status.SAT else None,
        seconds=time.perf_counter() - started,
        parse_seconds=formula.parse_seconds,
        preprocess_seconds=problem.seconds,
        ticks=search.ticks,
        conflicts=search.state.conflicts,
        decisions=search.state.decisions,
        propagations=search.state.work.propagations,
        restarts=search.state.restarts.count,
        trace=search.trace() if trace else None,
    )


@contextmanager
def open_proof(path: PathLike | IO[bytes] | None) -> Iterator[IO[bytes] | None]:
    """A path is opened, having passed `check_output`. An open file is the caller's to close."""
    if not isinstance(path, str | os.PathLike):
        yield path
        return
    try:
        with open(path, "wb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write the proof: {reason(error)}.") from None


def intervals(policy: PolicyLike, count: int) -> list[int]:
    """A policy's first restart intervals, in conflicts. For a local policy they are its thresholds."""
    import numpy as np

    from solver.kernel.runtime import Longs
    from solver.kernel.schedule import Schedule, list_intervals
    from solver.kernel.settings import Settings, configure

    policy = Policy.parse(policy)
    if policy.kind in ("glucose", "ema", "alternate"):
        raise InputError(
            f"{policy.kind} restarts by the glue of learned clauses, so it has no schedule in advance. "
            "See its restarts on a formula with `tune solve FILE --trace`."
        )
    settings, numbers = Settings(), np.empty(0 if policy.kind == "none" else count, np.int64)
    configure(settings, policy)
    list_intervals(Schedule(), settings, Longs.borrow(numbers))
    return [int(number) for number in numbers]
