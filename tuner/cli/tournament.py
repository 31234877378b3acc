"""`tune tournament`."""

import time
from dataclasses import asdict
from typing import Annotated

from click import Command, UsageError

from tuner.cli.options import Csv, Json, Quiet
from tuner.cli.output import on_one_line, policy_in_words, print_json, print_table, showing_progress
from tuner.cli.parsing import command
from tuner.commands.tournament import tournament_with
from tuner.support.clock import Clock
from tuner.support.options import Option
from tuner.tournament.options import TournamentOptions


@command(Command)
def tournament(
    options: TournamentOptions,
    as_json: Json = False,
    as_csv: Csv = False,
    latex: Annotated[bool, Option("", "Print the table in LaTeX.")] = False,
    quiet: Quiet = False,
) -> None:
    """Tune several kinds of restart schedule alike, and rank them.

    An entrant is a kind, a kind with fixed keys such as luby:scope=local, or a rule's file, which is run. With none
    named, all the built-in kinds enter. The same command resumes, or prints the result again.
    """
    if as_json + as_csv + latex > 1:
        raise UsageError("Choose one of --json, --csv and --latex.")
    clock = Clock(time.monotonic() - time.process_time())  # the imports so far count too
    with showing_progress(quiet) as progress:
        result = tournament_with(options, progress, clock)
        for note in result.notes:
            progress.note(note)

    from tuner.tournament import tables

    if as_json:
        print_json([asdict(row) for row in result.rows])
    elif as_csv or latex:
        print(tables.as_csv(result) if as_csv else tables.as_latex(result), end="")
    else:
        policies = ["tuned policy", *(policy_in_words(row.policy, "builtin") for row in result.rows)]
        print(on_one_line(tables.headline(result)), end=".\n\n")
        print_table(
            [(*row, each) for row, each in zip(tables.cells(result), policies, strict=True)], (0, 2, 5, 6)
        )
        print("", *map(on_one_line, [*tables.explanation(result), f"Report: {result.report}"]), sep="\n")
