"""What every tuner is given, and what it hands back."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from search_spaces.space import Point
from studies.engine.scenario import Scenario
from tuner.families.instance import Instance
from tuner.support.arguments import PENALTIES
from tuner.support.seeds import derive


@dataclass(frozen=True)
class Task:
    scenario: Scenario
    formulas: Sequence[Instance]
    objective: str
    time: float
    workers: int
    seed: int

    @property
    def starts(self) -> list[Point]:
        return list(map(self.scenario.point_of, self.scenario.starts))

    @property
    def penalty(self) -> float:
        """An unsolved run counts as so many cutoffs."""
        return PENALTIES[self.objective]

    def run(self, point: Point, formula: int, seed: int, cap: float = math.inf) -> tuple[float, bool]:
        """The seconds that it takes, and whether it was solved."""
        scenario, cap = self.scenario, min(cap, self.scenario.cutoff)
        seconds = scenario.seconds(
            scenario.space.render(point), self.formulas[formula], derive(self.seed, seed)
        )
        return min(seconds, cap), seconds < cap

    def point(self, values: dict[str, Any]) -> Point:
        """From values as another program spells them."""
        return self.scenario.space.point(
            lambda name, each: (
                each.options[int(values[name])] if each.options else each.tidy(float(values[name]))
            )
        )

    def spelled(self, point: Point) -> dict[str, Any]:
        """For another program, which knows a choice by its place."""
        dimensions = self.scenario.space.dimensions
        return {
            name: dimensions[name].options.index(value) if dimensions[name].options else value
            for name, value in point.items()
        }

    @property
    def dimensions(self) -> list[dict[str, Any]]:
        """The space, for another program."""
        space = self.scenario.space
        if "forbidden" in space.extras or any(each.condition for each in space.dimensions.values()):
            raise SystemExit(
                "error: irace and SMAC3 are not yet told of expressions or forbidden combinations."
            )
        return [
            {
                "name": name,
                "choices": len(each.options),
                "ordered": each.ordered,
                "range": None if each.options else each.bounds,
                "whole": each.is_whole,
                "log": each.log,
                "default": self.spelled({name: self.starts[0].get(name, each.usual)})[name],
                "when": {
                    parent: [
                        self.spelled({parent: x})[parent]
                        for x in (wanted if isinstance(wanted, list) else [wanted])
                    ]
                    for parent, wanted in each.when.items()
                },
            }
            for name, each in space.dimensions.items()
        ]


@dataclass(frozen=True)
class Found:
    winner: str
    delivered: str  # the baseline, where the tuner's own test kept that
    busy: float  # the workers' share of the time in runs
    search_share: float  # and in runs of the search
    runs: int
    engine_seconds: float = 0.0  # where they are charged


Job = tuple[float, Callable[[], None]]  # a run's seconds, and what tells its result


def keep_busy(task: Task, ask: Callable[[], Job], best: Callable[[], Point]) -> Found:
    """Ask for a run whenever a worker is free, and tell its result when it ends."""
    numbers, now, runs = count(), 0.0, 0
    running: list[tuple[float, int, Callable[[], None]]] = []
    while True:
        while len(running) < task.workers:
            seconds, tell = ask()
            heapq.heappush(running, (now + seconds, next(numbers), tell))
        now, _, tell = heapq.heappop(running)
        if now > task.time:
            winner = task.scenario.space.render(best())
            return Found(winner, winner, 1.0, 1.0, runs)
        tell()
        runs += 1
