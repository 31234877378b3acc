"""Finding the study that a command goes on with.

Names such as the default space or the preset `default` may mean something else in a later release. The command
that made a study must still extend it, so there they keep the meaning that they had when it began.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from solver.errors import InputError
from solver.io.paths import user_path
from tuner.store.identity import SETTINGS, holds, read_header, unnamed_studies
from tuner.study.options import StudyOptions
from tuner.study.setup import Setup
from tuner.support.arguments import as_name
from tuner.targets.builtin import as_measured
from tuner.upgrade.spaces_of_version_1 import with_its_space


def find_study(setup: Setup, options: StudyOptions) -> tuple[Path, Setup]:
    """The study's folder, which may be new, and the set-up as that study has it."""
    folder = setup.default_folder if options.out is None else user_path(options.out)
    if (folder / SETTINGS).exists():
        return folder, _as_begun(setup, options, folder)
    for other in unnamed_studies(folder.parent) if options.out is None else ():
        with suppress(InputError, OSError):
            if holds(other, (earlier := _as_begun(setup, options, other)).identity):
                return other, earlier
    return folder, setup


def _as_begun(setup: Setup, options: StudyOptions, folder: Path) -> Setup:
    """With the folder's own space and baseline, wherever the command names them as that study's did."""
    target, name = setup.target, None if options.space is None else as_name(options.space)
    header = with_its_space(read_header(folder), target, name, setup.asked)
    settings, asked = header["settings"], header["asked"]
    if settings.get("solver") != target.name:
        return setup
    if asked.get("space") == setup.asked["space"] and settings.get("space") != setup.settings["space"]:
        stored = target.stored_space(header.get("space", {}), f'{folder / SETTINGS}, key "space"')
        setup = replace(setup, space=as_measured(stored, target))
    if asked.get("baseline") == setup.asked["baseline"] and settings.get("preprocess") == setup.preprocess:
        setup = replace(setup, baseline=str(settings.get("baseline")))
    return setup
