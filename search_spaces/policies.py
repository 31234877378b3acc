"""Spaces of policies for the built-in solver."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from search_spaces.dead_rules import noting_dead_rules
from search_spaces.space import (
    Dimension,
    Point,
    Rule,
    Space,
    Value,
    build_point,
    check_conditions,
    forbidding,
)
from search_spaces.tomlfile import Table, digest_of, locate, read_toml, validate
from solver.errors import InputError, suggestion
from solver.policies.parameters import COMMON, KINDS, RULE, Parameter
from solver.policies.policy import Policy, changed
from solver.policies.preprocessing import KEYS as PREPROCESSING_KEYS
from solver.policies.presets import PRESETS
from solver.policies.upgrade import FIRST_PRESETS, upgraded_spec

# Tried first, in this order, by a space that names no starts of its own and holds them.
USUAL_STARTS = (
    "modern",
    "modern-unsat",
    "minisat-2.2",
    "luby-1-star",
    "tinisat",
    "rsat",
    "none",
    "rs-io-local-100-1000-1.1",
    "picosat",
    "minisat-1.14",
    "rs-luby-local-32",
)
DRAWS_CHECKED = 400
_PARAMETERS = {parameter.name: parameter for group in (*KINDS.values(), COMMON) for parameter in group}
_PARAMETERS["kind"] = Parameter("kind", "luby", "", choices=tuple(kind for kind in KINDS if kind != RULE))


class PolicyDimension(Dimension):
    key: str | None = None  # the policy's key, if the dimension has another name


class SpaceFile(Table):
    starts: list[str] | None = None
    forbidden: list[Rule] = []
    parameters: dict[str, PolicyDimension]


class StoredSpace(Table):
    starts: dict[str, Point]
    forbidden: list[Rule] = []
    parameters: dict[str, PolicyDimension]


Dimensions = Mapping[str, PolicyDimension]


def load_space(name: str | Path) -> Space:
    """A shipped space by its name, or a user's file. Every check is made here, before any run."""
    return read_space(
        locate(name, Path(__file__).parent, "space"),
        USUAL_STARTS,
        (str, lambda start: FIRST_PRESETS.get(start.strip().lower(), start)),
    )


def _fitted(start: str, dimensions: Dimensions) -> str:
    """A preset also says when to preprocess, and how much to subsume. A space need not offer those values."""
    if start.partition(":")[0].strip().lower() not in PRESETS:
        return start
    policy = Policy.parse(start)
    lacking = (
        key
        for key in ("preprocess", "subsume")
        if not any(each.key == key and each.holds(policy.values[key]) for each in dimensions.values())
    )
    return str(changed(policy, {key: _PARAMETERS[key].default for key in lacking}))


def with_fixed_preprocessing(space: Space) -> Space:
    """For policies whose preprocessing is decided elsewhere. Policies that differ only in that are at one point."""
    keys = ("preprocess", *PREPROCESSING_KEYS)
    usual = {
        name: each.usual for name, each in space.dimensions.items() if getattr(each, "key", None) in keys
    }
    one_value = {"low": None, "high": None, "log": False, "value": None}
    dimensions = dict(space.dimensions) | {
        name: space.dimensions[name].model_copy(update=one_value | {"choices": [value]})
        for name, value in usual.items()
    }

    def fixed(point: Point) -> Point:
        return build_point(dimensions, lambda name, each: (point | usual).get(name, each.usual))

    def find(spec: str) -> Point | None:
        plain = changed(Policy.parse(spec), {key: _PARAMETERS[key].default for key in keys})
        point = space.locate(spec) or space.locate(str(plain))
        return point and fixed(point)

    starts = {name: fixed(point) for name, point in space.starts.items()}
    distinct = {
        name: point for name, point in starts.items() if name == next(x for x in starts if starts[x] == point)
    }
    return replace(space, dimensions=dimensions, locate=find, starts=distinct)


def stored_policy_space(definition: Mapping[str, Any], place: str) -> Space:
    content = validate(definition, StoredSpace, place)
    dimensions = content.parameters
    space = Space(dimensions, partial(_render, dimensions), partial(_locate, dimensions), content.starts)
    return forbidding(space, content.forbidden, place)


def read_space(path: Path, usual_starts: Sequence[str], readings: Sequence[Callable[[str], str]]) -> Space:
    """`readings` turn a start's name into a policy. The first that lies inside the space is taken."""
    content = read_toml(path, SpaceFile)
    dimensions = {
        name: _checked(name, each, f"{path}, parameters.{name}") for name, each in content.parameters.items()
    }
    check_conditions(dimensions, str(path))
    render, find = partial(_render, dimensions), partial(_locate, dimensions)
    space = forbidding(Space(dimensions, render, find, {}), content.forbidden, str(path))
    _check_combinations(dimensions, space.allows, path)
    starts = {}
    # No space holds a portfolio, so `default` among its starts can only be the single policy that it once named.
    for start in usual_starts if content.starts is None else map(upgraded_spec, content.starts):
        try:
            points = [
                point for read in readings if (point := find(_fitted(read(start), dimensions))) is not None
            ]
        except InputError as error:
            raise InputError(f"{path}, starts: {error}") from None
        if points and space.allows(points[0]):
            starts[start] = points[0]
        elif content.starts is not None:
            raise InputError(f'{path}, starts: "{start}" lies outside this space.')
    return noting_dead_rules(replace(space, starts=starts, file_digest=digest_of(path)), str(path))


def _checked(name: str, dimension: PolicyDimension, place: str) -> PolicyDimension:
    """The dimension with its key filled in, and its values of that key's type."""
    key = dimension.key or name
    if key not in _PARAMETERS:
        raise InputError(f'{place}: no policy has the key "{key}". {suggestion(key, _PARAMETERS)}')
    check = _PARAMETERS[key].check
    try:
        if dimension.options:
            typed = {"choices": list(dict.fromkeys(map(check, dimension.options))), "value": None}
        else:
            typed = dict(zip(("low", "high"), map(check, dimension.bounds), strict=True))  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return dimension.model_copy(update={"key": key, **typed})


def _check_combinations(dimensions: Dimensions, allows: Callable[[Point], bool], path: Path) -> None:
    source = random.Random(0)
    for _ in range(DRAWS_CHECKED):
        point = build_point(dimensions, lambda name, dimension: dimension.draw(source))
        try:
            if allows(point):
                _render(dimensions, point)
        except InputError as error:
            choices = ", ".join(f"{name}={point[name]}" for name in point if dimensions[name].options)
            raise InputError(
                f'{path}, parameters: with {choices or "these ranges"}: {error} Keep such keys apart with "when".'
            ) from None


def _render(dimensions: Dimensions, point: Point) -> str:
    values: dict[str, Value] = {}
    for name, value in point.items():
        key = str(dimensions[name].key)
        if key in values:
            raise InputError(f"{key} is set twice.")
        values[key] = value
    return str(Policy(str(values.pop("kind", "luby")), **values))


def _locate(dimensions: Dimensions, spec: str) -> Point | None:
    policy = Policy.parse(spec)
    values = {"kind": policy.kind, **policy.values}
    point = build_point(dimensions, lambda name, _: values.get(str(dimensions[name].key), ""))
    inside = all(dimensions[name].holds(value) for name, value in point.items())
    return point if inside and _render(dimensions, point) == str(policy) else None
