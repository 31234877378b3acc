"""`tune predict` and `tune features`."""

import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, TypeVar

import typer

import solver
from solver.outputs import check_output
from solver.policy_file import document, read_document
from tuner.cli import options
from tuner.cli.output import complain, print_json, print_table
from tuner.files import csv_text, write_text
from tuner.selector.api import Selector
from tuner.selector.prediction import Prediction

Found = TypeVar("Found")
Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="DIMACS files, or folders of them.")]
UNFAMILIAR = (
    "* Unlike any formula in training. It gets the safe policy; the gain is that policy's mean in training."
)


def predict(
    context: typer.Context,
    files: Files,
    selector: Annotated[
        str | None, typer.Option(metavar="FILE", help="From `tune train`. By default, the shipped one.")
    ] = None,
    out: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the policy; of several, the commonest.")
    ] = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Choose a policy for each formula from its features, with no tuning."""
    if out is not None:
        _check_replaceable(out)
    found, failed = _for_each(files, Selector.load(selector).explain, quiet)
    if options.wants_json(context, as_json):
        print_json([{"file": file, **vars(each), "policy": str(each.policy)} for file, each in found])
    else:
        _print_predictions(found)
    if out is not None:
        _write_policy(Path(out), found, quiet)
    raise typer.Exit(failed)


def features(
    context: typer.Context,
    files: Files,
    policy: Annotated[
        str, typer.Option("--policy", metavar="POLICY", help="The probe's policy.")
    ] = "default",
    seed: options.Seed = 0,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with a row for each file.")] = False,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Measure formulas: their structure, and a short search on them."""
    as_json, parsed = options.wants_json(context, as_json), solver.Policy.parse(policy)
    if as_csv and as_json:
        context.fail("Choose one of --csv and --json.")

    from tuner.selector.features.measuring import FEATURES, measure

    found, failed = _for_each(files, lambda formula: measure(formula, parsed, seed), quiet)
    rows = [{"file": file, **values} for file, values in found]
    if as_json:
        print_json(rows)
    elif as_csv:
        import pandas as pd

        print(csv_text(pd.DataFrame(rows)), end="")
    else:
        lines = [[name, *(f"{values[name]:.3f}" for _, values in found)] for name in FEATURES]
        print_table([["feature", *(file for file, _ in found)], *lines], right=range(1, len(found) + 1))
    raise typer.Exit(failed)


def _for_each(
    sources: Sequence[str], job: Callable[[solver.Formula], Found], quiet: bool
) -> tuple[list[tuple[str, Found]], int]:
    """The results, and an exit code. A bad file is reported, and does not cost the others theirs."""
    found, failed = [], 0
    for name, path in _formulas_in(sources):
        try:
            formula = solver.read_dimacs(path)
        except solver.InputError as error:
            complain(str(error))
            failed = 1
            continue
        for warning in () if quiet else formula.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        found.append((name, job(formula)))
    if not found:
        raise typer.Exit(1)
    return found, failed


def _formulas_in(sources: Sequence[str]) -> Iterator[tuple[str, str | Path]]:
    from tuner.families.discovery import discover

    for source in sources:
        if os.path.isdir(source):
            yield from ((os.path.join(source, name), path) for name, path in discover(source).files.items())
        else:
            yield source, source


def _print_predictions(found: Sequence[tuple[str, Prediction]]) -> None:
    rows = [
        (file, f"{each.gain:.2f}×", each.family + ("" if each.familiar else " *"), str(each.policy))
        for file, each in found
    ]
    print_table([("file", "expected gain", "nearest family", "policy"), *rows], right=[1])
    if not all(each.familiar for _, each in found):
        print(UNFAMILIAR)


def _check_replaceable(out: str) -> None:
    check_output(out, "policy")
    if os.path.isdir(out):
        raise solver.InputError(f"{out}: is a folder. --out needs the name of a file.")
    if os.path.isfile(out) and os.path.getsize(out):
        try:
            predicted = "predicted_for" in read_document(Path(out))
        except solver.InputError:
            predicted = False
        if not predicted:
            raise solver.InputError(f"{out}: exists, and is not an earlier prediction. Choose another --out.")


def _write_policy(path: Path, found: Sequence[tuple[str, Prediction]], quiet: bool) -> None:
    [(policy, count)] = Counter(each.policy for _, each in found).most_common(1)
    files = [file for file, each in found if each.policy == policy]
    write_text(path, json.dumps(document(str(policy), predicted_for=files), indent=2) + "\n")
    if count < len(found) and not quiet:
        print(f"{path} holds the policy of {count} of the {len(found)} formulas.", file=sys.stderr)
