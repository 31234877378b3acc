"""A policy as the steps that lead to it from the usual values. The model has one effect for each step.

An unordered choice is one step. Along a range, or ordered choices, the steps add up, so that neighbouring values are
alike. A weight that is usually 0 and may have either sign has one more, the tilt, which counts for the one sign and
against the other: if one loses, the other is likely to gain. A parameter that does not apply takes no step.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from search_spaces.space import Dimension, Point, Space, Value
from tuner.search.constants import SEGMENTS

Reals = NDArray[np.float64]
Numbers = NDArray[np.intp]


class Steps:
    """All the steps of a space, as the columns of a row."""

    def __init__(self, space: Space) -> None:
        self.of = {name: Scale(each, _usual(space, name)) for name, each in space.dimensions.items()}
        ends = list(accumulate((each.count for each in self.of.values()), initial=0))
        self.columns = {name: slice(*span) for name, span in zip(self.of, pairwise(ends), strict=True)}
        self.count = ends[-1]
        self.parameters = np.repeat(np.arange(len(self.of)), np.diff(ends))  # whose each column is
        self.is_tilt = np.isin(
            np.arange(self.count),
            [self.columns[name].stop - 1 for name, each in self.of.items() if each.has_tilt],
        )

    def row(self, point: Point) -> Reals:
        row = np.zeros(self.count)
        for name, value in point.items():
            if value != (scale := self.of[name]).usual:
                row[self.columns[name]] = scale.to(value)
        return row


class Scale:
    """The steps that lead from one parameter's usual value to its others."""

    def __init__(self, dimension: Dimension, usual: Value) -> None:
        self.dimension, self.usual, self._options = dimension, usual, dimension.options
        self._is_unordered = len(self._options) > 2 and not dimension.ordered
        self._spans = list(_spans(self.place(usual), len(self._options) - 1 if self._options else SEGMENTS))
        self.has_tilt = not self._options and usual == 0 and dimension.bounds[0] < 0 < dimension.bounds[1]
        self.count = len(self._options if self._is_unordered else self._spans) + self.has_tilt
        # The values among which the model finds the best: the choices, or the ends of the steps.
        self.levels: Sequence[Value] = self._options or list(
            dict.fromkeys([usual, *(self.value(end) for _, end in self._spans)])
        )
        self._known: dict[Value, Reals] = {}

    def to(self, value: Value) -> Reals:
        """How much of each step it takes to reach this value."""
        if value not in self._known:
            self._known[value] = self._shares(value)
        return self._known[value]

    def place(self, value: Value) -> float:
        """Among the choices, or from 0 to SEGMENTS along the range."""
        if self._options:
            return self._options.index(value)
        low, high, number = map(
            math.log if self.dimension.log else float, (*self.dimension.bounds, float(value))
        )
        return SEGMENTS * (number - low) / (high - low) if high > low else 0.0

    def value(self, place: float) -> Value:
        """At this place along the range."""
        (low, high), share = self.dimension.bounds, place / SEGMENTS
        return self.dimension.tidy(
            low * (high / low) ** share if self.dimension.log else low + share * (high - low)
        )

    def _shares(self, value: Value) -> Reals:
        place = self.place(value)
        if self._is_unordered:  # leaving the usual choice is a step too, which all the others share
            usual = self.place(self.usual)
            return np.array([float(place != usual and each in (place, usual)) for each in range(self.count)])
        shares = [min(max((place - start) / (end - start), 0), 1) for start, end in self._spans]
        tilt = min(max(place - self.place(self.usual), -1), 1)
        return np.array([*shares, tilt] if self.has_tilt else shares)


def _spans(usual: float, last: int) -> Iterator[tuple[float, float]]:
    """Where each step starts and ends. They lead outwards from the usual place, and are about 1 long."""
    for end in (0, last):
        if end != usual:
            yield from pairwise(np.linspace(usual, end, max(round(abs(end - usual)), 1) + 1).tolist())


def _usual(space: Space, name: str) -> Value:
    """The solver's default, or else the value in the first start that has one."""
    dimension = space.dimensions[name]
    if getattr(dimension, "default", None) is not None:
        return dimension.usual
    return next((start[name] for start in space.starts.values() if name in start), dimension.usual)
