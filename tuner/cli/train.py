"""`tune train`."""

from typing import Any

from click import Command, UsageError

from tuner.cli.options import Json, Quiet
from tuner.cli.output import policy_in_words, print_json, print_table, showing_progress
from tuner.cli.parsing import command
from tuner.commands.train import TrainingOptions, train_selector
from tuner.support.clock import Clock

VERDICTS = {
    "model": "some families leave the safe policy, where cross-validation bore that out",
    "single-best": "every formula gets the safe policy: nothing else proved better in cross-validation",
}


@command(Command)
def train(options: TrainingOptions, as_json: Json = False, quiet: Quiet = False) -> None:
    """Train a selector on families or studies. The same command resumes, and more --time extends."""
    clock = Clock()
    if not options.family and not options.study:
        raise UsageError("Missing option '--family' or '--study'.")
    with showing_progress(quiet) as progress:
        summary = train_selector(options, clock, progress)
    (print_json if as_json else _print_summary)(summary)


def _print_summary(summary: dict[str, Any]) -> None:
    from tuner.selector.training.summary import in_words

    policies = [policy_in_words(policy, summary["solver"]) for policy in summary["portfolio"]]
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
    header = ("family", "instances", "selector", "single best", "if left out", "the family gets")
    print_table([header, *rows], right=range(1, 5))
