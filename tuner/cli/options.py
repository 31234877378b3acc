"""Options that several commands share."""

from types import ModuleType
from typing import Annotated

import typer

from tuner.cli.quick import UsageError

POLICY_HELP = (
    "A preset, a policy file, a spec such as luby:unit=32 or modern:decay=0.8, or several with + between."
)
FAMILY_HELP = (
    "A built-in family, a folder or archive of CNF files, a text file that lists them, or a glob in quotes."
)

Family = Annotated[list[str] | None, typer.Option(metavar="NAME|DIR|LIST", help=FAMILY_HELP)]
Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="DIMACS files, or folders of them.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress or notes.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Decides every random choice.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Runs at once. By default, as many as cores and memory allow.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Make the runs on this Dask cluster.")]
Solver = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE|COMMAND",
        help="minisat, glucose, cadical, kissat, a TOML file or a command line, in place of ours.",
    ),
]
SolverPath = Annotated[
    str | None, typer.Option(metavar="PROGRAM", help="That solver's program, if not on PATH.")
]
Space = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE",
        help="default, classic or a TOML file. With --solver: full, restarts, or a TOML, PCS or irace file.",
    ),
]
Rule = Annotated[
    str | None, typer.Option(metavar="FILE", help="A restart rule of your own, in Python. The file is run.")
]
Memory = Annotated[str | None, typer.Option(metavar="SIZE", help="Memory for one run, such as 4G or 512M.")]
Objective = Annotated[str, typer.Option(metavar="NAME", help="geomean, par2 or par10.")]
NoPreprocess = Annotated[bool, typer.Option("--no-preprocess", help="Search the formula as it is.")]


def wants_json(context: typer.Context, given: bool) -> bool:
    """`--json` may stand before a command's name or after it."""
    return given or bool(context.find_root().params.get("as_json"))


def one_family(context: typer.Context, given: list[str] | None) -> str:
    if not given:
        context.fail("Missing option '--family'.")
    if len(given) > 1:
        context.fail("Give --family once. To join several folders, name them in a text file and pass that.")
    return given[0]


def run_command(context: typer.Context, module: ModuleType) -> None:
    """Of a command that `quick.py` can read too."""
    given = {**context.params, "as_json": wants_json(context, context.params["as_json"])}
    try:
        code = module.run(module.Arguments(**given | {"files": list(given["files"])}))
    except UsageError as error:
        context.fail(str(error))
    raise typer.Exit(code)
