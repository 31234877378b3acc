"""`tune --family`."""

import os
import time as clock_time
from dataclasses import asdict
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from tuner.cli import options
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.commands.tune import tune_with
from tuner.results.summary import summary_of
from tuner.study.options import StudyOptions
from tuner.study.samplers import DEFAULT_SAMPLER, SAMPLERS
from tuner.support.clock import Clock


class StudyGroup(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if ctx.params.get("family") and args[0] not in self.commands and os.path.exists(args[0]):
            ctx.fail(
                f'--family takes one value, but "{args[0]}" follows it. Put a glob in quotes, or name the folder.'
            )
        return super().resolve_command(ctx, args)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from solver.compiling.revision import revision

        print(f"restart-tuner {version('restart-tuner')} (solver revision {revision()})")
        raise typer.Exit


def study(
    context: typer.Context,
    family: options.Family = None,
    test: Annotated[
        str | None, typer.Option(metavar="DIR|LIST", help="Test on these, not on a third of the family.")
    ] = None,
    space: options.Space = None,
    rule: options.Rule = None,
    solver: options.Solver = None,
    solver_path: options.SolverPath = None,
    baseline: Annotated[str, typer.Option(metavar="POLICY", help="What to beat.")] = "default",
    trials: Annotated[
        int | None, typer.Option(metavar="N", help="Policies to try. Alone, it makes the study repeatable.")
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for the whole study; 60 without --trials.")
    ] = None,
    cutoff: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds for one run. By default, a tenth of --time.")
    ] = None,
    memory: options.Memory = None,
    objective: options.Objective = "geomean",
    subproblems: Annotated[
        str,
        typer.Option(
            metavar="auto|on|off", help="Search on easy parts of formulas that are too hard for the budget."
        ),
    ] = "auto",
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="STUDY|POLICY", help="An earlier winner to try first. Repeatable."),
    ] = None,
    group_by: Annotated[
        str | None,
        typer.Option(
            metavar="PATTERN", help="Names with the same match, as of '(.*)-k', count as one formula."
        ),
    ] = None,
    sampler: Annotated[
        str, typer.Option(metavar="NAME", help=f"What proposes policies: {', '.join(SAMPLERS)}.")
    ] = DEFAULT_SAMPLER,
    portfolio: Annotated[
        int, typer.Option(metavar="N", help="Find so many policies that complement each other.")
    ] = 1,
    jobs: options.Jobs = None,
    batch: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at once without --time; raise it for over 8 workers."),
    ] = None,
    scheduler: options.Scheduler = None,
    seed: options.Seed = 0,
    no_preprocess: options.NoPreprocess = False,
    out: Annotated[
        str | None, typer.Option(metavar="DIR", help="The study's folder. By default, one under results/.")
    ] = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Tune a SAT solver's restart policy for a family of formulas. The same command resumes a study."""
    given = {name: value for name, value in context.params.items() if name not in _NOT_FOR_TUNE}
    if context.invoked_subcommand:
        for name in (*given, "no_preprocess", "quiet"):
            if (source := context.get_parameter_source(name)) and source.name == "COMMANDLINE":
                context.fail(
                    f"--{name.replace('_', '-')} cannot come before the command {context.invoked_subcommand}."
                )
        return
    given["family"] = options.one_family(context, family)
    with showing_progress(quiet) as progress:
        outcome = tune_with(
            StudyOptions(preprocess=not no_preprocess, **given), progress, Clock(_process_start())
        )
    if as_json:
        print_json(asdict(outcome))
    else:
        print_table(summary_of(outcome))


_NOT_FOR_TUNE = ("no_preprocess", "as_json", "quiet", "version", "install_completion", "show_completion")


def _process_start() -> float:
    """So far this process has only been importing, so its CPU time is about its age."""
    return clock_time.monotonic() - clock_time.process_time()
