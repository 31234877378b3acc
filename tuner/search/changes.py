"""A policy as a start and a few changes, and which of those changes have earned their place.

A change that the runs do not react to may well matter on other formulas, where the start's value is the safer one.
"""

import math
from collections.abc import Iterable
from functools import partial

from scipy.special import ndtri

from search_spaces.space import Point, Value
from tuner.search.constants import LIKELY, WORTHWHILE_GAIN
from tuner.search.observations import Observations
from tuner.search.posterior import Posterior


class Changes:
    def __init__(self, seen: Observations, posterior: Posterior, starts: Iterable[str]) -> None:
        self._space, self._steps, self._posterior = seen.space, seen.steps, posterior
        numbers = [seen.numbers[each] for each in starts]
        self._starts = [(point, posterior.scores[each]) for each in numbers if (point := seen.points[each])]

    def plain_values(self, point: Point) -> Point:
        """For every parameter, its value in a start that is both good and near, or else its usual one."""
        start, _ = min(
            self._starts,
            key=lambda each: each[1] + WORTHWHILE_GAIN * len(point.items() - each[0].items()),
            default=({}, 0),
        )
        return {name: start.get(name, scale.usual) for name, scale in self._steps.of.items()}

    def with_values(self, point: Point, values: Point, plain: Point) -> Point:
        """Parameters that come to apply are plain."""
        chosen: dict[str, Value] = plain | point | values
        return self._space.point(lambda name, _: chosen[name])

    def earned(self, point: Point, chance: float = LIKELY) -> Point:
        """Without the changes that have less chance than this to gain on further designs. The weakest goes first."""
        plain = self.plain_values(point)
        while True:
            options = (
                self.with_values(point, {name: plain[name]}, plain) for name in names_changed(point, plain)
            )
            weakest = min(
                filter(self._space.allows, options), key=partial(self._evidence, point), default=None
            )
            if weakest is None or self._evidence(point, weakest) >= ndtri(chance):
                return point
            point = weakest

    def _evidence(self, point: Point, over: Point) -> float:
        """For a worthwhile gain, in standard deviations."""
        gain, variance = self._posterior.gain(self._steps.row(over) - self._steps.row(point))
        return round((gain - WORTHWHILE_GAIN) / math.sqrt(max(variance, 1e-12)), 9)


def names_changed(point: Point, plain: Point) -> list[str]:
    return [name for name, value in point.items() if value != plain[name]]
