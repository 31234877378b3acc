"""What `tune solve` does. `solve.py` declares its options."""

import math
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import solver
from solver.api import policy_and_rule
from solver.formula import Trace
from solver.io.interruption import catching_signals
from solver.io.outputs import check_output, open_proof
from solver.policies.parameters import RULE
from solver.result import Status
from tuner.cli.answers import COUNTS, EXIT_CODES, print_as_json, print_result
from tuner.cli.output import warn
from tuner.cli.quick import UsageError


@dataclass(frozen=True)
class Arguments:
    files: list[str]
    policy: str | None = None
    rule: str | None = None
    selector: str | None = None
    mode: str | None = None
    seed: int = 0
    time: float | None = None
    conflicts: int | None = None
    ticks: int | None = None
    proof: str | None = None
    trace: str | None = None
    jobs: int | None = None
    no_preprocess: bool = False
    as_json: bool = False


BARE = ("--selector",)


def run(given: Arguments) -> int:
    """Returns the exit code."""
    many = len(given.files) > 1 or os.path.isdir(given.files[0])
    if given.time is not None and math.isnan(given.time):
        raise UsageError("--time must be a number.")
    if many and (given.proof is not None or given.trace is not None):
        raise UsageError("--proof and --trace take one formula.")
    solving = _solving(given, jobs=1 if many else given.jobs or 1)

    def solve_one(formula: solver.Formula, **outputs: Any) -> solver.Result:
        left = None if given.time is None else max(0.0, given.time - formula.parse_seconds)
        limits = {"time_limit": left, "conflict_limit": given.conflicts, "tick_limit": given.ticks}
        return solving(formula, seed=given.seed, preprocess=not given.no_preprocess, **limits, **outputs)

    if many:
        from tuner.cli.solve_many import solve_many

        return solve_many(given.files, solve_one, given.jobs, given.as_json)
    return _solve_file(given, solve_one)


def _solve_file(given: Arguments, solve_one: Callable[..., solver.Result]) -> int:
    [file], show = given.files, print_as_json if given.as_json else print_result
    _check_outputs({"proof": given.proof, "trace": given.trace}, file)
    with catching_signals(lambda: show(_nothing_found())) as interruption:
        formula = solver.read_dimacs(file)
        warn(formula.warnings, quiet=False)
        if isinstance(formula, Trace) and (given.proof is not None or (given.jobs or 1) > 1):
            raise solver.InputError(f"{file}: an incremental trace takes neither --proof nor --jobs.")
        try:
            with open_proof(given.proof) as proof:
                result = solve_one(formula, proof=proof, trace=given.trace is not None)
        except MemoryError:
            raise MemoryError(f"{file}: out of memory while solving.") from None
        if given.trace and result.trace is not None:
            from tuner.support.files import csv_text, write_text

            write_text(Path(given.trace), csv_text(result.trace))
        show(result)
        sys.stdout.flush()
    return EXIT_CODES[result.status] or interruption.exit_code


def _nothing_found() -> solver.Result:
    """The result of a run that was stopped before its search began."""
    numbers: dict[str, Any] = dict.fromkeys(("seconds", "parse_seconds", "preprocess_seconds", *COUNTS), 0)
    return solver.Result(status=Status.UNKNOWN, model=None, policies=[], **numbers)


def _solving(given: Arguments, jobs: int) -> Callable[..., solver.Result]:
    """Everything is read now, so that a mistake does not wait for the formula."""
    chosen = given.policy is not None or given.rule is not None
    if given.selector is None and given.mode is not None:
        raise UsageError("--mode needs --selector.")
    if given.selector is not None and chosen:
        raise UsageError(f"Choose one of --{'policy' if given.rule is None else 'rule'} and --selector.")
    if given.selector is not None:
        from tuner.selector.api import DEFAULT_MODE, Selector, check_mode

        check_mode(mode := given.mode or DEFAULT_MODE)
        return partial(Selector.load(given.selector or None).solve, mode=mode, jobs=jobs)
    parsed = solver.Policy.parse(given.policy if given.policy is not None else RULE if chosen else "default")
    policy_and_rule(parsed, given.rule)
    if given.rule is not None and parsed.kind != RULE:
        warn(
            [f"{given.rule} is not asked, as the policy is of the kind {parsed.kind}, not {RULE}."],
            quiet=False,
        )
    return partial(solver.solve, policy=parsed, rule=given.rule, jobs=jobs)


def _check_outputs(outputs: dict[str, str | None], formula: str) -> None:
    taken = {os.path.realpath(formula): "formula"}
    for what, path in outputs.items():
        if path is None:
            continue
        check_output(path, what)
        if (owner := taken.setdefault(os.path.realpath(path), what)) != what:
            raise solver.InputError(f"{path}: this is also the {owner}. Choose another file for the {what}.")
        if os.path.isfile(path) and os.path.getsize(path):
            warn([f"{path}: exists, and is being replaced."], quiet=False)
