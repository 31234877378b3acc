"""A policy as a start and a few changes, and which of those changes have earned their place.

A change that the runs do not react to may well matter on other formulas, where the start's value is the safer one.
"""

import math
from collections.abc import Sequence

from scipy.special import ndtri

from search_spaces.space import Point, Value
from tuner.search.constants import LIKELY, WORTHWHILE_GAIN
from tuner.search.observations import Observations
from tuner.search.posterior import Posterior


class Changes:
    def __init__(self, seen: Observations, posterior: Posterior, starts: Sequence[Point]) -> None:
        """`starts` has the best first."""
        self._space, self._steps, self._posterior, self._starts = seen.space, seen.steps, posterior, starts

    def plain_values(self, point: Point) -> Point:
        """For every parameter, its value in the nearest start, or else its usual one."""
        start = min(self._starts, key=lambda each: len(point.items() - each.items()), default={})
        return {name: start.get(name, scale.usual) for name, scale in self._steps.of.items()}

    def with_values(self, point: Point, values: Point, plain: Point) -> Point:
        """Parameters that come to apply are plain."""
        chosen: dict[str, Value] = plain | point | values
        return self._space.point(lambda name, _: chosen[name])

    def earned(self, point: Point) -> Point:
        """Without the changes that are not likely to gain on further designs, which go one by one, the weakest first.

        Changes that were always tried together may be likely to gain only as a whole. Enough of those stay too.
        """
        plain, kept = self.plain_values(point), point
        while True:
            options = (
                self.with_values(kept, {name: plain[name]}, plain) for name in names_changed(kept, plain)
            )
            losses = [
                (max(self._evidence(kept, option), self._evidence(point, option)), number, option)
                for number, option in enumerate(filter(self._space.allows, options))
            ]
            if not losses or min(losses)[0] >= ndtri(LIKELY):
                return kept
            kept = min(losses)[2]

    def unearned_gain(self, point: Point) -> float:
        """What the model credits to the other changes, and a little for each, so that the plainer policy wins a tie."""
        earned = self.earned(point)
        gain, _ = self._posterior.gain(self._steps.row(earned) - self._steps.row(point))
        return max(gain, 0) + WORTHWHILE_GAIN * len(point.items() - earned.items())

    def _evidence(self, point: Point, over: Point) -> float:
        """For a worthwhile gain, in standard deviations."""
        gain, variance = self._posterior.gain(self._steps.row(over) - self._steps.row(point))
        return round((gain - WORTHWHILE_GAIN) / math.sqrt(max(variance, 1e-12)), 9)


def names_changed(point: Point, plain: Point) -> list[str]:
    return [name for name, value in point.items() if value != plain[name]]
