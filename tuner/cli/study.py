"""`tune --family`, which is also the root of the other commands."""

import os
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from tuner.cli import COMMANDS, load_command
from tuner.cli.completion import install_completion
from tuner.cli.options import Json, Quiet
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.cli.parsing import command, is_given
from tuner.commands.tune import tune_with
from tuner.results.summary import summary_of
from tuner.study.options import StudyOptions
from tuner.support.clock import Clock


class Root(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """Of the study's options, only `--json` may come before a command."""
        name = args[0]
        if name in COMMANDS:
            for option in self.params:
                if option.name != "as_json" and is_given(ctx, str(option.name)):
                    ctx.fail(f"{option.opts[0]} cannot come before the command {name}.")
            ctx.default_map = {name: {"as_json": ctx.params["as_json"]}}
        elif ctx.params.get("family") and os.path.exists(name):
            ctx.fail(
                f'--family takes one value, but "{name}" follows it. Put a glob in quotes, or name the folder.'
            )
        return super().resolve_command(ctx, args)


@command(
    Root,
    commands=list(map(load_command, COMMANDS)),
    invoke_without_command=True,
    no_args_is_help=True,
    subcommand_metavar="[COMMAND ...]",
)
def study(options: StudyOptions, as_json: Json = False, quiet: Quiet = False) -> None:
    """Tune a SAT solver's restart policy for a family of formulas. The same command resumes a study."""
    # So far this process has only been importing, so its CPU time is about its age.
    clock = Clock(time.monotonic() - time.process_time())
    with showing_progress(quiet) as progress:
        outcome = tune_with(options, progress, clock)
    if as_json:
        print_json(asdict(outcome))
    else:
        print_table(summary_of(outcome))


def _action(flag: str, help: str, act: Callable[[], str]) -> click.Option:
    """A switch that does one thing, prints what that returns, and ends the command."""

    def callback(context: click.Context, _: click.Parameter, wanted: bool) -> None:
        if wanted and not context.resilient_parsing:
            print(act())
            context.exit()

    return click.Option([flag], is_flag=True, is_eager=True, callback=callback, help=help)


def _version() -> str:
    from importlib.metadata import version

    from solver.compiling.revision import revision

    return f"restart-tuner {version('restart-tuner')} (solver revision {revision()})"


study.params += [
    _action("--version", "Show the version.", _version),
    _action("--install-completion", "Set up completion for your shell.", lambda: install_completion(study)),
]
