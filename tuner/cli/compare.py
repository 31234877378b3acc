"""`tune compare`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tuner.cli import options
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.evaluation.evidence import interval
from tuner.support.arguments import check_objective, check_positive
from tuner.support.files import csv_text

if TYPE_CHECKING:
    import pandas as pd

Seeds = Annotated[int, typer.Option(metavar="N", help="Runs of each policy on each instance.")]
Cutoff = Annotated[float, typer.Option(metavar="S", help="Seconds for one run.")]


def compare(
    context: typer.Context,
    policies: Annotated[list[str], typer.Argument(metavar="POLICY...", help="The first is the baseline.")],
    family: options.Family = None,
    seeds: Seeds = 3,
    cutoff: Cutoff = 60,
    objective: options.Objective = "geomean",
    solver: options.Solver = None,
    solver_path: options.SolverPath = None,
    space: options.Space = None,
    rule: options.Rule = None,
    memory: options.Memory = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    seed: options.Seed = 0,
    no_preprocess: options.NoPreprocess = False,
    report: Annotated[str | None, typer.Option(metavar="FILE", help="Write an HTML page too.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Run policies side by side on the same instances and seeds.

    In a policy, key=A..B stands for a range of values, key=A..B/N for N of them, and key=a|b for a list.

    Another solver's name, or a study of it, sets solvers side by side. With --solver a policy is "default", the name
    of a start, or a string of flags. Put -- before flags.
    """
    as_json = options.wants_json(context, as_json)
    source = options.one_family(context, family)
    if len(set(policies)) < 2 and not any(mark in policies[0] for mark in ("..", "|")):
        context.fail("Give at least two different policies.")
    if as_csv and as_json:
        context.fail("Choose one of --csv and --json.")
    if space is not None and solver in (None, "builtin"):
        context.fail("--space needs --solver here: it gives that solver's defaults and starts.")
    check_positive(seeds=seeds, cutoff=cutoff, jobs=jobs)
    objective = check_objective(objective)

    from tuner.commands.compare import Solvers, compare_words
    from tuner.report.comparison import write_comparison_page
    from tuner.report.page import check_page

    if report is not None:
        check_page(Path(report))
    with showing_progress(quiet) as progress:
        comparison = compare_words(
            source,
            policies,
            Solvers(
                solver=solver,
                solver_path=solver_path,
                space=space,
                rule=rule,
                preprocess=not no_preprocess,
                memory=memory,
            ),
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
        write_comparison_page(comparison, objective, source, Path(report))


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
            else interval(row.speedup_low, row.speedup_high) + "*" * (row.basis == "seeds"),
        )
        for row in table.itertuples()
    ]
    print_table(rows, right=range(2, 6))
    if (table["basis"] == "seeds").any():
        print("* Over seeds, as there are under five instances: it holds for these files only.")
