"""`tune features`."""

from typing import Annotated

from click import Command, UsageError

import solver
from solver.policies.presets import MINISAT
from tuner.cli.formulas import for_each
from tuner.cli.options import Csv, Files, Json, Quiet
from tuner.cli.output import print_json, print_table
from tuner.cli.parsing import command
from tuner.support.files import csv_text
from tuner.support.options import Option, Seed


@command(Command)
def features(
    files: Files,
    policy: Annotated[str, Option("POLICY", "The probe's policy.")] = MINISAT,
    seed: Seed = 0,
    as_csv: Csv = False,
    as_json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Measure formulas: their structure, and a short search on them."""
    parsed = solver.Policy.parse(policy)
    if as_csv and as_json:
        raise UsageError("Choose one of --csv and --json.")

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
    return failed
