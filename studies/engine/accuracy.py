"""How far each scenario's surrogate can be trusted, and how much it holds beyond the best preset.

With --family, the winners of a few simulated studies also run on the real formulas that those studies never had.
"""

import argparse
import math
from statistics import median

import pandas as pd

from search_spaces.space import Point, Value
from solver.io.memory import available_memory
from studies.engine.benchmark import AT_HAND, BUDGETS, SIZES
from studies.engine.scenario import Scenario
from studies.engine.simulate import search, sides, tasks
from studies.engine.surrogate import fitted, load_scenario, scenario_folder
from studies.engine.table import read_runs
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import Ledger
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.runs.instance_cache import InstanceCache
from tuner.runs.run import Request
from tuner.search.steps import Steps
from tuner.support.seeds import derive
from tuner.targets.loading import load_target

SAMPLE = 20  # formulas on which the best policy is looked for


def headroom(scenario: Scenario) -> float:
    """Over the best start, the gain of the best policy that changing one parameter at a time leads to from any."""
    space, formulas = scenario.space, scenario.formulas[:: math.ceil(len(scenario.formulas) / SAMPLE)]
    levels = {name: scale.levels for name, scale in Steps(space).of.items()}

    def cost(point: Point) -> float:
        return scenario.score(space.render(point), formulas, "geomean")

    def changed(point: Point, name: str, value: Value) -> Point:
        return space.point(lambda key, each: value if key == name else point.get(key, each.usual))

    def descended(point: Point) -> Point:
        for name in 2 * list(levels):
            if name in point:
                point = min(
                    (point, *filter(space.allows, (changed(point, name, x) for x in levels[name]))), key=cost
                )
        return point

    starts = sorted(map(scenario.point_of, scenario.starts), key=cost)
    return cost(starts[0]) / min(cost(descended(start)) for start in starts[:2])


def describe(name: str) -> dict[str, object]:
    scenario, folder = load_scenario(name, quirks=False), scenario_folder(name)
    fit, runs, baseline = fitted(folder)[1], read_runs(folder, scenario.space), scenario.starts[0]
    own = runs[(runs["policy"] == baseline) & ~runs["instance"].str.contains(" #")]
    recorded = geomean((own["seconds"] + scenario.solver.floor).groupby(own["instance"]).apply(geomean))
    return {
        "scenario": scenario.name,
        "formulas": len(scenario.formulas),
        **{key: value for key, value in vars(fit).items() if not isinstance(value, dict)},
        "noise": median(fit.noise.values()),
        "baseline_over_recorded": scenario.score(baseline, scenario.formulas, "geomean") / recorded,
        "headroom": headroom(scenario),
    }


def real_gains(name: str, family: str, winners: int, seeds: int) -> pd.DataFrame:
    """Each winner's speed-up by the surrogate, and on real runs with new seeds."""
    scenario = load_scenario(name)
    target = load_target(scenario.solver.name, None, True)
    target.start()
    real, cache = (
        {each.name: each for each in load_family(family).instances},
        InstanceCache(target, available_memory()),
    )
    ledger, cap = Ledger(output_folder(__file__) / "runs.jsonl"), scenario.cutoff * target.per_second

    def cost(policy: str, formula: Instance, seed: int) -> float:
        def make() -> dict[str, float]:
            work = cache.run(
                Request(policy, formula, derive("accuracy", seed), cap, "test"), formula.read, bool
            )
            assert work
            return {"cost": min(work.measurement.cost, cap) + target.floor}

        return float(ledger.run((target.revision, policy, formula.digest, seed), make)["cost"])

    rows = []
    for size, time in zip(SIZES, BUDGETS[name], strict=True):
        for task in tasks(scenario, "geomean", time, 1, winners):
            found = search(name, "ours", task)
            pairs = [
                (real[each.name], seed) for each in sides(scenario, task.seed)[1] for seed in range(seeds)
            ]
            gain = geomean(cost(scenario.starts[0], *pair) / cost(found["winner"], *pair) for pair in pairs)
            rows.append({"size": size, "seed": task.seed, "simulated": found["speedup"], "real": gain})
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=AT_HAND)
    parser.add_argument("--family", help="the real formulas of the one scenario that is given")
    parser.add_argument("--winners", type=int, default=3, help="at each budget")
    parser.add_argument("--seeds", type=int, default=2, help="of real runs on each formula")
    given, folder = parser.parse_args(), output_folder(__file__)
    if not given.family:
        publish(pd.DataFrame(map(describe, given.scenarios)), folder / "surrogates.csv", "The surrogates")
    elif len(given.scenarios) == 1 and (name := given.scenarios[0]) in BUDGETS:
        publish(
            real_gains(name, given.family, given.winners, given.seeds), folder / f"{name}.csv", "Speed-ups"
        )
    else:
        parser.error("--family needs one of the shipped scenarios")


if __name__ == "__main__":
    main()
