"""Spaces of flags for another solver. A policy is the flags as one line, and none means its defaults."""

import re
import shlex
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from search_spaces.description import FlagDimension, FlagSpaceFile
from search_spaces.help_text import ProgramOptions
from search_spaces.space import Point, Space, Value, build_point, check_conditions, forbidding
from search_spaces.tomlfile import validate
from solver.errors import InputError, suggestion

Dimensions = Mapping[str, FlagDimension]


class StoredFlagSpace(FlagSpaceFile):
    with_changes: list[str]
    flag_order: list[str] = []


def flag_space(
    content: FlagSpaceFile,
    source: str,
    options: ProgramOptions,
    *,
    with_changes: Sequence[str] = (),
    lenient: bool = False,
    flag_order: Sequence[str] = (),
) -> Space:
    """The space as the installed program takes it.

    A flag that the program lacks is an error. If `lenient`, its parameter is left out with a note instead, and
    ranges are cut to the program's own. `flag_order` names the parameters in the order of their flags.
    """
    check_conditions(content.parameters, source)
    starts = {
        name: _start(content.parameters, given, f"{source}, starts.{name}")
        for name, given in content.starts.items()
    }
    dimensions = _supported(content.parameters, source, options, lenient)
    if not dimensions:
        raise InputError(
            f"{source}: the program's help lists none of these flags. Is it the right program? {options.evidence}"
        )
    extra = tuple(word for word in with_changes if not options.lacking([word]))
    kept = {
        name: point
        for name, each in starts.items()
        if (point := _narrowed(each, content.parameters, dimensions))
    }
    if set(flag_order) not in (set(), dimensions.keys()):
        raise InputError(f"{source}, flag_order: it must name every parameter.")
    extras = {"with_changes": list(extra)} | ({"flag_order": list(flag_order)} if flag_order else {})
    render = partial(_render, {name: dimensions[name] for name in flag_order or dimensions}, extra)
    notes = _differences(content.parameters, dimensions, options.label)
    space = Space(dimensions, render, partial(_locate, dimensions, extra), kept, extras, notes=notes)
    return forbidding(space, content.forbidden, source)


def stored_flag_space(definition: Mapping[str, Any], place: str, options: ProgramOptions) -> Space:
    """The space with this `Space.definition`. The installed program must still have its flags."""
    content = validate(definition, StoredFlagSpace, place)
    return flag_space(
        content, place, options, with_changes=content.with_changes, flag_order=content.flag_order
    )


def split_flags(text: str) -> list[str]:
    try:
        if "\0" in text:
            raise ValueError("a zero byte")
        return shlex.split(text)
    except ValueError as error:
        raise InputError(f"flags {text!r}: {str(error).lower()}.") from None


def _supported(declared: Dimensions, source: str, options: ProgramOptions, lenient: bool) -> Dimensions:
    dimensions: dict[str, FlagDimension] = {}
    for name, dimension in declared.items():
        usable = [each for each in dimension.templates if not options.lacking(shlex.split(each))]
        needed = dimension.flags.values() or (usable or dimension.templates)[:1]
        lacking = options.lacking(word for text in needed for word in shlex.split(text))
        if lacking and not lenient:
            raise InputError(
                f"{source}, parameters.{name}: the program's help does not list {lacking[0]}. "
                "Correct the flag, or leave the parameter out. "
                f"{options.evidence}".strip()
            )
        # Without its parent, a parameter matters only if it does under the parent's default.
        fixed = {parent: declared[parent].default for parent in dimension.when if parent not in dimensions}
        on_fixed = {parent: dimension.when[parent] for parent in fixed}
        gone = dimension.model_copy(update={"when": on_fixed, "condition": ""})
        if not lacking and gone.applies({key: value for key, value in fixed.items() if value is not None}):
            when = {parent: wanted for parent, wanted in dimension.when.items() if parent not in fixed}
            dimension = dimension.model_copy(update={"flag": usable[:1], "when": when})
            dimensions[name] = _clipped(dimension, options) if lenient else dimension
    return dimensions


def _clipped(dimension: FlagDimension, options: ProgramOptions) -> FlagDimension:
    """The dimension within the bounds that the program's help gives for its flag."""
    bounds = (
        options.bounds.get(dimension.templates[0].partition("=")[0])
        if dimension.is_whole and dimension.flag
        else None
    )
    if bounds is None:
        return dimension
    low, high = (min(max(end, bounds[0]), bounds[1]) for end in dimension.bounds)
    return dimension.model_copy(update={"low": low, "high": high})


def _differences(declared: Dimensions, dimensions: Dimensions, program: str) -> tuple[str, ...]:
    """Sentences that say what was left out or cut for this version of the program."""
    notes = [
        f"{program} takes only {each.low} to {each.high} for {each.templates[0].partition('=')[0]}, "
        f"so {name} is tuned within that."
        for name, each in dimensions.items()
        if (each.low, each.high) != (declared[name].low, declared[name].high)
    ]
    if dropped := [name for name in declared if name not in dimensions]:
        notes.append(f"Not tuned, because {program} has no flag for them: {', '.join(dropped)}.")
        if 3 * len(dropped) > len(declared):
            notes[-1] += " That is so many that it may be the wrong program."
    return tuple(notes)


def _start(dimensions: Dimensions, given: Point, place: str) -> Point:
    """A start's whole point: what it leaves out takes the program's default."""

    def choose(name: str, _: object) -> Value:
        dimension = dimensions[name]
        value = given.get(name, dimension.default if dimension.value is None else dimension.value)
        if value is None or not _inside(dimension, value):
            raise InputError(f"{place}: give {name} a value that lies inside this space.")
        return _typed(dimension, value)

    for name in given:
        if name not in dimensions:
            raise InputError(f'{place}: there is no parameter "{name}". {suggestion(name, dimensions)}')
    point = build_point(dimensions, choose)
    if idle := given.keys() - point.keys():
        raise InputError(f'{place}: {min(idle)} has no effect here, by its "when".')
    return point


def _narrowed(point: Point, declared: Dimensions, dimensions: Dimensions) -> Point | None:
    """The point without the parameters that were left out, if it leaves them alone or switches them off."""
    if any(
        name not in dimensions and value not in (declared[name].default, 0) for name, value in point.items()
    ):
        return None
    kept = {name: value for name, value in point.items() if name in dimensions}
    fits = all(dimensions[name].holds(value) for name, value in kept.items())
    complete = build_point(dimensions, lambda name, _: kept.get(name, "")).keys() == kept.keys()
    return kept if fits and complete else None


def _inside(dimension: FlagDimension, value: Value) -> bool:
    return dimension.holds(value) and (not dimension.is_whole or float(value).is_integer())


def _typed(dimension: FlagDimension, value: Value) -> Value:
    if dimension.options:
        return dimension.options[dimension.options.index(value)]
    return int(value) if dimension.is_whole else float(value)


def _render(dimensions: Dimensions, extra: Sequence[str], point: Point) -> str:
    changed = [
        (each, point[name])
        for name, each in dimensions.items()
        if name in point and (each.always or point[name] != each.default)
    ]
    words = [word for each, value in changed for word in each.words(_typed(each, value))]
    return shlex.join([*extra, *words] if words else [])


def _locate(dimensions: Dimensions, extra: Sequence[str], text: str) -> Point | None:
    given = split_flags(text)
    words = [word for word in given if word not in extra]
    point: Point = {}
    for name, dimension in dimensions.items():
        if dimension.applies(point):
            value = _take_choice(dimension, words) if dimension.options else _take_number(dimension, words)
            if value is None or not _inside(dimension, value):
                return None
            point[name] = _typed(dimension, value)
    expected = set(extra) if _render(dimensions, extra, point) else set()
    return point if not words and expected == set(extra) & set(given) else None


def _take_choice(dimension: FlagDimension, words: list[str]) -> Value | None:
    """Remove the dimension's flags from the words, and return what they say."""
    spelled = sorted(dimension.options, key=lambda option: -len(dimension.words(option)))
    for option in spelled:
        wanted = dimension.words(option)
        if wanted and set(wanted) <= set(words) and _take(list(map(re.escape, wanted)), words):
            return option
    silent = [option for option in spelled if not dimension.words(option)]
    return silent[0] if _implied(dimension) is None and silent else _implied(dimension)


def _take_number(dimension: FlagDimension, words: list[str]) -> Value | None:
    number = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    patterns = [number.join(map(re.escape, word.split("{}"))) for word in dimension.words("{}")]
    if not (found := _take(patterns, words)):
        return _implied(dimension)
    return float(found[1]) if len(set(map(float, found.groups()))) == 1 else None


def _implied(dimension: FlagDimension) -> Value | None:
    """The value that the absence of a flag stands for."""
    return None if dimension.always else dimension.default


def _take(patterns: list[str], words: list[str]) -> re.Match[str] | None:
    """Remove the first stretch of words that the patterns match."""
    for start in range(len(words)):
        stretch = slice(start, start + len(patterns))
        if found := re.fullmatch("\0".join(patterns), "\0".join(words[stretch])):
            del words[stretch]
            return found
    return None
