"""`tune predict`."""

import json
import os
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import solver
from solver.outputs import check_output
from solver.policy_file import document, read_document
from tuner.cli import options
from tuner.cli.formulas import Files, for_each
from tuner.cli.output import print_json, print_table
from tuner.files import write_text
from tuner.selector.api import Selector
from tuner.selector.prediction import Prediction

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
    found, failed = for_each(files, Selector.load(selector).explain, quiet)
    if options.wants_json(context, as_json):
        print_json([{"file": file, **vars(each), "policy": str(each.policy)} for file, each in found])
    else:
        _print_predictions(found)
    if out is not None:
        _write_policy(Path(out), found, quiet)
    raise typer.Exit(failed)


def _print_predictions(found: Sequence[tuple[str, Prediction]]) -> None:
    rows = [
        (
            file,
            f"{each.speedup:.2f}×",
            each.nearest_family + ("" if each.familiar else " *"),
            str(each.policy),
        )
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
