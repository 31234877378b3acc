"""The commands, put together."""

import typer

from tuner.cli.catalogues import families, presets, schedule
from tuner.cli.compare import compare
from tuner.cli.export import export
from tuner.cli.solve import solve
from tuner.cli.study import study

EXAMPLES = """Examples:

\b
tune --family velev-pipe
tune --family benchmarks/ --time 600 --out my-study
tune solve formula.cnf --policy my-study/policy.json
tune compare --family velev-pipe default modern luby:unit=32
"""

app = typer.Typer(
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.callback(
    invoke_without_command=True, no_args_is_help=True, epilog=EXAMPLES, subcommand_metavar="[COMMAND ...]"
)(study)
for command in (solve, compare, export, schedule, presets, families):
    app.command()(command)
