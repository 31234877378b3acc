"""The landscape: what each parameter does, as the search's model has it.

A parameter that others depend on, such as the kind of schedule, has each of its choices shown at its best: by the
best policy tried with that choice. Any other parameter is varied alone, in the best policy tried that has it.

The band starts from the model's 95% interval, which is wide where there were few runs. The model errs on one side: the
winner was picked for being a peak that its neighbours lack, and a bad value's runs are stopped before they show how
bad it is. So the band reaches further down, by amounts that make it hold in simulated studies.

Speed-ups are over the winner. The search caps the baseline's runs like any other loser's, so it knows the distance
to that far less well; the test measures it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from search_spaces.space import Point, Value
from tuner.search.constants import ENOUGH_FORMULAS
from tuner.search.observations import Observations
from tuner.search.posterior import Posterior
from tuner.search.steps import Reals

MISSED = 0.05  # the share of true values that a band may miss
PEAK_DEVIATION = 0.18  # of the winner's log cost from that of any neighbour, beyond what the model expects
LOSS_DEVIATION = 0.8  # of a loss, as a share of its estimate


@dataclass(frozen=True, kw_only=True)
class Level:
    """One value of one parameter: a row of `landscape.csv`."""

    parameter: str
    topic: str
    applies_to: str  # the choices that the parameter comes with, as in "kind=luby"
    value: Value
    speedup: float | None  # None for a choice that is shown at its best, but had too few runs to find that
    speedup_low: float | None
    speedup_high: float | None
    runs: int  # with this value, or for a range with one nearest to it
    matters: bool  # whether some two of the parameter's values clearly differ
    each_at_its_best: bool  # or else the other parameters are held
    policy: str  # the one that was tried, whose other values these are


class Landscape:
    def __init__(self, seen: Observations, posterior: Posterior, winner: str) -> None:
        self._seen, self._posterior, self._winner = seen, posterior, seen.numbers[winner]
        self._runs = np.bincount(seen.runs(()).policies, minlength=len(posterior.scores))
        self._tried = defaultdict[str, dict[int, Value]](
            dict
        )  # by parameter: each policy's value, the best first
        self._by_point: dict[frozenset[tuple[str, Value]], int] = {}
        for policy in dict.fromkeys([self._winner, *np.argsort(posterior.scores, kind="stable").tolist()]):
            if (point := seen.points[policy]) and self._runs[policy] and posterior.scores[policy] < np.inf:
                self._by_point[frozenset(point.items())] = policy
                for name, value in point.items():
                    self._tried[name][policy] = value

    def levels(self, topics: Mapping[str, str]) -> Iterator[Level]:
        """Of the parameters that were varied, in the order of `topics`."""
        for name, topic in topics.items():
            if len(set(self._tried[name].values())) > 1:
                yield from self._curve(name, topic)

    def _nearest(self, policy: int, point: Point) -> tuple[int, Reals]:
        """A point as a known policy and further steps: itself if it was tried, and else from this policy."""
        policy = self._by_point.get(frozenset(point.items()), policy)
        return policy, self._seen.steps.row(point) - self._seen.steps.row(self._seen.points[policy] or {})

    def _curve(self, name: str, topic: str) -> Iterator[Level]:
        seen, scale, tried = self._seen, self._seen.steps.of[name], self._tried[name]
        best = next(iter(tried))
        if at_its_best := bool(name in seen.space.structural and scale.dimension.options):
            sources = {value: policy for policy, value in reversed(tried.items())}
        else:
            sources = dict.fromkeys([*scale.levels, tried[best]], best)
        values = sorted(sources, key=scale.place if any(isinstance(each, str) for each in sources) else float)
        policies, steps = zip(
            *(
                self._nearest(sources[value], (seen.points[sources[value]] or {}) | {name: value})
                for value in values
            ),
            strict=True,
        )
        costs, covariance, chance = self._posterior.against(self._winner, np.array(policies), np.array(steps))
        spreads = ndtri(1 - MISSED / 2) * np.sqrt(np.abs(covariance.diagonal()) + chance)
        hidden = (spreads > 1e-6) * np.hypot(PEAK_DEVIATION, LOSS_DEVIATION * costs.clip(0))
        depths = np.hypot(spreads, ndtri(1 - MISSED / 2) * hidden)
        gaps = np.subtract.outer(list(map(scale.place, tried.values())), list(map(scale.place, values)))
        counts = np.bincount(np.abs(gaps).argmin(axis=1), self._runs[list(tried)], len(values))
        point, matters = seen.points[best] or {}, _clearly_differ(costs, covariance)
        for value, cost, spread, depth, count in zip(values, costs, spreads, depths, counts, strict=True):
            is_tested = count >= ENOUGH_FORMULAS or not at_its_best or sources[value] == self._winner
            speedup, low, high = (
                float(f"{each:.4g}") if is_tested else None
                for each in np.exp([-cost, -cost - depth, spread - cost])
            )
            yield Level(
                parameter=name,
                topic=topic,
                applies_to=", ".join(
                    f"{each}={point[each]}" for each in scale.dimension.parents if each in point
                ),
                value=value,
                speedup=speedup,
                speedup_low=low,
                speedup_high=high,
                runs=int(count),
                matters=matters,
                each_at_its_best=at_its_best,
                policy=seen.policies[sources[value]],
            )


def _clearly_differ(costs: Reals, covariance: Reals) -> bool:
    """Whether some two do, with Bonferroni's allowance for the number of pairs."""
    one, other = np.triu_indices(len(costs), 1)
    variances = np.abs(covariance[one, one] + covariance[other, other] - 2 * covariance[one, other])
    return bool(
        (np.abs(costs[one] - costs[other]) > ndtri(1 - MISSED / 2 / len(one)) * np.sqrt(variances)).any()
    )
