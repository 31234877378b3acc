"""One text for many policies: `key=A..B`, `key=A..B/N` and `key=a|b` stand for a range or a list of values."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from solver.errors import InputError

MAX_POLICIES = 1000
LINEAR_COUNT, LOG_COUNTS = 6, (5, 11)  # values in a range; on a log scale one for each doubling, within these
_SWEPT = re.compile(r"([\w-]+)\s*=\s*([^\s,=]*(?:\.\.|\|)[^\s,]*)")


@dataclass(frozen=True)
class KeyScale:
    whole: bool | None = None  # None if that is not known: then it is as the ends are written
    log: bool = False


@dataclass(frozen=True)
class Axis:
    key: str
    values: Sequence[str]
    log: bool = False

    @property
    def is_numeric(self) -> bool:
        return all(math.isfinite(_number(value)) for value in self.values)


@dataclass(frozen=True)
class Sweep:
    text: str
    axes: Sequence[Axis]
    points: dict[str, tuple[str, ...]]  # each policy's text, and its value on each axis


def is_sweep(text: str) -> bool:
    return bool(_SWEPT.search(text))


def read_sweep(text: str, scale_of: Callable[[str], KeyScale]) -> Sweep:
    """The last key varies fastest. A text with no range or list is a sweep of one policy."""
    try:
        axes = [_axis(key, values, scale_of(key)) for key, values in _SWEPT.findall(text)]
        check_count(math.prod(len(axis.values) for axis in axes))
    except InputError as error:
        raise InputError(f'sweep "{text}": {error}') from None

    def with_values(values: Sequence[str]) -> str:
        left = iter(values)
        return _SWEPT.sub(lambda found: f"{found[1]}={next(left)}", text)

    return Sweep(text, axes, {with_values(each): each for each in product(*(axis.values for axis in axes))})


def check_count(policies: int) -> None:
    if policies > MAX_POLICIES:
        raise InputError(
            f"that is {policies:,} policies, and the limit is {MAX_POLICIES:,}. Take fewer values, as in A..B/5; "
            "or run a study, whose report has a curve for every parameter."
        )


def _axis(key: str, text: str, scale: KeyScale) -> Axis:
    if "" in (parts := text.split("|")):
        raise InputError(f'{key} has an empty value in "{text}".')
    values = [value for part in parts for value in (_range(key, part, scale) if ".." in part else [part])]
    values = list(dict.fromkeys(values))
    return Axis(key.lstrip("-"), values, scale.log and all(_number(value) > 0 for value in values))


def _range(key: str, text: str, scale: KeyScale) -> list[str]:
    ends, slash, count = text.partition("/")
    first, last = words = ends.split("..", 1)
    low, high = _number(first), _number(last)
    if not -math.inf < low < high < math.inf or last.startswith("."):
        raise InputError(f'{key} needs two numbers, the lower one first, as in 1..64; not "{ends}".')
    if slash and not (count.isdecimal() and len(count) < 10 and int(count) >= 2):
        raise InputError(f'{key} needs a count of 2 or more after the slash, not "{count}".')
    log = scale.log and low > 0
    usual = int(np.clip(round(math.log2(high) - math.log2(low)) + 1, *LOG_COUNTS)) if log else LINEAR_COUNT
    check_count(number := int(count) if slash else usual)
    inner = (np.geomspace if log else np.linspace)(low, high, number)[1:-1]
    if all(word.lstrip("-").isdecimal() for word in words) if scale.whole is None else scale.whole:
        return [first, *(str(round(each)) for each in inner if low < round(each) < high), last]
    # Three digits, or as many as tell the values apart.
    texts = ([f"{float(f'{each:.{digits}g}'):.12g}" for each in inner] for digits in range(3, 13))
    distinct = (each for each in texts if len({low, high, *map(float, each)}) == number)
    return [first, *next(distinct, []), last]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
