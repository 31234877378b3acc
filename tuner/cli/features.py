"""`tune features`."""

from typing import Annotated

import typer

import solver
from tuner.cli import options
from tuner.cli.formulas import for_each
from tuner.cli.output import print_json, print_table
from tuner.support.files import csv_text


def features(
    context: typer.Context,
    files: options.Files,
    policy: Annotated[
        str, typer.Option("--policy", metavar="POLICY", help="The probe's policy.")
    ] = "minisat-2.2",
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

    found, failed = for_each(files, lambda formula: measure(formula, parsed, seed), quiet)
    rows = [{"file": file, **values} for file, values in found]
    if as_json:
        print_json(rows)
    elif as_csv:
        import pandas as pd

        print(csv_text(pd.DataFrame(rows)), end="")
    else:
        lines = [[name, *(f"{values[name]:.3f}" for _, values in found), FEATURES[name]] for name in FEATURES]
        print_table(
            [["feature", *(file for file, _ in found), "definition"], *lines], right=range(1, len(found) + 1)
        )
    raise typer.Exit(failed)
