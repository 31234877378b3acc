"""`tune report`."""

from typing import Annotated

from click import Command

from solver.errors import InputError
from solver.io.paths import user_path
from tuner.cli.options import Json
from tuner.cli.output import print_json
from tuner.cli.parsing import command
from tuner.support.options import Argument


@command(Command)
def report(
    study: Annotated[str, Argument("STUDY", "A study's or a tournament's folder.")],
    as_json: Json = False,
) -> None:
    """Write a study's page again, from its folder alone, and print where it is."""
    from tuner.report.study import write_study_page
    from tuner.report.tournament import write_tournament_page
    from tuner.store.identity import read_settings
    from tuner.store.study import REPORT
    from tuner.tournament.result import KIND, read_tournament

    folder = user_path(study)
    if folder.is_file():
        folder = folder.parent
    if (kind := read_settings(folder).get("kind")) is None:
        write_study_page(folder)
    elif kind == KIND:
        write_tournament_page(read_tournament(folder))
    elif not (folder / REPORT).exists():
        raise InputError(f"{folder}: this is a training. Run its `tune train` command again for its page.")
    if as_json:
        print_json({"report": str(folder / REPORT)})
    else:
        print(folder / REPORT)
