"""Records a scenario: real runs of many policies on one family. A second call adds to the table.

The baseline and the presets run on every formula. After them, each policy is drawn from the whole space, from near
a preset, or from near those that a forest expects to do best, and runs on a few formulas. Some runs are repeated
with another seed, for the noise. A run is stopped at a multiple of what the presets take on its formula.
"""

import argparse
import math
import random
import statistics
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.ensemble import ExtraTreesRegressor

from search_spaces.space import Dimension, Point, Value
from solver.io.memory import available_memory
from solver.search import TICKS_PER_SECOND
from studies.engine.table import RUNS, SHIPPED, Solver, as_numbers, read_runs, write_runs, write_solver
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.runs.instance_cache import InstanceCache
from tuner.runs.run import Request
from tuner.support.seeds import derive
from tuner.targets import cutting
from tuner.targets.loading import load_target
from tuner.targets.target import SOLVED

ANYWHERE, NEAR_PRESET = 0.15, 0.3  # shares of the policies; the rest are near the best
FORMULAS_PER_POLICY, REPEATED = 2, 0.12  # the second is the share of runs that get another seed
MOST_CHANGES, CANDIDATES, ELITE, POLICIES_PER_FIT = 8, 6, 20, 50
CAP_FACTOR = 4  # times the presets' median on that formula


class Recording:
    def __init__(self, given: argparse.Namespace) -> None:
        self.target = target = load_target(given.solver, None, True)
        self.space, self.folder, self.cutoff = (
            target.space(None),
            given.out or SHIPPED / given.name,
            given.cutoff,
        )
        baseline = target.policy("minisat-2.2" if target.is_builtin else "default")
        self.starts = [self.space.locate(baseline) or {}, *self.space.starts.values()]
        target.start()
        floor = target.floor / target.per_second
        write_solver(self.folder, Solver(target.name, self.space, baseline, floor))
        earlier = (self.folder / RUNS).exists()
        self.rows: list[dict[str, Any]] = (
            read_runs(self.folder, self.space).to_dict("records") if earlier else []
        )
        self.source, self._cache = random.Random(len(self.rows)), InstanceCache(target, available_memory())
        self.usual: dict[str, float] = {}  # by instance: the presets' median seconds

    def run(self, point: Point, instance: Instance, cap: float) -> float:
        seed, per_second = derive("record", len(self.rows)), self.target.per_second
        request = Request(self.space.render(point), instance, seed, cap * per_second, "record")
        work = self._cache.run(request, instance.read, bool)
        assert work
        solved = work.measurement.status in SOLVED and work.measurement.cost < request.cap
        seconds = float(f"{work.measurement.cost / per_second if solved else cap:.4g}")
        self.rows.append(
            {
                "point": point,
                "instance": instance.name,
                "seed": seed,
                "seconds": seconds,
                "censored": not solved,
            }
        )
        return seconds

    def subproblem(self, formula: Instance, seconds: float) -> list[Instance]:
        request = Request(cutting.TASK, formula, 1, seconds * TICKS_PER_SECOND, cutting.PHASE)
        work = self._cache.run(request, formula.read, bool)
        cube = work and cutting.cube_in(work.measurement.detail)
        return [formula.restricted(cube)] if cube else []

    def run_starts(self, instance: Instance) -> None:
        known = [row["seconds"] for row in self.rows if row["instance"] == instance.name][: len(self.starts)]
        known += [self.run(point, instance, self.cutoff) for point in self.starts[len(known) :]]
        self.usual[instance.name] = statistics.median(known)

    def near(self, point: Point) -> Point:
        changed = self.source.sample(list(point), self.source.randint(1, min(MOST_CHANGES, len(point))))

        def choose(name: str, dimension: Dimension) -> Value:
            if name in point and name not in changed:
                return point[name]
            if name in point and not dimension.options and self.source.random() < 0.5:
                return dimension.near(point[name], self.source)
            return dimension.draw(self.source)

        return self.space.point(choose)

    def next_policies(self) -> Iterator[Point]:
        source, rows = self.source, [row for row in self.rows if row["instance"] in self.usual]
        inputs = as_numbers(self.space, [row["point"] for row in rows])
        costs = [math.log((row["seconds"] + 1e-4) / (self.usual[row["instance"]] + 1e-4)) for row in rows]
        forest = ExtraTreesRegressor(30, min_samples_leaf=5, max_features=0.5, random_state=0)
        forest.fit(np.nan_to_num(inputs, nan=-9), costs)

        def best(points: list[Point]) -> list[Point]:
            expected = forest.predict(np.nan_to_num(as_numbers(self.space, points), nan=-9))
            return [points[place] for place in np.argsort(expected)]

        elite = best(list({tuple(row["point"].items()): row["point"] for row in rows}.values()))[:ELITE]
        for _ in range(POLICIES_PER_FIT):
            if (lot := source.random()) < ANYWHERE:
                yield self.space.point(lambda _, dimension: dimension.draw(source))
            elif lot < ANYWHERE + NEAR_PRESET:
                yield self.near(source.choice(self.starts))
            else:
                yield best([self.near(source.choice(elite)) for _ in range(CANDIDATES)])[0]

    def run_policy(self, point: Point, formulas: list[Instance], parts: list[Instance]) -> None:
        for instance in [
            *self.source.sample(formulas, FORMULAS_PER_POLICY),
            *self.source.sample(parts, bool(parts)),
        ]:
            for _ in range(1 + (self.source.random() < REPEATED)):
                self.run(point, instance, min(self.cutoff, CAP_FACTOR * self.usual[instance.name] + 0.02))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="of the scenario")
    parser.add_argument("--family", required=True)
    parser.add_argument("--solver", default="builtin")
    parser.add_argument("--formulas", type=int, default=45, help="the most to take from the family")
    parser.add_argument("--cutoff", type=float, default=3.0, help="seconds")
    parser.add_argument("--subproblems", type=float, help="also record a sub-problem of so many seconds each")
    parser.add_argument("--runs", type=int, default=3000, help="in the table, at which recording stops")
    parser.add_argument("--minutes", type=float, default=math.inf, help="after which it stops in any case")
    parser.add_argument("--out", type=Path, help="the scenario's folder; by default among the shipped ones")
    given = parser.parse_args()
    end, recording = time.monotonic() + 60 * given.minutes, Recording(given)
    formulas = sorted(load_family(given.family).instances, key=lambda each: each.digest)[: given.formulas]
    parts = [
        part
        for each in formulas
        if given.subproblems
        for part in recording.subproblem(each, given.subproblems)
    ]
    with suppress(KeyboardInterrupt):
        for instance in (*formulas, *parts):
            recording.run_starts(instance)
        while len(recording.rows) < given.runs and time.monotonic() < end:
            for point in filter(recording.space.allows, recording.next_policies()):
                recording.run_policy(point, formulas, parts)
            write_runs(recording.folder, recording.space, recording.rows)
    write_runs(recording.folder, recording.space, recording.rows)
    print(f"{recording.folder}: {len(recording.rows)} runs on {len(formulas) + len(parts)} instances")


if __name__ == "__main__":
    main()
