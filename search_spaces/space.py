"""A conditional space of parameters, whichever solver they belong to."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from pydantic import Field, model_validator

from search_spaces.expressions import as_number, equal, parse_expression, quoted
from search_spaces.limits import MAX_FORBIDDEN, MAX_MAGNITUDE, MAX_PARAMETERS
from search_spaces.tomlfile import Table
from solver.errors import InputError, suggestion

Value = bool | int | float | str
Point = dict[str, Value]
Rule = str | dict[str, list[Value] | Value]  # an expression, or values that must all match
STEP = 0.15  # the standard deviation of a small move, as a share of the range
DIGITS = 3  # significant digits in a drawn real number; more would only make a policy harder to read
MAX_DRAWS = 5000  # random points in which to look for one that is not forbidden


class Dimension(Table):
    """One parameter: a list of choices, a fixed value, or a range, which is of integers if both ends are."""

    choices: list[Value] | None = None
    value: Value | None = None
    low: int | float | None = None
    high: int | float | None = None
    log: bool = False
    when: dict[str, list[Value] | Value] = {}
    condition: str = ""  # an expression in earlier parameters, which must hold as well as `when`
    ordered: bool = False  # whether choices that are listed next to each other are alike
    impact: float = Field(default=1.0, gt=0, le=10)  # how much a change matters, beside others'
    digits: int | None = Field(default=None, ge=0, le=15)  # decimal places of a real number

    @model_validator(mode="after")
    def _check(self) -> Self:
        ranged = self.low is not None or self.high is not None
        if ranged + (self.choices is not None) + (self.value is not None) != 1:
            raise ValueError('give exactly one of "choices", "value", or "low" with "high"')
        if self.choices is not None and not 0 < len(self.choices) == len(set(self.choices)):
            raise ValueError('"choices" needs at least one value, and no repeats')
        if ranged and (self.low is None or self.high is None or self.low > self.high):
            raise ValueError('a range needs "low" and "high", with low no greater than high')
        if ranged and max(map(abs, self.bounds)) > MAX_MAGNITUDE:
            raise ValueError(f"the range is past the limit of ±{MAX_MAGNITUDE:g}")
        if self.log and (self.low is None or self.low <= 0):
            raise ValueError('"log" needs a range above 0')
        if self.ordered and not self.options:
            raise ValueError('"ordered" needs "choices"')
        return self

    @property
    def options(self) -> list[Value]:
        """Empty for a range."""
        return self.choices or ([] if self.value is None else [self.value])

    @property
    def bounds(self) -> tuple[float, float]:
        assert self.low is not None and self.high is not None
        return self.low, self.high

    @property
    def is_whole(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    @property
    def usual(self) -> Value:
        """The solver's own default, if it is among the values; or else the first choice, or the middle of the range."""
        default: Value | None = getattr(self, "default", None)
        if default is not None and self.holds(default):
            return default
        if self.options:
            return self.options[0]
        low, high = self.bounds
        return self.tidy((low * high) ** 0.5 if self.log else (low + high) / 2)

    @property
    def parents(self) -> list[str]:
        """The parameters that decide whether this one applies."""
        return [*self.when, *(parse_expression(self.condition).names if self.condition else ())]

    def applies(self, point: Mapping[str, Value]) -> bool:
        return all(
            name in point and point[name] in _listed(wanted) for name, wanted in self.when.items()
        ) and (not self.condition or parse_expression(self.condition).holds(point))

    def holds(self, value: Value) -> bool:
        if self.options:
            return value in self.options
        return not isinstance(value, str) and self.bounds[0] <= value <= self.bounds[1]

    def tidy(self, number: float) -> Value:
        """Round a number from the range for people to read."""
        low, high = self.bounds
        if self.digits is not None and not self.is_whole:
            return min(max(round(number, self.digits), low), high)
        digits = DIGITS + (
            max(0, int(math.log10(abs(number) / (high - low)) + 1)) if number and low < high else 0
        )
        rounded = round(number) if self.is_whole else float(f"{number:.{digits}g}")
        return min(max(rounded, low), high)

    def draw(self, source: random.Random) -> Value:
        if self.options:
            return source.choice(self.options)
        scale, unscale = (math.log, math.exp) if self.log else (float, float)
        return self.tidy(unscale(source.uniform(*map(scale, self.bounds))))

    def near(self, value: Value, source: random.Random) -> Value:
        """A value a short step away, reflected at the ends of the range. An unordered choice stays."""
        if self.ordered and len(self.options) > 1:
            place = self.options.index(value)
            return source.choice([*self.options[:place][-1:], *self.options[place + 1 :][:1]])
        if self.options:
            return value
        scale, unscale = (math.log, math.exp) if self.log else (float, float)
        low, high = map(scale, self.bounds)
        moved = scale(float(value)) + source.gauss(0, STEP * (high - low))
        return self.tidy(unscale(high - abs(high - low - abs(moved - low))))


def _listed(wanted: list[Value] | Value) -> list[Value]:
    return wanted if isinstance(wanted, list) else [wanted]


@dataclass(frozen=True)
class Space:
    """Dimensions in the order in which they are drawn, and what a point of them means to a solver."""

    dimensions: Mapping[str, Dimension]
    render: Callable[[Point], str]  # a point as the target takes it: an inline spec, or flags
    locate: Callable[[str], Point | None]  # the reverse, where there is such a point
    starts: Mapping[str, Point]  # named points to try first
    extras: Mapping[str, Any] = field(default_factory=dict)  # whatever else `definition` must hold, as JSON
    allows: Callable[[Point], bool] = lambda point: True  # False for a forbidden combination
    file_digest: str | None = None  # of the user's file that it came from; None for a shipped space
    notes: tuple[str, ...] = ()  # what the user must be told, such as that a parameter was left out

    def point(self, choose: Callable[[str, Dimension], Value]) -> Point:
        return build_point(self.dimensions, choose)

    @cached_property
    def structural(self) -> list[str]:
        """The parameters that others depend on. Policies that differ in one of them are of different kinds."""
        parents = {name for each in self.dimensions.values() for name in each.parents}
        return [name for name in self.dimensions if name in parents]

    @property
    def definition(self) -> dict[str, Any]:
        """All that is needed to build the space again, as JSON. A study stores this."""
        parameters = {name: each.model_dump(exclude_defaults=True) for name, each in self.dimensions.items()}
        return {"parameters": parameters, "starts": dict(self.starts), **self.extras}

    @property
    def fingerprint(self) -> object:
        """What decides a search, free of the file's name, comments and layout."""
        dimensions = [
            (name, each.model_dump(exclude_defaults=True)) for name, each in self.dimensions.items()
        ]
        forbidden = [self.extras["forbidden"]] if "forbidden" in self.extras else []
        return [dimensions, list(self.starts.values()), *forbidden]


def build_point(dimensions: Mapping[str, Dimension], choose: Callable[[str, Dimension], Value]) -> Point:
    """Choose a value for each dimension whose conditions hold."""
    point: Point = {}
    for name, dimension in dimensions.items():
        if dimension.applies(point):
            point[name] = choose(name, dimension)
    return point


def check_conditions(dimensions: Mapping[str, Dimension], source: str) -> None:
    """A condition may only name dimensions that come earlier, and values that they can take."""
    if not dimensions:
        raise InputError(f"{source}, parameters: there is nothing to tune.")
    if len(dimensions) > MAX_PARAMETERS:
        raise InputError(f"{source}, parameters: past the limit of {MAX_PARAMETERS:,} parameters.")
    earlier: dict[str, Dimension] = {}
    for name, dimension in dimensions.items():
        place = f"{source}, parameters.{name}.when"
        for parent, wanted in dimension.when.items():
            if parent not in earlier or not earlier[parent].options:
                raise InputError(
                    f'{place}: "{parent}" must be a parameter with choices, declared above this one.'
                )
            for value in _listed(wanted):
                if value not in earlier[parent].options:
                    hint = suggestion(str(value), map(str, earlier[parent].options))
                    if any(equal(value, option) for option in earlier[parent].options):
                        hint = "Write it as its choices are written, with or without quotes."
                    raise InputError(f'{place}: {parent} is never "{value}". {hint}')
        if dimension.condition:
            place = f"{source}, parameters.{name}.condition"
            check_expression(dimension.condition, earlier, place, " declared above this one")
        earlier[name] = dimension


def check_expression(text: str, dimensions: Mapping[str, Dimension], place: str, scope: str = "") -> None:
    try:
        expression = parse_expression(text)
    except ValueError as error:
        raise InputError(f"{place}: {error}.") from None
    if unknown := [name for name in expression.names if name not in dimensions]:
        hint = suggestion(min(unknown), dimensions) if dimensions else ""
        raise InputError(f'{place}: there is no parameter "{min(unknown)}"{scope}. {hint}'.strip())
    for name in sorted(expression.numeric):
        if any(as_number(option) is None for option in dimensions[name].options):
            raise InputError(f"{place}: {name} is not a number. List the wanted choices with %in%.")
    for name, value in expression.tested:
        options = dimensions[name].options
        if not (any(equal(each, value) for each in options) if options else as_number(value) is not None):
            shown = f"{value:g}" if isinstance(value, float) else str(value)
            hint = suggestion(shown, map(str, options)) if options else "It is a number."
            raise InputError(f'{place}: {name} is never "{shown}". {hint}')


def forbidding(space: Space, rules: Sequence[Rule], source: str) -> Space:
    """The space without the points for which one of the rules holds."""
    if not rules:
        return space
    if len(rules) > MAX_FORBIDDEN:
        raise InputError(f"{source}, forbidden: past the limit of {MAX_FORBIDDEN:,} forbidden combinations.")
    texts = [rule if isinstance(rule, str) else _as_expression(rule) for rule in rules]
    for number, text in enumerate(texts, start=1):
        check_expression(text, space.dimensions, f"{source}, forbidden combination {number}")
    expressions = [parse_expression(text) for text in texts]
    for name, point in space.starts.items():
        if broken := [text for text, each in zip(texts, expressions, strict=True) if each.holds(point)]:
            raise InputError(f'{source}: the start "{name}" is forbidden by {broken[0]}.')
    space = replace(
        space,
        allows=lambda point: not any(each.holds(point) for each in expressions),
        extras={**space.extras, "forbidden": texts},
    )
    allowed_point(space, source)
    return space


def allowed_point(space: Space, source: str) -> Point:
    """Some point that is not forbidden, and always the same one."""
    if space.starts:
        return next(iter(space.starts.values()))
    generator = random.Random(0)
    for _ in range(MAX_DRAWS):
        if space.allows(point := space.point(lambda _, dimension: dimension.draw(generator))):
            return point
    raise InputError(
        f"{source}: all of {MAX_DRAWS:,} random settings are forbidden, so nothing can be tuned."
    )


def _as_expression(values: Mapping[str, list[Value] | Value]) -> str:
    return " && ".join(
        f"`{name}` %in% c({', '.join(map(quoted, _listed(wanted)))})" for name, wanted in values.items()
    )
