"""Dense tables of real runs: every policy on every formula of a family, with the same seeds.

Whole studies are replayed on a table in a moment, with its policies as their space. So a rule for racing, choosing or
testing can be judged on hundreds of studies, by what they deliver on designs that they never had.
"""

import argparse
import math
import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from studies.engine.made_up import made_up, make_space
from studies.engine.ours import simulate_study
from studies.engine.scenario import make_instances
from studies.engine.virtual import capped
from studies.engine.yardstick.families import FAMILIES
from studies.engine.yardstick.runs import KeptRuns
from studies.support.common import geomean, output_folder, publish
from tuner.families.instance import Instance
from tuner.families.split import spread_split
from tuner.runs.run import Request
from tuner.targets.target import Measurement

TABLES = Path(__file__).absolute().parent / "tables"


def policies_of(runs: KeptRuns, changed: int) -> Iterator[tuple[str, str]]:
    """The presets by name, and then so many nameless ones, each a preset with two parameters drawn anew."""
    yield from runs.presets.items()
    space, source = runs.target.space(None), random.Random(0)
    for _ in range(changed):
        start = source.choice(list(space.starts.values()))
        kept = dict(source.sample(sorted(start.items()), len(start) - 2))
        point = space.point(lambda name, each, kept=kept: kept.get(name, each.draw(source)))  # type: ignore[misc]
        yield "", space.render(point)


def record(runs: KeptRuns, changed: int, seeds: int) -> pd.DataFrame:
    formulas = runs.family.formulas
    designs = {each.unit: each.name for each in formulas}
    rows = [
        (name, policy, formula.name, designs[formula.unit], seed, *runs.seconds(policy, formula, seed))
        for (name, policy), formula, seed in product(
            policies_of(runs, changed), formulas, range(1, 1 + seeds)
        )
    ]
    return pd.DataFrame(rows, columns=["preset", "policy", "formula", "design", "seed", "seconds", "solved"])


class Table:
    """Its policies are known by their places. The first is the baseline."""

    def __init__(self, runs: pd.DataFrame) -> None:
        runs = runs.assign(number=pd.factorize(runs["policy"])[0])
        self._presets = runs.dropna(subset="preset")["number"].unique().tolist()
        self._count, designs = int(runs["number"].max()) + 1, dict(runs[["formula", "design"]].to_numpy())
        self.formulas = [replace(each, group=designs[each.name]) for each in make_instances(list(designs))]
        cells = runs.assign(cost=runs["seconds"] * np.where(runs["solved"], 1, 2)).groupby(
            ["number", "formula"]
        )
        self._seconds = {key: np.where(each["solved"], each["seconds"], math.inf) for key, each in cells}
        self._costs = {key: geomean(each["cost"]) for key, each in cells}

    def cost(self, policy: int, formulas: list[Instance]) -> float:
        return geomean(self._costs[policy, each.name] for each in formulas)

    def replay(self, budget: int, seed: int) -> dict[str, float]:
        """A study with the time for so many runs of the preset that is best on its formulas."""
        split = spread_split(self.formulas, (), (), -1 - seed)
        preset = min(self._presets, key=lambda each: self.cost(each, split.train))
        space = make_space(
            {"policy": {"choices": list(range(self._count)), "default": 0}},
            {f"preset-{each}": {"policy": each} for each in self._presets[1:]},
        )
        scenario, seeds = (
            made_up(space, lambda *_: math.nan, 0, split.train),
            defaultdict[str, dict[int, int]](dict),
        )

        def measure(request: Request) -> Measurement:
            """A formula's recorded seeds take turns to stand for those that are asked for."""
            name, policy = request.instance.name, scenario.point_of(request.policy)["policy"]
            recorded, turn = (
                self._seconds[policy, name],
                seeds[name].setdefault(request.seed, len(seeds[name])),
            )
            return capped(float(recorded[(turn + seed) % len(recorded)]), request.cap)

        time = budget * np.mean([self._costs[preset, each.name] for each in split.train])
        policy = simulate_study(scenario, time=float(time), seed=seed, measure=measure).outcome.policy
        delivered = self.cost(int(scenario.point_of(policy)["policy"]), split.test)
        return {
            "over default": self.cost(0, split.test) / delivered,
            "over preset": self.cost(preset, split.test) / delivered,
            "over the best": min(self.cost(each, split.test) for each in range(self._count)) / delivered,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--record", nargs="+", choices=FAMILIES, default=[], metavar="FAMILY", help="and no replay"
    )
    parser.add_argument("--changed", type=int, default=0, help="policies to record beside the presets")
    parser.add_argument("--seeds", type=int, default=4, help="to record")
    parser.add_argument("--runs", type=int, nargs="+", default=[12, 100, 300], help="the budgets to replay")
    parser.add_argument("--studies", type=int, default=30, help="to replay on each table, with each budget")
    given = parser.parse_args()
    for name in given.record:
        table = record(KeptRuns(FAMILIES[name]), given.changed, given.seeds)
        table.to_csv(TABLES / f"{name}.csv.xz", index=False, float_format="%.4g")
    if not given.record:
        tables = {path.name.partition(".")[0]: Table(pd.read_csv(path)) for path in sorted(TABLES.iterdir())}
        rows = [
            {"runs": budget, "table": name, **tables[name].replay(budget, seed)}
            for budget, name, seed in product(given.runs, tables, range(given.studies))
        ]
        means = pd.DataFrame(rows).groupby(["runs", "table"]).agg(geomean).reset_index()
        publish(means, output_folder(__file__) / "replayed.csv", "Delivered on unseen designs")


if __name__ == "__main__":
    main()
