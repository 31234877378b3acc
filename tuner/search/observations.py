"""The search's data: its policies and instances, each with a number, and its runs as arrays over those."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from search_spaces.space import Point, Space
from tuner.evaluation.objective import Objective
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.search.constants import CAP_GROWTH
from tuner.search.steps import Numbers, Reals, Steps


@dataclass(frozen=True, eq=False)
class Runs:
    """The runs as a table: each array is a column, with an entry for each run."""

    policies: Numbers
    instances: Numbers
    log_costs: Reals
    is_censored: NDArray[np.bool_]  # whether the run was stopped, so that its true cost is higher
    shape: tuple[int, int]  # how many policies and instances there are

    def by_cell(self, values: Reals) -> Reals:
        """The sums for each policy on each instance."""
        cells = self.policies * self.shape[1] + self.instances
        return np.bincount(cells, values, math.prod(self.shape)).reshape(self.shape).astype(float)

    def mean_by_instance(self, values: Reals) -> Reals:
        """0 for an instance with no runs."""
        counts = np.bincount(self.instances, minlength=self.shape[1])
        return np.asarray(np.bincount(self.instances, values, self.shape[1]) / np.maximum(counts, 1))


class Observations:
    def __init__(self, space: Space, instances: Sequence[Instance], objective: Objective) -> None:
        self.space, self.steps, self.instances, self.objective = space, Steps(space), instances, objective
        self.policies: list[str] = []
        self.points: list[Point | None] = []  # None for a policy that lies outside the space
        self.numbers: dict[str, int] = {}  # of the policies
        self.places = {each.digest: place for place, each in enumerate(instances)}
        self.is_whole = np.array([not each.cube for each in instances])
        self.groups = np.unique([each.whole.unit for each in instances], return_inverse=True)[1]
        self.is_tried, self.is_solved = np.zeros((2, len(instances)), bool)
        self.told = 0  # how many runs have been added
        self._rows = np.zeros((1, self.steps.count), np.float32)
        self._least = np.full(len(instances), math.inf)  # the log cost of each instance's cheapest solved run
        # Keyed by policy, instance and seed. A row holds the policy, the instance, the log cost, a pessimistic
        # log cost for a capped run, and whether the run is censored.
        self._runs: dict[tuple[int, int, int], tuple[int, int, float, float, bool]] = {}

    def number(self, policy: str, point: Point | None = None) -> int:
        """A policy that is new gets the next. Giving its point saves finding it."""
        if policy not in self.numbers:
            point = point or self.space.locate(policy)
            number = self.numbers[policy] = len(self.policies)
            self.policies.append(policy)
            self.points.append(point)
            if number == len(self._rows):
                self._rows = np.vstack([self._rows, self._rows])
            self._rows[number] = self.steps.row(point or {})
        return self.numbers[policy]

    def add(self, run: Run) -> None:
        """A repeat under a higher cap takes the place of the capped run. A failure counts as a timeout."""
        objective, policy, place = self.objective, self.number(run.policy), self.places[run.digest]
        cost, pessimistic = (math.log(objective.value(run, overshoot)) for overshoot in (1, CAP_GROWTH))
        self._runs[policy, place, run.seed] = (policy, place, cost, pessimistic, not run.solved)
        self._least[place] = min(self._least[place], cost if run.solved else math.inf)
        self.is_tried[place] = True
        self.is_solved[place] |= run.solved
        self.told += 1

    @property
    def rows(self) -> Reals:
        """The steps of each policy."""
        return self._rows[: len(self.policies)].astype(float)

    def runs(self, unsound: Collection[int]) -> Runs:
        """Those on instances that some policy has solved. The runs of an unsound policy count as failures.

        Timeouts dominate PAR. So under it, a capped run counts as several times its cap if another policy solved
        the instance within that cap.
        """
        table = np.array([each for each in self._runs.values() if self.is_solved[each[1]]]).reshape(-1, 5)
        policies, instances = table[:, :2].T.astype(np.intp)
        failed = np.isin(policies, list(unsound))
        is_pessimistic = (table[:, 2] > self._least[instances]) & (not self.objective.is_geometric)
        log_costs = np.where(is_pessimistic, table[:, 3], table[:, 2]) + failed * math.log(CAP_GROWTH)
        is_censored = failed | (table[:, 4] > 0)
        return Runs(policies, instances, log_costs, is_censored, (len(self.policies), len(self.instances)))
