"""The options of `tune predict`."""

from typing import Annotated

import typer

from tuner.cli import options, predicting


def predict(
    context: typer.Context,
    files: options.Files,
    selector: Annotated[
        str | None, typer.Option(metavar="FILE", help="From `tune train`. By default, the shipped one.")
    ] = None,
    out: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the policy; of several, the commonest.")
    ] = None,
    flags: Annotated[
        bool, typer.Option("--flags", help="Print only another solver's flags, for use in $(...).")
    ] = False,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Choose a policy for each formula from its features, with no tuning.

    With a selector for another solver: kissat $(tune predict new.cnf --selector s.json --flags) new.cnf
    """
    options.run_command(context, predicting)
