"""`tune schedule`, `tune presets` and `tune families`."""

import sys
from pathlib import Path
from typing import Annotated

from click import Command, UsageError

from solver.api import intervals
from solver.policies.parameters import BY_GLUE
from solver.policies.policy import Policy
from solver.policies.presets import PRESETS
from solver.policies.short_form import short_form
from tuner.cli.options import POLICY_HELP, Json, Quiet
from tuner.cli.output import print_json, print_table, showing_progress
from tuner.cli.parsing import command
from tuner.support.options import Argument, Option


@command(Command)
def schedule(
    policy: Annotated[str, Argument("POLICY", POLICY_HELP)],
    count: Annotated[int, Option("N", "How many intervals.", bounds=(0, 10**7))] = 20,
    as_json: Json = False,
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
    if as_json:
        print_json(numbers)
    elif numbers:
        print("\n".join(map(str, numbers)))


@command(Command)
def presets(as_json: Json = False) -> None:
    """List the named policies, with their sources."""
    rows = [
        {"name": name, "policy": str(Policy.parse(name)), "source": each.source}
        for name, each in PRESETS.items()
    ]
    if as_json:
        print_json(rows)
    else:
        print_table(
            [("name", "source", "policy"), *((row["name"], row["source"], row["policy"]) for row in rows)]
        )


@command(Command)
def families(
    name: Annotated[str | None, Argument("[NAME]", "One built-in family.")] = None,
    write: Annotated[str | None, Option("DIR", "Write its formulas to this folder.")] = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """List the built-in families, or write one out."""
    from tuner.families.generated import GENERATED, generated

    if write is not None and name is None:
        raise UsageError("--write needs a family's name, as in: tune families velev-pipe --write DIR")
    chosen = list(GENERATED.values()) if name is None else [generated(name)]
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
