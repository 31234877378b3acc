"""`tune solve`."""

import json
import math
import os
import sys
from collections.abc import Callable
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import solver
from solver.io.interruption import catching_signals
from solver.io.outputs import check_output, open_proof
from solver.policies.parameters import RULE
from solver.result import Status
from solver.rules.reading import bind, read_rule
from tuner.cli import options
from tuner.cli.formulas import warn
from tuner.cli.output import print_json
from tuner.cli.solve_many import json_fields, solve_many
from tuner.selector.api import DEFAULT_MODE, Selector, check_mode
from tuner.support.files import csv_text, write_text

_ANSWERS = {"SAT": ("SATISFIABLE", 10), "UNSAT": ("UNSATISFIABLE", 20), "UNKNOWN": ("UNKNOWN", 0)}
_COUNTS = ("ticks", "conflicts", "decisions", "propagations", "restarts")
LITERALS_PER_LINE = 12


class SolveCommand(TyperCommand):
    """Typer has no option whose value may be left out, so a bare `--selector` is given an empty one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--selector" in args[: args.index("--") if "--" in args else None]:
            after = args.index("--selector") + 1
            if after == len(args) or args[after].startswith("-") or not self._has_file(ctx, args):
                args = [*args[:after], "", *args[after:]]
        return super().parse_args(ctx, args)

    def _has_file(self, context: Any, args: list[str]) -> bool:
        found = self.make_parser(context).parse_args(list(args))[0].get("files")
        return isinstance(found, list | tuple) and bool(found)


def solve(
    context: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="DIMACS files, plain or compressed, or folders; - for standard input."
        ),
    ],
    policy: Annotated[
        str | None, typer.Option("--policy", metavar="POLICY", help=options.POLICY_HELP)
    ] = None,
    rule: options.Rule = None,
    selector: Annotated[
        str | None,
        typer.Option(metavar="[FILE]", help="Let a selector choose the policy: the shipped one, or this."),
    ] = None,
    mode: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"How it chooses: once, dynamic or bandit. By default, {DEFAULT_MODE}."
        ),
    ] = None,
    seed: options.Seed = 0,
    time: Annotated[
        float | None, typer.Option(metavar="S", min=0, help="Give up after so many seconds.")
    ] = None,
    conflicts: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Give up after so many conflicts.")
    ] = None,
    ticks: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Give up after so many ticks.")
    ] = None,
    proof: Annotated[str | None, typer.Option(metavar="FILE", help="Write a DRAT proof.")] = None,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a CSV row for each restart.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Files at once. By default, the cores.")
    ] = None,
    no_preprocess: options.NoPreprocess = False,
    as_json: options.Json = False,
) -> None:
    """Solve a formula. Exits 10 if it is satisfiable, 20 if not, and 0 at a limit.

    With several files or a folder, it prints a row for each, and exits 0, or 1 if one was bad.

    On SIGTERM, SIGINT or SIGXCPU it prints its statistics and "s UNKNOWN", and exits 128 plus the signal.
    """
    solving = _solving(context, policy, rule, selector, mode)
    if time is not None and math.isnan(time):
        context.fail("--time must be a number.")

    def solve_one(formula: solver.Formula, **outputs: Any) -> solver.Result:
        left = None if time is None else max(0.0, time - formula.parse_seconds)
        limits = {"time_limit": left, "conflict_limit": conflicts, "tick_limit": ticks}
        return solving(formula, seed=seed, preprocess=not no_preprocess, **limits, **outputs)

    as_json, file = options.wants_json(context, as_json), files[0]
    if files[1:] or os.path.isdir(file):
        if proof is not None or trace is not None:
            context.fail("--proof and --trace take one formula.")
        raise typer.Exit(solve_many(files, solve_one, jobs, as_json))
    _check_outputs({"proof": proof, "trace": trace}, file)
    show = _print_as_json if as_json else _print_result
    with catching_signals(lambda: show(_nothing_found())) as interruption:
        formula = solver.read_dimacs(file)
        warn(formula.warnings, quiet=False)
        try:
            with open_proof(proof) as proof_file:
                result = solve_one(formula, proof=proof_file, trace=trace is not None)
        except MemoryError:
            raise MemoryError(f"{file}: out of memory while solving.") from None
        if trace and result.trace is not None:
            write_text(Path(trace), csv_text(result.trace))
        show(result)
        sys.stdout.flush()
    raise typer.Exit(_ANSWERS[result.status][1] or interruption.exit_code)


def _nothing_found() -> solver.Result:
    """The result of a run that was stopped before its search began."""
    numbers: dict[str, Any] = dict.fromkeys(("seconds", "parse_seconds", "preprocess_seconds", *_COUNTS), 0)
    return solver.Result(status=Status.UNKNOWN, model=None, policies=[], **numbers)


def _solving(
    context: typer.Context, policy: str | None, rule: str | None, selector: str | None, mode: str | None
) -> Callable[..., solver.Result]:
    if selector is None:
        if mode is not None:
            context.fail("--mode needs --selector.")
        parsed = solver.Policy.parse(policy if policy is not None else "default" if rule is None else RULE)
        bind(parsed, None if rule is None else read_rule(rule))  # a mistake should not wait for the formula
        if rule is not None and parsed.kind != RULE:
            print(
                f"warning: {rule} is not asked, as the policy is of the kind {parsed.kind}, not {RULE}.",
                file=sys.stderr,
            )
        return partial(solver.solve, policy=parsed, rule=rule)
    if policy is not None or rule is not None:
        context.fail(f"Choose one of --{'policy' if rule is None else 'rule'} and --selector.")
    check_mode(mode or DEFAULT_MODE)
    return partial(Selector.load(selector or None).solve, mode=mode or DEFAULT_MODE)


def _check_outputs(outputs: dict[str, str | None], formula: str) -> None:
    taken = {os.path.realpath(formula): "formula"}
    for what, path in outputs.items():
        if path is None:
            continue
        check_output(path, what)
        if (owner := taken.setdefault(os.path.realpath(path), what)) != what:
            raise solver.InputError(f"{path}: this is also the {owner}. Choose another file for the {what}.")
        if os.path.isfile(path) and os.path.getsize(path):
            print(f"warning: {path}: exists, and is being replaced.", file=sys.stderr)


def _print_result(result: solver.Result) -> None:
    for conflicts, policy in result.policies:
        print(f"c policy {policy}" + (f" from conflict {conflicts}" if conflicts else ""))
    print(
        f"c {result.seconds:.3f} s, of which {result.preprocess_seconds:.3f} s preprocessing; "
        f"{result.parse_seconds:.3f} s parsing"
    )
    print("c " + ", ".join(f"{getattr(result, name)} {name}" for name in _COUNTS))
    print(f"s {_ANSWERS[result.status][0]}")
    if result.model is not None:
        numbers = chain(result.model, [0])
        while line := " ".join(map(str, islice(numbers, LITERALS_PER_LINE))):
            sys.stdout.write(f"v {line}\n")


def _print_as_json(result: solver.Result) -> None:
    """The model is written piece by piece, since it may be far larger than the formula."""
    values = json_fields(result)
    if result.model is None:
        print_json(values)
        return
    before, _, after = json.dumps(values | {"model": []}).partition("[]")
    sys.stdout.write(before + "[")
    literals, comma = iter(result.model), ""
    while piece := ", ".join(map(str, islice(literals, 4096))):
        sys.stdout.write(comma + piece)
        comma = ", "
    print("]" + after)
