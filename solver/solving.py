"""Solving one formula from start to end: preprocessing, search, proof and result."""

import io
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

from solver.compiling.startup import load_kernel
from solver.errors import InputError
from solver.formula import Formula
from solver.io.interruption import INTERRUPTION
from solver.io.outputs import check_output, open_proof
from solver.io.paths import PathLike
from solver.model import as_result
from solver.policies.policy import Policy
from solver.problem import TECHNIQUES, prepare
from solver.result import Result, Status
from solver.rules.compiling import compile_rule
from solver.rules.reading import Rule
from solver.search import UNLIMITED, Search

PolicyLog = list[tuple[int, Policy]]  # for each policy used: the conflicts at which it began, and the policy
# Advances a search until it ends, given a limit on conflicts and a function that says when time is up.
Driver = Callable[[Search, int, Callable[[], bool]], PolicyLog]


@dataclass(frozen=True)
class SolveOptions:
    seed: int
    time_limit: float | None
    conflict_limit: int | None
    proof: PathLike | IO[bytes] | None
    preprocess: bool
    trace: bool
    tick_limit: int | None = None
    rule: Rule | None = None

    def __post_init__(self) -> None:
        if self.trace not in (True, False):
            raise InputError(
                f"trace must be True or False, not {self.trace!r}. The result then holds the table."
            )
        for name in ("time_limit", "conflict_limit", "tick_limit"):
            if (limit := getattr(self, name)) is not None and not limit >= 0:
                raise InputError(f"{name} must be 0 or more, not {limit}.")
        if self.proof is not None and not isinstance(self.proof, io.BufferedIOBase):
            check_output(self.proof, "proof")


def _keep_one_policy(search: Search, conflicts: int, late: Callable[[], bool]) -> PolicyLog:
    search.advance(conflicts=conflicts, interrupted=late)
    return [(0, search.policy)]


def run(formula: Formula, policy: Policy, options: SolveOptions, drive: Driver = _keep_one_policy) -> Result:
    if options.rule:
        compile_rule(options.rule)
    with open_proof(options.proof) as file:
        load_kernel()
        started = time.perf_counter()
        deadline = math.inf if options.time_limit is None else started + options.time_limit

        interrupted = INTERRUPTION.get().watch()

        def late() -> bool:
            return time.perf_counter() >= deadline or interrupted()

        problem = prepare(formula, TECHNIQUES if options.preprocess else (), proof=file, interrupted=late)
        conflicts, ticks = (
            UNLIMITED if each is None else each for each in (options.conflict_limit, options.tick_limit)
        )
        search = Search(
            problem,
            policy,
            options.seed,
            proof=file,
            trace=options.trace,
            rule=options.rule,
            tick_limit=ticks,
        )
        # A search that is still loading has no ticks, so that a limit of 0 lets it finish that.
        used_policies = drive(search, conflicts, lambda: late() or search.ticks >= max(ticks, 1))
        if file is not None and search.status == Status.UNSAT:
            file.write(b"0\n")
    return Result(
        status=search.status,
        model=as_result(search.model(), formula) if search.status == Status.SAT else None,
        seconds=time.perf_counter() - started,
        parse_seconds=formula.parse_seconds,
        preprocess_seconds=problem.seconds,
        ticks=search.ticks,
        conflicts=search.state.conflicts,
        decisions=search.state.decisions,
        propagations=search.state.work.propagations,
        restarts=search.state.restarts.count,
        policies=[(conflicts, str(used)) for conflicts, used in used_policies],
        trace=search.trace() if options.trace else None,
    )
