"""Our Optuna sampler: Thompson sampling of changes to a good policy.

It draws effects from the posterior, and takes a contender. That loses the changes which gain nothing under the draw,
and gets a few that gain, the more likely the more they do. So it favours what has paid and what is still uncertain,
and idle changes do not pile up. Some proposals first move to another kind, which is judged with the parameters that
come with it at their best, and then change those. That gives every kind a trial with tuned numbers, until the runs
rule it out. Now and then it proposes the best guess instead: a start with every change that has earned its place.
"""

import random
from collections import defaultdict
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial

from search_spaces.space import Dimension, Point, Value, allowed_point
from tuner.search.changes import Changes, names_changed
from tuner.search.constants import GUESS_SHARE, MAX_ATTEMPTS, MAX_CHANGES, OTHER_KIND_SHARE, WORTHWHILE_GAIN
from tuner.search.observations import Observations
from tuner.search.posterior import Posterior
from tuner.search.steps import Reals
from tuner.support.seeds import derive

Costs = dict[str, Reals]  # by parameter: the log cost of each of its levels


def distribution_of(dimension: Dimension) -> BaseDistribution:
    if dimension.options:
        return CategoricalDistribution(dimension.options)
    low, high = dimension.bounds
    if dimension.is_whole:
        return IntDistribution(int(low), int(high), log=dimension.log)
    return FloatDistribution(low, high, log=dimension.log)


class ThompsonSampler(optuna.samplers.BaseSampler):
    def __init__(self, seen: Observations, seed: int) -> None:
        self._seen, self._space, self._steps, self._seed = seen, seen.space, seen.steps, seed
        self._distributions = {name: distribution_of(each) for name, each in self._space.dimensions.items()}
        self._levels = {
            name: np.array(list(map(scale.to, scale.levels))) for name, scale in self._steps.of.items()
        }
        # By parameter: those that come with some of its choices, and for each choice whether they do.
        self._children: defaultdict[str, list[tuple[str, Reals]]] = defaultdict(list)
        for name, dimension in self._space.dimensions.items():
            for parent, wanted in list(dimension.when.items())[:1]:
                choices = wanted if isinstance(wanted, list) else [wanted]
                comes = np.array([float(level in choices) for level in self._steps.of[parent].levels])
                self._children[parent].append((name, comes))
        self.wants_best_guess = False

    def learn(self, posterior: Posterior, changes: Changes) -> None:
        """Called before the first trial, and after each fit."""
        self._posterior, self._changes = posterior, changes
        self._expected, self._has_guessed = self._costs_of_levels(posterior.effects), False

    def infer_relative_search_space(
        self, study: optuna.Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        return self._distributions

    def sample_independent(
        self, study: optuna.Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """Optuna asks this only for a parameter that `sample_relative` left out, as it does not apply."""
        return self._space.dimensions[param_name].usual

    def sample_relative(
        self, study: optuna.Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Where a proposal is forbidden or not new, the next has more chance in it."""
        seed = derive("propose", self._seed, trial.number)
        source, generator = random.Random(seed), np.random.default_rng(seed)
        if (self.wants_best_guess or source.random() < GUESS_SHARE) and not self._has_guessed:
            self._has_guessed = True  # it is the same until the next fit
            if self._is_new(point := self._best_guess()):
                return point
        for attempt in range(MAX_ATTEMPTS):
            parent = self._first_inside(self._posterior.draw_ranking(generator))
            point = self._improved(parent, self._posterior.draw_effects(generator), source)
            if self._is_new(
                point := self._shaken(point, (attempt / MAX_ATTEMPTS) ** 2, source) if attempt else point
            ):
                break
        return point

    def _best_guess(self) -> Point:
        """The leader with every parameter at its best, less the changes that have not earned their place."""
        leader, effects = self._first_inside(self._posterior.contenders.tolist()), self._posterior.effects
        plain = self._changes.plain_values(leader)

        def choose(name: str, _: Dimension) -> Value:
            best = self._best(name, self._expected)
            return min(
                (plain[name], leader.get(name, best), best),
                key=lambda value: (
                    self._cost(name, value, effects, self._expected)
                    + WORTHWHILE_GAIN * (value != plain[name])
                ),
            )

        return self._changes.earned(self._space.point(choose))

    def _improved(self, parent: Point, effects: Reals, source: random.Random) -> Point:
        """With a few more changes that gain under these effects, and without those that do not."""
        parent = self._without_idle_changes(parent, effects)
        names = list(parent)
        if source.random() < OTHER_KIND_SHARE:
            tuned = self._costs_of_levels(effects)
            for name in _drawn(self._gains(parent, self._space.structural, effects, tuned), 1, source):
                parent = self._changed(parent, {name: self._best(name, tuned)})
                names = [each for each in parent if each not in names]
        costs = self._costs_of_levels(effects, self._expected)
        chosen = _drawn(self._gains(parent, names, effects, costs), source.randint(1, MAX_CHANGES), source)
        return self._changed(
            parent, {name: self._near(name, self._best(name, costs), source) for name in chosen}
        )

    def _without_idle_changes(self, point: Point, effects: Reals) -> Point:
        plain, row = self._changes.plain_values(point), self._steps.row
        for name in names_changed(point, plain):
            plainer = self._changes.with_values(point, {name: plain[name]}, plain)
            if (row(plainer) - row(point)) @ effects < WORTHWHILE_GAIN:
                point = plainer
        return point

    def _changed(self, point: Point, values: Point) -> Point:
        """Parameters that come to apply take the values that are expected to be best."""
        return self._space.point(
            lambda name, _: (
                values.get(name, point[name]) if name in point else self._best(name, self._expected)
            )
        )

    def _shaken(self, point: Point, share: float, source: random.Random) -> Point:
        return self._space.point(
            lambda name, each: (
                point[name] if name in point and source.random() >= share else each.draw(source)
            )
        )

    def _near(self, name: str, level: Value, source: random.Random) -> Value:
        """A range is tried between its levels too."""
        scale = self._steps.of[name]
        return (
            level if scale.dimension.options else scale.value(scale.place(level) + source.uniform(-0.5, 0.5))
        )

    def _costs_of_levels(self, effects: Reals, chosen_by: Costs | None = None) -> Costs:
        """Each with the parameters that come with it: at their best, or at what is best under other costs."""
        costs: Costs = {}
        for name, levels in reversed(self._levels.items()):
            cost = levels @ effects[self._steps.columns[name]]
            for child, comes in self._children.get(name, ()):
                cost += comes * costs[child][(chosen_by or costs)[child].argmin()]
            costs[name] = cost
        return costs

    def _gains(self, point: Point, names: list[str], effects: Reals, costs: Costs) -> dict[str, float]:
        """Of moving each of these parameters to its best level, where that gains."""
        gains = {
            name: self._cost(name, point[name], effects, costs) - min(costs[name])
            for name in names
            if name in point
        }
        return {name: gain for name, gain in gains.items() if gain > 0}

    def _cost(self, name: str, value: Value, effects: Reals, costs: Costs) -> float:
        scale = self._steps.of[name]
        if value in scale.levels:
            return float(costs[name][scale.levels.index(value)])
        return float(scale.to(value) @ effects[self._steps.columns[name]])

    def _best(self, name: str, costs: Costs) -> Value:
        return self._steps.of[name].levels[int(costs[name].argmin())]

    def _first_inside(self, policies: list[int]) -> Point:
        points = filter(None, map(self._seen.points.__getitem__, policies))
        return next(points, None) or allowed_point(self._space, "the space")

    def _is_new(self, point: Point) -> bool:
        return self._space.allows(point) and self._space.render(point) not in self._seen.numbers


def _drawn(gains: dict[str, float], count: int, source: random.Random) -> list[str]:
    """Without replacement, each in proportion to its gain."""
    return sorted(gains, key=lambda name: source.expovariate(gains[name]))[:count]
