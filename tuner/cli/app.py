"""The commands, put together."""

import typer

from tuner.cli.catalogues import families, presets, schedule
from tuner.cli.compare import compare
from tuner.cli.examples import examples
from tuner.cli.export import export
from tuner.cli.features import features
from tuner.cli.predict import predict
from tuner.cli.report import report
from tuner.cli.solve import SolveCommand, solve
from tuner.cli.study import StudyGroup, study
from tuner.cli.train import train

app = typer.Typer(
    cls=StudyGroup,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.callback(
    invoke_without_command=True,
    no_args_is_help=True,
    epilog=examples("study"),
    subcommand_metavar="[COMMAND ...]",
)(study)
app.command(cls=SolveCommand, epilog=examples("solve"))(solve)
for command in (report, compare, export, predict, features, train, schedule, presets, families):
    app.command(epilog=examples(command.__name__))(command)
