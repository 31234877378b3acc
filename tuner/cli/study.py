"""`tune --family`."""

import time as clock_time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from tuner.api import tune_with
from tuner.budget import Clock
from tuner.cli import options
from tuner.cli.output import interval, print_json, print_table, showing_progress
from tuner.options import Options
from tuner.outcome import Evidence, Outcome

_MEASURES = {"geomean": "geometric mean", "par2": "PAR2", "par10": "PAR10"}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from solver.revision import revision

        print(f"restart-tuner {version('restart-tuner')} (solver revision {revision()})")
        raise typer.Exit


def study(
    context: typer.Context,
    family: options.Family = None,
    test: Annotated[
        str | None, typer.Option(metavar="DIR|LIST", help="Test on these, not on a third of the family.")
    ] = None,
    space: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="default, classic or a TOML file.")
    ] = None,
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
        float | None, typer.Option(metavar="S", help="Seconds for one run. By default, from a probe.")
    ] = None,
    objective: options.Objective = "geomean",
    jobs: options.Jobs = None,
    batch: Annotated[
        int | None, typer.Option(metavar="N", help="Races at once; raise it for many workers.")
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
        outcome = tune_with(Options(preprocess=not no_preprocess, **given), progress, Clock(_process_start()))
    if as_json:
        print_json(asdict(outcome))
    else:
        print_outcome(outcome)


_NOT_FOR_TUNE = ("no_preprocess", "as_json", "quiet", "version", "install_completion", "show_completion")


def _process_start() -> float:
    """So far this process has only been importing, so its CPU time is about its age."""
    return clock_time.monotonic() - clock_time.process_time()


def print_outcome(outcome: Outcome) -> None:
    tested, improved = outcome.candidate, outcome.verdict == "improved"
    rows = [
        ("Verdict", "improved" if improved else "kept-baseline: there is no evidence of a gain"),
        (
            "Policy" if outcome.flags is None else "Flags",
            outcome.policy or f"none: {outcome.solver}'s defaults",
        ),
    ]
    if tested and not improved:
        rows.append(("Best tried", tested.policy))
    if tested:
        unit = "ticks" if outcome.flags is None else "CPU time"
        rows += [
            (
                "Speed-up" if improved else "Its speed-up",
                f"{_gain(tested)}, {_MEASURES[outcome.objective]} of {unit}",
            ),
            (
                "In seconds",
                f"{tested.speedup_seconds:.2f}×; a mean run went from {tested.baseline_mean_seconds:.3g} s "
                f"to {tested.mean_seconds:.3g} s",
            ),
            ("Baseline", outcome.baseline or f"{outcome.solver}'s defaults"),
        ]
        if outcome.preset:
            rows.append(("Best preset", f"{outcome.preset_name}: {_gain(outcome.preset)}"))
        held_out = "" if outcome.train == outcome.test else "held-out "
        instances = _count(tested.instances, f"{held_out}instance")
        rows.append(
            (
                "Tested on",
                f"{instances}, {tested.pairs} paired runs on new seeds, cutoff {outcome.cutoff:.3g} s",
            )
        )
    rows += [
        (
            "Study",
            f"{_count(outcome.trials, 'trial')}, {_count(outcome.runs, 'run')}, {outcome.seconds:.0f} s "
            f"({outcome.solver_seconds:.0f} s of solver time)",
        ),
        ("Files", f"{outcome.policy_file}, {Path(outcome.policy_file).with_name('runs.csv')}"),
        *(("Note", note) for note in outcome.notes),
    ]
    print_table(rows)


def _gain(evidence: Evidence) -> str:
    return f"{evidence.speedup:.2f}× (95% interval {interval(evidence.speedup_low, evidence.speedup_high)})"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" + "s" * (number != 1)
