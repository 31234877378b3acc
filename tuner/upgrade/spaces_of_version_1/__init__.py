"""What names meant when studies were of version 1. Never edit this, or the spaces beside it.

Such a study stored only a hash of its space, so the command that made it can extend it only if that very space can be
built again.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from search_spaces.policies import read_space
from search_spaces.space import Space
from solver.errors import InputError
from solver.policies.upgrade import FIRST_PRESETS, upgraded_spec
from tuner.support.seeds import fingerprint
from tuner.targets.external import External
from tuner.targets.target import Target

FOLDER = Path(__file__).parent
USUAL_STARTS = (
    "modern",
    "modern-unsat",
    "luby-1-star",
    "tinisat",
    "rsat",
    "none",
    "rs-io-local-100-1000-1.1",
    "picosat",
    "minisat-1.14",
    "rs-luby-local-32",
)


def with_its_space(
    header: dict[str, Any], target: Target, space_name: str | Path | None, asked: Mapping[str, str]
) -> dict[str, Any]:
    """The study's header with the space and the names that it lacks, if this command is the one that made it."""
    settings, names = header["settings"], {}
    if "space" in header or settings.get("solver") != target.name:
        return header
    with suppress(InputError):
        if _policy(target, asked["baseline"]) == settings.get("baseline"):
            names["baseline"] = asked["baseline"]
        if fingerprint((space := _space(target, space_name)).fingerprint)[:20] == settings.get("space"):
            header, names["space"] = header | {"space": space.definition}, asked["space"]
    return header | {"asked": names}


def _space(target: Target, name: str | Path | None) -> Space:
    """What `--space` gave. None is the solver's default."""
    name = name or "default"
    if not isinstance(target, External):
        path = FOLDER / f"{name}.toml" if name in ("default", "classic") else Path(name)
        return read_space(path, USUAL_STARTS, [_spec_of])
    if name != "default" or not target.is_shipped:
        return target.space(name)
    return target.lenient_space(FOLDER / f"{target.name}.toml", replace(target.options, bounds={}))


def _policy(target: Target, text: str) -> str:
    """What `--baseline` gave, as the study stored it."""
    if not isinstance(target, External):
        return target.policy(_spec_of(text))
    space, flags = _space(target, None), target.policy(text)
    point = space.locate(flags) if target.is_shipped else None
    return flags if point is None else space.render(point)


def _spec_of(text: str) -> str:
    return FIRST_PRESETS.get(text.strip().lower()) or upgraded_spec(text)
