"""`tune predict`."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from click import Command, UsageError

from solver.errors import InputError
from tuner.cli.formulas import for_each
from tuner.cli.options import Files, Json, Quiet
from tuner.cli.output import policy_in_words, print_json, print_table
from tuner.cli.parsing import command
from tuner.commands.predict import check_replaceable, shell_words, write_commonest
from tuner.selector.api import Selector
from tuner.selector.prediction import Prediction
from tuner.support.options import Option

UNFAMILIAR = "* Not clearly of any family in training. It gets the safe policy."


@command(Command)
def predict(
    files: Files,
    selector: Annotated[str | None, Option("FILE", "From `tune train`. By default, the shipped one.")] = None,
    out: Annotated[str | None, Option("FILE", "Write the policy; of several, the commonest.")] = None,
    flags: Annotated[bool, Option("", "Print only another solver's flags, for use in $(...).")] = False,
    as_json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Choose a policy for each formula from its features, with no tuning.

    With a selector for another solver: kissat $(tune predict new.cnf --selector s.json --flags) new.cnf
    """
    if flags and as_json:
        raise UsageError("Choose one of --flags and --json.")
    if flags and (len(files) > 1 or os.path.isdir(files[0])):
        raise UsageError("--flags takes one formula.")
    if out is not None:
        check_replaceable(out)
    loaded = Selector.load(selector)
    if flags and loaded.solver == "builtin":
        raise InputError(
            f"{selector or 'the shipped selector'}: it is for the built-in solver, which takes no flags. "
            "Make one for yours with `tune train --solver`, and name it with --selector."
        )
    found, failed = for_each(files, loaded.explain, quiet)
    if flags:
        print(shell_words(str(found[0][1].policy)))
    elif as_json:
        print_json([_as_json(file, each) for file, each in found])
    else:
        _print_predictions(found, loaded.solver)
    if out is not None:
        count = write_commonest(Path(out), found, loaded.solver)
        if count < len(found) and not quiet:
            print(f"{out} holds the policy of {count} of the {len(found)} formulas.", file=sys.stderr)
    return failed


def _as_json(file: str, prediction: Prediction) -> dict[str, Any]:
    flags = shlex.split(prediction.policy) if isinstance(prediction.policy, str) else None
    return {
        "file": file,
        **vars(prediction),
        "policy": str(prediction.policy),
        "baseline": str(prediction.baseline),
        "flags": flags,
    }


def _print_predictions(found: Sequence[tuple[str, Prediction]], solver: str) -> None:
    rows = [
        (
            file,
            f"{each.speedup:.2f}×",
            "unknown" if each.speedup_low is None else f"{each.speedup_low:.2f}–{each.speedup_high:.2f}×",
            each.nearest_family + ("" if each.familiar else " *"),
            policy_in_words(str(each.policy), solver),
        )
        for file, each in found
    ]
    gain = f"gain over {policy_in_words(str(found[0][1].baseline), solver)}"
    print_table([("file", gain, "8 runs in 10", "nearest family", "policy"), *rows], right=[1, 2])
    if not all(each.familiar for _, each in found):
        print(UNFAMILIAR)
