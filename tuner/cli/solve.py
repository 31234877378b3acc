"""The options of `tune solve`."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from tuner.cli import options, solving
from tuner.selector.api import DEFAULT_MODE


class SolveCommand(TyperCommand):
    """Typer has no option whose value may be left out, so a bare `--selector` is given an empty one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--selector" in args[: args.index("--") if "--" in args else None]:
            after = args.index("--selector") + 1
            if after == len(args) or args[after].startswith("-") or not self._has_file(ctx, args):
                args = [*args[:after], "", *args[after:]]
        return super().parse_args(ctx, args)

    def _has_file(self, context: Any, args: list[str]) -> bool:
        found = self.make_parser(context).parse_args(list(args))[0].get("files")
        return isinstance(found, list | tuple) and bool(found)


def solve(
    context: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="DIMACS or iCNF files, plain or compressed, or folders; - for standard input.",
        ),
    ],
    policy: Annotated[
        str | None, typer.Option("--policy", metavar="POLICY", help=options.POLICY_HELP)
    ] = None,
    rule: options.Rule = None,
    selector: Annotated[
        str | None,
        typer.Option(metavar="[FILE]", help="Let a selector choose the policy: the shipped one, or this."),
    ] = None,
    mode: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"How it chooses: once, dynamic or bandit. By default, {DEFAULT_MODE}."
        ),
    ] = None,
    seed: options.Seed = 0,
    time: Annotated[
        float | None, typer.Option(metavar="S", min=0, help="Give up after so many seconds.")
    ] = None,
    conflicts: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Give up after so many conflicts.")
    ] = None,
    ticks: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Give up after so many ticks.")
    ] = None,
    proof: Annotated[str | None, typer.Option(metavar="FILE", help="Write a DRAT proof.")] = None,
    trace: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write a CSV row for each restart.")
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help="Threads for one formula; by default 1. Or files at once; by default the cores.",
        ),
    ] = None,
    no_preprocess: options.NoPreprocess = False,
    as_json: options.Json = False,
) -> None:
    """Solve a formula. Exits 10 if it is satisfiable, 20 if not, and 0 at a limit.

    With several files or a folder, it prints a row for each, and exits 0, or 1 if one was bad.

    On SIGTERM, SIGINT or SIGXCPU it prints its statistics and "s UNKNOWN", and exits 128 plus the signal.
    """
    options.run_command(context, solving)
