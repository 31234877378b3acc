"""`tune train`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from solver.errors import InputError
from solver.outputs import check_output
from solver.paths import user_path
from tuner.budget import Clock
from tuner.cli import options
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.options import check_positive
from tuner.progress import writing_report
from tuner.selector.api import Selector

SECONDS_PER_FAMILY = 120
VERDICTS = {
    "model": "the model chooses: it beat the single best policy in cross-validation",
    "single-best": "the single best policy is kept: the model did not beat it in cross-validation",
}


def train(
    context: typer.Context,
    out: Annotated[str, typer.Option(metavar="FILE", help="The selector file. The runs are kept beside it.")],
    family: options.Family = None,
    time: Annotated[
        float | None,
        typer.Option(metavar="S", help=f"Seconds in all. By default, {SECONDS_PER_FAMILY} a family."),
    ] = None,
    cutoff: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds for one run. By default, what the time affords."),
    ] = None,
    aslib: Annotated[
        str | None, typer.Option(metavar="DIR", help="Write the training data there, as an ASlib scenario.")
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Train a selector on one family or several. The same command resumes, and more --time extends."""
    clock = Clock()
    if not family:
        context.fail("Missing option '--family'.")
    check_positive(time=time, cutoff=cutoff, jobs=jobs)

    from tuner.families.loading import load_family
    from tuner.report.training import write_training_page
    from tuner.selector.training import job
    from tuner.selector.training.aslib import check_folder, write_scenario
    from tuner.selector.training.setup import PRESETS, TrainingSetup, folder_of, name_families

    path = _selector_path(out)
    if path.exists() and path.stat().st_size and not folder_of(path).is_dir():
        raise InputError(f"{out}: exists, and its training is not there to resume. Choose another --out.")
    if aslib is not None:
        check_folder(aslib)
    with showing_progress(quiet) as progress:
        families = [load_family(source, progress) for source in dict.fromkeys(family)]
        for note in (note for each in families for note in each.notes):
            progress.note(note)
        setup = TrainingSetup(
            families=name_families(families),
            out=path,
            time=time or SECONDS_PER_FAMILY * len(families),
            cutoff=cutoff,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            candidates=(*PRESETS, *map(str, Selector.load().portfolio)),
        )
        trained = job.train(setup, clock, progress)
        if aslib is not None:
            write_scenario(trained, user_path(aslib))
        page = None
        with writing_report(progress):
            page = str(write_training_page(trained))
    summary = {"selector_file": str(path), "report": page, **trained.about}
    summary |= {"runs": trained.runs, "seconds": clock.now()}
    (print_json if options.wants_json(context, as_json) else _print_summary)(summary)


def _selector_path(out: str) -> Path:
    check_output(out, "selector")
    if os.path.isdir(out):
        raise InputError(f"{out}: is a folder. --out needs the name of a file, such as selector.json.")
    return user_path(out)


def _print_summary(summary: dict[str, Any]) -> None:
    labels = ["Single best", *["Also"] * len(summary["portfolio"])]
    print_table(
        [
            ("Verdict", VERDICTS[summary["verdict"]]),
            *zip(labels, summary["portfolio"], strict=False),
            (
                "Trained on",
                f"{summary['instances']} instances, {summary['runs']} runs, {summary['seconds']:.0f} s",
            ),
            ("Files", ", ".join(filter(None, [summary["selector_file"], summary["report"]]))),
        ]
    )
    if not summary["gains"]:
        print("\nThere were too few instances to cross-validate.")
        return
    print("\nCross-validated speed-ups over default, on instances that this training tuned no policy on:")
    rows = [
        (gain["family"], str(gain["instances"]), f"{gain['model']:.2f}×", f"{gain['single_best']:.2f}×")
        for gain in summary["gains"]
    ]
    print_table([("family", "instances", "model", "single best"), *rows], right=range(1, 4))
