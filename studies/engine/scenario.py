"""A scenario: a space, some formulas, and what any policy would cost on each. Here the true answer is known."""

import json
import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from statistics import NormalDist
from typing import Any, cast

import numpy as np

from search_spaces.space import Point, Space
from solver.search import TICKS_PER_SECOND
from studies.engine.virtual import capped
from tuner.families.instance import Instance
from tuner.runs.run import Request
from tuner.support.arguments import PENALTIES
from tuner.support.seeds import derive
from tuner.targets import cutting
from tuner.targets.target import CAPPED, Measurement, Target

CUTTING_EFFORT = 5  # finding a sub-problem takes about so many times its own length
QUANTILES = np.array([NormalDist().inv_cdf((n + 0.5) / 40) for n in range(40)])  # for averaging over seeds

Cost = Callable[[Point, Instance], float]  # the median seconds of a run; infinite if it never ends


@dataclass(frozen=True)
class Solver:
    """What a scenario's runs are of."""

    name: str
    space: Space
    baseline: str
    floor: float  # in seconds


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A run's cost is log-normal about `cost`. A sub-problem's cube holds its wanted length, in microseconds."""

    name: str
    solver: Solver
    formulas: Sequence[Instance]
    cost: Cost
    noise: Callable[[Instance], float]  # the standard deviation of the log cost over seeds
    cutoff: float = math.inf  # in seconds
    has_subproblems: bool = False

    @property
    def space(self) -> Space:
        return self.solver.space

    @property
    def starts(self) -> list[str]:
        """The baseline, then the presets."""
        return list(
            dict.fromkeys([self.solver.baseline, *map(self.space.render, self.space.starts.values())])
        )

    @cached_property
    def point_of(self) -> Callable[[str], Point]:
        @lru_cache(maxsize=4096)
        def locate(policy: str) -> Point:
            if (point := self.space.locate(policy)) is None:
                raise ValueError(f'"{policy}" lies outside the space of {self.name}')
            return point

        return locate

    def seconds(self, policy: str, instance: Instance, seed: int) -> float:
        luck = random.Random(derive(policy, instance.digest, seed)).gauss(0, self.noise(instance))
        return self.cost(self.point_of(policy), instance) * math.exp(luck)

    def measure(self, request: Request) -> Measurement:
        if request.phase != cutting.PHASE:
            return capped(self.seconds(request.policy, request.instance, request.seed), request.cap)
        wanted, whole = (
            request.cap / TICKS_PER_SECOND,
            self.cost(self.point_of(self.starts[0]), request.instance),
        )
        cube = [] if whole < wanted else [round(1e6 * wanted), request.seed] if self.has_subproblems else None
        return Measurement(CAPPED, request.cap, min(CUTTING_EFFORT * wanted, whole), detail=json.dumps(cube))

    def score(self, policy: str, formulas: Sequence[Instance], objective: str) -> float:
        """The true mean cost by this objective, over all seeds."""
        costs = np.array(
            [
                self.cost(self.point_of(policy), each) * np.exp(self.noise(each) * QUANTILES)
                for each in formulas
            ]
        )
        costs = np.where(costs < self.cutoff, costs, PENALTIES[objective] * self.cutoff) + self.solver.floor
        return float(np.exp(np.log(costs).mean()) if objective == "geomean" else costs.mean())

    @property
    def target(self) -> Target:
        return cast(Target, _SimulatedTarget(self.solver))


def wanted_seconds(subproblem: Instance) -> float:
    return subproblem.cube[0] / 1e6


def make_instances(names: int | Sequence[str], prefix: str = "") -> list[Instance]:
    """Formulas that have no file, by their names or their number."""
    labels = [f"{prefix}{name}" for name in (range(names) if isinstance(names, int) else names)]
    return [Instance(label, Path(), label.replace("+", " "), 0, 0) for label in labels]


@dataclass(frozen=True)
class _SimulatedTarget:
    """What a study asks of a `Target`, but for its runs. Costs are seconds."""

    solver: Solver
    name = "simulated"
    revision = version = ""
    per_second = 1.0

    @property
    def is_builtin(self) -> bool:
        return self.solver.name == "builtin"

    @property
    def floor(self) -> float:
        return self.solver.floor

    def policy(self, text: str) -> str:
        return self.solver.baseline if text == "default" else text

    def space(self, name: str | Path | None) -> Space:
        return self.solver.space

    def stored_space(self, definition: Mapping[str, Any], place: str) -> Space:
        return self.solver.space
