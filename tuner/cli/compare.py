"""`tune compare`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from click import Command, UsageError

from tuner.cli.options import Csv, Cutoff, Json, Quiet, Seeds
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.cli.parsing import command
from tuner.commands.solvers import Solvers
from tuner.evaluation.evidence import interval
from tuner.study.options import FAMILY, Jobs, Objective, Scheduler
from tuner.support.files import csv_text
from tuner.support.options import Argument, Option, Seed

if TYPE_CHECKING:
    import pandas as pd


@command(Command)
def compare(
    policies: Annotated[Sequence[str], Argument("POLICY...", "The first is the baseline.")],
    family: Annotated[str, FAMILY],
    solvers: Solvers,
    seeds: Seeds = 3,
    cutoff: Cutoff = 60,
    objective: Objective = "geomean",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = 0,
    report: Annotated[str | None, Option("FILE", "Write an HTML page too.")] = None,
    as_csv: Csv = False,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Run policies side by side on the same instances and seeds.

    In a policy, key=A..B stands for a range of values, key=A..B/N for N of them, and key=a|b for a list.

    Another solver's name, or a study of it, sets solvers side by side. With --solver a policy is "default", the name
    of a start, or a string of flags. Put -- before flags.
    """
    if len(set(policies)) < 2 and not any(mark in policies[0] for mark in ("..", "|")):
        raise UsageError("Give at least two different policies.")
    if as_csv and as_json:
        raise UsageError("Choose one of --csv and --json.")
    if solvers.space is not None and solvers.solver in (None, "builtin"):
        raise UsageError("--space needs --solver here: it gives that solver's defaults and starts.")

    from tuner.commands.compare import compare_words
    from tuner.report.comparison import write_comparison_page
    from tuner.report.page import check_page

    if report is not None:
        check_page(Path(report))
    with showing_progress(quiet) as progress:
        comparison = compare_words(
            family,
            policies,
            solvers,
            progress,
            seeds=seeds,
            cutoff=cutoff,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
        )
    table = comparison.table(objective)
    if as_json:
        print_json(json.loads(table.to_json(orient="records")))
    elif as_csv:
        print(csv_text(table), end="")
    else:
        print_comparison(table)
    if report is not None:
        write_comparison_page(comparison, objective, family, Path(report))


def print_comparison(table: "pd.DataFrame") -> None:
    everything = table[table["group"] == "all"]
    if table["group"].nunique() == 2 and table["instances"].nunique() == 1:  # all have the same answer
        table = table[table["group"] != "all"]
    rows = [("instances", "policy", "solved", "PAR2 (s)", "CPU (s)", "speed-up", "95% interval")]
    rows += [
        (
            f"{row.instances} {row.group}",
            row.name,
            f"{row.solved}/{row.runs}",
            f"{row.par2:.3f}",
            f"{row.seconds:.3f}",
            f"{row.speedup:.2f}×",
            "baseline"
            if row.name == everything["name"].iloc[0]
            else interval(row.speedup_low, row.speedup_high) + ("*" if row.basis == "seeds" else ""),
        )
        for row in table.itertuples()
    ]
    print_table(rows, right=range(2, 6))
    if (table["basis"] == "seeds").any():
        print("* Over seeds, as there are under five instances: it holds for these files only.")
