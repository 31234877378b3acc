"""`tune export`."""

import json
import shlex
import sys
from typing import Annotated, Any

from click import Command, UsageError

from solver.errors import suggestion
from tuner.cli.options import Cutoff, Json, Quiet, Seeds
from tuner.cli.output import print_json, showing_progress
from tuner.cli.parsing import command
from tuner.commands.export import flags_for, kept_baseline_note, policy_content, verify_flags
from tuner.evaluation.evidence import interval
from tuner.study.options import SOLVER_PATH, Jobs
from tuner.support.options import RULE_FILE, Argument, Option

FORMATS = ("json", "script", "minisat", "glucose", "cadical", "kissat")


@command(Command)
def export(
    source: Annotated[str, Argument("STUDY|POLICY", "A study's folder, or any policy.")],
    to: Annotated[str, Option("FORMAT", f"{', '.join(FORMATS)}, or the study's own solver.")] = "json",
    verify: Annotated[
        str | None, Option("FAMILY", "Measure the flags against that solver's defaults.")
    ] = None,
    seeds: Seeds = 3,
    cutoff: Cutoff = 60,
    solver_path: Annotated[str | None, SOLVER_PATH] = None,
    rule: Annotated[str | None, RULE_FILE] = None,
    jobs: Jobs = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Print a policy as a policy file, as a script that solves with it, or as the nearest flags of another solver."""
    if to in ("json", "script") and verify:
        raise UsageError("--verify needs a solver to measure, as in: --to minisat")
    content = policy_content(source)
    if to not in FORMATS and (content.get("flags") is None or to != content.get("solver")):
        raise UsageError(f'There is no format "{to}". {suggestion(to, FORMATS)}')
    if to not in FORMATS and verify:
        raise UsageError(
            f"--verify runs the shipped solvers only. Measure {to} with `tune compare --solver`."
        )
    if note := kept_baseline_note(source, content):
        print(f"note: {note}", file=sys.stderr)
    if to == "json":
        print(json.dumps(content, indent=2))
        return
    if to == "script":
        from tuner.commands.script import script_for

        script = script_for(source, content, solver_path, rule)
        print(json.dumps({"script": script}) + "\n" if as_json else script, end="")
        return
    exported = flags_for(source, content, to, solver_path)
    flags, lost, version = exported.flags, exported.lost, exported.version
    report: dict[str, Any] = {
        "solver": to,
        "solver_version": version,
        "flags": flags,
        "lost": lost,
        "verified": None,
    }
    if verify:
        with showing_progress(quiet) as progress:
            report["verified"] = verify_flags(
                verify, to, solver_path, flags, progress, seeds=seeds, cutoff=cutoff, jobs=jobs
            )
    if as_json:
        print_json(report)
        return
    print(shlex.join(flags))
    if version:
        print(f"note: these flags are meant for {to} {version}.", file=sys.stderr)
    for sentence in lost:
        print(f"note: {sentence}", file=sys.stderr)
    if verify:
        print(_judgement(report["verified"], to))
    elif content.get("solver") != to:
        print(
            "note: a gain seldom carries over to another solver. Check it with --verify FAMILY.",
            file=sys.stderr,
        )


def _judgement(verified: dict[str, Any], solver: str) -> str:
    verdict = {
        "faster": f"These flags beat {solver}'s defaults",
        "slower": f"Do not use these flags: they LOSE to {solver}'s defaults",
        "no-difference": f"There is no evidence that these flags differ from {solver}'s defaults",
    }[verified["verdict"]]
    spread = interval(verified["speedup_low"], verified["speedup_high"])
    return (
        f"{verdict}: {verified['speedup']:.2f}× (95% interval {spread}) on {verified['instances']} instances."
    )
