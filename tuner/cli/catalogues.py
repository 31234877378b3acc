"""`tune schedule`, `tune presets` and `tune families`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from solver.api import intervals
from solver.policies.parameters import BY_GLUE
from solver.policies.policy import Policy
from solver.policies.presets import PRESETS
from solver.policies.short_form import short_form
from tuner.cli import options
from tuner.cli.output import print_json, print_table, showing_progress


def schedule(
    context: typer.Context,
    policy: Annotated[str, typer.Argument(metavar="POLICY", help=options.POLICY_HELP)],
    count: Annotated[int, typer.Option(metavar="N", min=0, max=10**7, help="How many intervals.")] = 20,
    as_json: options.Json = False,
) -> None:
    """Print a policy's first restart intervals, in conflicts."""
    members = Policy.parse(policy).members
    parsed = next((each for each in members if each.kind not in BY_GLUE), members[0])
    numbers = intervals(parsed, count)
    if len(members) > 1:
        print(f"This is a portfolio. These are the intervals of {short_form(str(parsed))}.", file=sys.stderr)
    if parsed.kind == "none":
        print("This policy never restarts.", file=sys.stderr)
    elif parsed.values["scope"] == "local":
        print(
            "This policy is local: these are its thresholds for the conflicts under a branch.",
            file=sys.stderr,
        )
    if options.wants_json(context, as_json):
        print_json(numbers)
    elif numbers:
        print("\n".join(map(str, numbers)))


def presets(context: typer.Context, as_json: options.Json = False) -> None:
    """List the named policies, with their sources."""
    rows = [
        {"name": name, "policy": str(Policy.parse(name)), "source": each.source}
        for name, each in PRESETS.items()
    ]
    if options.wants_json(context, as_json):
        print_json(rows)
    else:
        print_table(
            [("name", "source", "policy"), *((row["name"], row["source"], row["policy"]) for row in rows)]
        )


def families(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="One built-in family.")] = None,
    write: Annotated[
        str | None, typer.Option(metavar="DIR", help="Write its formulas to this folder.")
    ] = None,
    as_json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """List the built-in families, or write one out."""
    from tuner.families.generated import GENERATED, generated

    if write is not None and name is None:
        context.fail("--write needs a family's name, as in: tune families velev-pipe --write DIR")
    chosen = list(GENERATED.values()) if name is None else [generated(name)]
    as_json = options.wants_json(context, as_json)
    if write is not None:
        with showing_progress(quiet) as progress:
            paths = chosen[0].write(Path(write), progress)
        if as_json:
            print_json([str(path) for path in paths])
        else:
            print(f"Wrote {len(paths)} formulas to {write}: {chosen[0].description}.")
    elif as_json:
        print_json(
            [
                {"name": each.name, "formulas": len(each.designs), "description": each.description}
                for each in chosen
            ]
        )
    else:
        print_table(
            [(each.name, f"{len(each.designs)} formulas", each.description) for each in chosen], right=[1]
        )
