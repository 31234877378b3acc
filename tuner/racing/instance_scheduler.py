"""Which instance each run of a screening is made on, and with what cap."""

import math
import statistics
from collections import Counter

from tuner.evaluation.objective import Objective
from tuner.racing.constants import FIRST_SCREENED, NEW_INSTANCE_CAP, RUNS_PER_INSTANCE, TRIVIAL_FLOORS
from tuner.racing.race import cap_for


class InstanceScheduler:
    """Instances are known by their numbers. Few are used at first, since one tells nothing until it has two runs."""

    def __init__(self, count: int, objective: Objective) -> None:
        self.expected: dict[int, float] = {}  # the best guess's cost on each that has a finished run
        self.solved: set[int] = set()
        self.runs = Counter[int]()  # those under way included
        self._count, self._objective = count, objective

    def next_run(self, noise: float) -> tuple[int, float]:
        """An instance and a cap. Trivial and unsolved instances are passed over, and expensive ones used less."""
        solved = {number: cost for number, cost in self.expected.items() if number in self.solved}
        useful = {
            number: cost for number, cost in solved.items() if cost >= TRIVIAL_FLOORS * self._objective.floor
        }
        costs, cutoff = useful or solved, self._objective.cutoff
        typical = statistics.median(costs.values()) if costs else math.inf
        unused = next((number for number in range(self._count) if number not in self.runs), None)
        awaited = len(self.runs.keys() - self.expected.keys())
        wanted = max(FIRST_SCREENED, self.runs.total() / RUNS_PER_INSTANCE)
        if unused is not None and (len(useful) + awaited < wanted or not costs):
            number, cap = unused, min(NEW_INSTANCE_CAP * typical, cutoff) if useful else cutoff
        elif costs:
            number = min(costs, key=lambda each: self.runs[each] * max(costs[each] / typical, 1))
            cap = cap_for(costs[number], noise, self._objective)
        else:
            number, cap = min(self.runs, key=self.runs.__getitem__), cutoff
        self.runs[number] += 1
        return number, cap
