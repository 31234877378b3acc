"""A user's file of parameters for another solver, in whichever format, as a space."""

from dataclasses import replace
from pathlib import Path

from search_spaces.dead_rules import noting_dead_rules
from search_spaces.description import Description, FlagSpaceFile
from search_spaces.flags import flag_space
from search_spaces.formats import looks_like_irace, looks_like_toml, refuse_scenario
from search_spaces.help_text import ProgramOptions
from search_spaces.parameter_files.irace import read_irace
from search_spaces.parameter_files.pcs import read_pcs
from search_spaces.space import Space, allowed_point, build_point
from search_spaces.tomlfile import digest_of, read_toml
from solver.errors import InputError
from solver.io.textfile import read_text

FILE_DEFAULTS = "file-defaults"  # the name of the start that holds a PCS file's defaults


def read_flag_space(path: Path, description: Description, options: ProgramOptions) -> Space:
    text = read_text(path)
    if path.suffix == ".toml" or looks_like_toml(text):
        content = read_toml(path, FlagSpaceFile)
        space = flag_space(content, str(path), options, with_changes=description.with_changes)
        space = noting_dead_rules(space, str(path))
    else:
        refuse_scenario(text, path)
        space = _imported(text, path, description, options)
    return replace(space, file_digest=digest_of(path))


def _imported(text: str, path: Path, description: Description, options: ProgramOptions) -> Space:
    is_irace = looks_like_irace(text)
    found = read_irace(text, path) if is_irace else read_pcs(text, path, description.flag_format)
    dimensions = found.dimensions()
    content = FlagSpaceFile(parameters=dimensions, forbidden=[*found.forbidden.values()])
    space = flag_space(
        content, str(path), options, with_changes=description.with_changes, flag_order=list(found.parameters)
    )
    space = noting_dead_rules(space, str(path), list(found.forbidden))
    defaults = {name: each.default for name, each in dimensions.items() if each.default is not None}
    point = build_point(dimensions, lambda name, _: defaults[name])
    if is_irace:
        return replace(
            space, starts={"first": point if space.allows(point) else allowed_point(space, str(path))}
        )
    if not space.allows(point):
        raise InputError(f"{path}: the defaults are a forbidden combination.")
    return replace(space, starts={FILE_DEFAULTS: point})
