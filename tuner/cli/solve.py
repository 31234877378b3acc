"""`tune solve`."""

import math
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import click
from click import UsageError

import solver
from solver.api import policy_and_rule
from solver.formula import Trace
from solver.io.interruption import catching_signals
from solver.io.outputs import check_output, open_proof
from solver.policies.parameters import RULE
from solver.policies.presets import DEFAULT
from solver.result import Status
from tuner.cli.answers import COUNTS, EXIT_CODES, print_as_json, print_result
from tuner.cli.options import POLICY_HELP, Json
from tuner.cli.output import warn
from tuner.cli.parsing import command
from tuner.support.options import RULE_FILE, Argument, Option, Preprocess, Seed


class Arguments(NamedTuple):
    files: Annotated[
        Sequence[str],
        Argument("FILE...", "DIMACS or iCNF files, plain or compressed, or folders; - for standard input."),
    ]
    policy: Annotated[str | None, Option("POLICY", POLICY_HELP)] = None
    rule: Annotated[str | None, RULE_FILE] = None
    selector: Annotated[
        str | None, Option("[FILE]", "Let a selector choose the policy: the shipped one, or this.")
    ] = None
    mode: Annotated[
        str | None, Option("NAME", "dynamic runs the selector's portfolio, and once only its first member.")
    ] = None
    seed: Seed = 0
    time: Annotated[float | None, Option("S", "Give up after so many seconds.", bounds=(0, None))] = None
    conflicts: Annotated[int | None, Option("N", "Give up after so many conflicts.", bounds=(0, None))] = None
    ticks: Annotated[int | None, Option("N", "Give up after so many ticks.", bounds=(0, None))] = None
    proof: Annotated[str | None, Option("FILE", "Write a DRAT proof.")] = None
    trace: Annotated[str | None, Option("FILE", "Write a CSV row for each restart.")] = None
    jobs: Annotated[
        int | None,
        Option(
            "N",
            "Threads for one formula; by default 1. Or files at once; by default the cores.",
            bounds=(1, None),
        ),
    ] = None
    preprocess: Preprocess = True
    as_json: Json = False


class _SolveCommand(click.Command):
    """`--selector` is given an empty value where no word follows it, or where that word is the only formula."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "--selector" in args[: args.index("--") if "--" in args else None]:
            after = args.index("--selector") + 1
            if after == len(args) or args[after].startswith("-") or not self._has_file(ctx, args):
                args = [*args[:after], "", *args[after:]]
        return super().parse_args(ctx, args)

    def _has_file(self, context: click.Context, args: list[str]) -> bool:
        found = self.make_parser(context).parse_args(list(args))[0].get("files")
        return isinstance(found, list | tuple) and bool(found)


@command(_SolveCommand)
def solve(given: Arguments) -> int:
    """Solve a formula. Exits 10 if it is satisfiable, 20 if not, and 0 at a limit.

    With several files or a folder, it prints a row for each, and exits 0, or 1 if one was bad.

    On SIGTERM, SIGINT or SIGXCPU it prints its statistics and "s UNKNOWN", and exits 128 plus the signal.
    """
    many = len(given.files) > 1 or os.path.isdir(given.files[0])
    if given.time is not None and math.isnan(given.time):
        raise UsageError("--time must be a number.")
    if many and (given.proof is not None or given.trace is not None):
        raise UsageError("--proof and --trace take one formula.")
    solving = _solving(given, jobs=1 if many else given.jobs or 1)

    def solve_one(formula: solver.Formula, **outputs: Any) -> solver.Result:
        left = None if given.time is None else max(0.0, given.time - formula.parse_seconds)
        limits = {"time_limit": left, "conflict_limit": given.conflicts, "tick_limit": given.ticks}
        return solving(formula, seed=given.seed, preprocess=given.preprocess, **limits, **outputs)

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
    parsed = solver.Policy.parse(given.policy if given.policy is not None else RULE if chosen else DEFAULT)
    _, rule = policy_and_rule(parsed, given.rule)
    if given.rule is not None and parsed.kind != RULE:
        warn(
            [f"{given.rule} is not asked, as the policy is of the kind {parsed.kind}, not {RULE}."],
            quiet=False,
        )
    return partial(solver.solve, policy=parsed, rule=rule, jobs=jobs)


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
