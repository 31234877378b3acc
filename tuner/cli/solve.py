"""`tune solve`."""

import math
import os
import sys
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

import solver
from solver.api import open_proof
from solver.outputs import check_output
from tuner.cli import options
from tuner.cli.output import print_json
from tuner.files import csv_text, write_text

_ANSWERS = {"SAT": ("SATISFIABLE", 10), "UNSAT": ("UNSATISFIABLE", 20), "UNKNOWN": ("UNKNOWN", 0)}
LITERALS_PER_LINE = 12


def solve(
    context: typer.Context,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A DIMACS file, plain or compressed; - for standard input.")
    ],
    policy: Annotated[str, typer.Option("--policy", metavar="POLICY", help=options.POLICY_HELP)] = "default",
    seed: options.Seed = 0,
    time: Annotated[
        float | None, typer.Option(metavar="S", min=0, help="Give up after so many seconds.")
    ] = None,
    conflicts: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Give up after so many conflicts.")
    ] = None,
    proof: Annotated[str | None, typer.Option(metavar="FILE", help="Write a DRAT proof.")] = None,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a CSV row for each restart.")
    ] = None,
    no_preprocess: options.NoPreprocess = False,
    as_json: options.Json = False,
) -> None:
    """Solve one formula. Exits 10 if it is satisfiable, 20 if not, and 0 at a limit."""
    parsed = solver.Policy.parse(policy)
    if time is not None and math.isnan(time):
        context.fail("--time must be a number.")
    _check_outputs({"proof": proof, "trace": trace}, file)
    formula = solver.read_dimacs(file)
    for warning in formula.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    try:
        with open_proof(proof) as proof_file:
            result = solver.solve(
                formula,
                parsed,
                seed=seed,
                time_limit=None if time is None else max(0.0, time - formula.parse_seconds),
                conflict_limit=conflicts,
                proof=proof_file,
                preprocess=not no_preprocess,
                trace=trace is not None,
            )
    except MemoryError:
        raise MemoryError(f"{file}: out of memory while solving.") from None
    if trace and result.trace is not None:
        write_text(Path(trace), csv_text(result.trace))
    if options.wants_json(context, as_json):
        print_json(
            {field.name: getattr(result, field.name) for field in fields(result) if field.name != "trace"}
        )
    else:
        _print_result(result, parsed)
    raise typer.Exit(_ANSWERS[result.status][1])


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


def _print_result(result: solver.Result, policy: solver.Policy) -> None:
    print(f"c policy {policy}")
    print(
        f"c {result.seconds:.3f} s, of which {result.preprocess_seconds:.3f} s preprocessing; "
        f"{result.parse_seconds:.3f} s parsing"
    )
    counts = ("ticks", "conflicts", "decisions", "propagations", "restarts")
    print("c " + ", ".join(f"{getattr(result, name)} {name}" for name in counts))
    print(f"s {_ANSWERS[result.status][0]}")
    if result.model is not None:
        numbers = [*result.model, 0]
        for start in range(0, len(numbers), LITERALS_PER_LINE):
            print("v " + " ".join(map(str, numbers[start : start + LITERALS_PER_LINE])))
