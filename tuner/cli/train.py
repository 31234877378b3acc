"""`tune train`."""

from typing import Annotated, Any

import typer

from solver.policies.short_form import short_form
from tuner.cli import options
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.commands.train import SECONDS_PER_FAMILY, TrainingOptions, train_selector
from tuner.support.clock import Clock

VERDICTS = {
    "model": "some families leave the safe policy, where cross-validation bore that out",
    "single-best": "every formula gets the safe policy: nothing else proved better in cross-validation",
}


def train(
    context: typer.Context,
    out: Annotated[str, typer.Option(metavar="FILE", help="The selector file. The runs are kept beside it.")],
    family: options.Family = None,
    study: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DIR", help="A finished study: its family is used, and not tuned again. Repeatable."
        ),
    ] = None,
    solver: options.Solver = None,
    solver_path: options.SolverPath = None,
    space: options.Space = None,
    time: Annotated[
        float | None,
        typer.Option(metavar="S", help=f"Seconds in all. By default, {SECONDS_PER_FAMILY} a family."),
    ] = None,
    cutoff: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds for one run. By default, what the time affords."),
    ] = None,
    group_by: Annotated[
        str | None,
        typer.Option(
            metavar="PATTERN", help="Names with the same match, as of '(.*)-k', count as one design."
        ),
    ] = None,
    subproblems: Annotated[
        str, typer.Option(metavar="auto|on|off", help="Compare policies on easy parts of hard formulas.")
    ] = "auto",
    aslib: Annotated[
        str | None, typer.Option(metavar="DIR", help="Write the training data there, as an ASlib scenario.")
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Train a selector on families or studies. The same command resumes, and more --time extends."""
    clock = Clock()
    if not family and not study:
        context.fail("Missing option '--family' or '--study'.")
    given = {name: value for name, value in context.params.items() if name not in ("as_json", "quiet")}
    given.update(family=family or (), study=study or ())
    checked = TrainingOptions(**given)
    with showing_progress(quiet) as progress:
        summary = train_selector(checked, clock, progress)
    (print_json if options.wants_json(context, as_json) else _print_summary)(summary)


def _print_summary(summary: dict[str, Any]) -> None:
    from tuner.selector.training.summary import in_words

    policies = [
        short_form(policy) if summary["solver"] == "builtin" else policy or f"{summary['solver']}'s defaults"
        for policy in summary["portfolio"]
    ]
    runs = f"{summary['runs']} runs ({summary['reused_runs']} from its studies)"
    print_table(
        [
            ("Verdict", VERDICTS[summary["verdict"]]),
            ("Safe policy", policies[0]),
            *(("Also", policy) for policy in policies[1:]),
            ("Trained on", f"{summary['instances']} instances, {runs}, {summary['seconds']:.0f} s"),
            ("Files", ", ".join(filter(None, [summary["selector_file"], summary["report"]]))),
        ]
    )
    if not summary["gains"]:
        print("\nThere were too few designs to cross-validate. Give more formulas, or more --time.")
        return
    print("\nCross-validated speed-ups over default, on designs that no policy was tuned on:")
    choices = {each["family"]: in_words(each) for each in summary["choices"]}
    left_out = {each["family"]: f"{each['model']:.2f}×" for each in summary["left_out_gains"]}
    rows = [
        (
            gain["family"],
            str(gain["instances"]),
            f"{gain['model']:.2f}×",
            f"{gain['single_best']:.2f}×",
            left_out.get(gain["family"], ""),
            choices.get(gain["family"], ""),
        )
        for gain in summary["gains"]
    ]
    header = ("family", "instances", "selector", "safe policy", "if left out", "the family gets")
    print_table([header, *rows], right=range(1, 5))
