"""Whether the report's landscape is true: how often its bands hold the curve, in studies where that is known."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean

import pandas as pd

from search_spaces.space import Point
from studies.engine.made_up import few_parameters, gains_by_design, hidden_kind
from studies.engine.ours import simulate_study
from studies.engine.scenario import Scenario
from studies.support.common import output_folder, publish
from tuner.explaining.landscape import Level

MADE_UP: dict[str, Callable[[int], Scenario]] = {
    "40 parameters": hidden_kind,
    "gains that differ by design": gains_by_design,
    "three switches": partial(few_parameters, ranged=False),
    "a range and two switches": partial(few_parameters, ranged=True),
}
IDLE_SPREAD = 1.01  # a parameter whose true curve varies less has no effect


def checked_levels(scenario: Scenario, time: float, seed: int) -> pd.DataFrame:
    """A study's landscape, with the true speed-up of each level on the training formulas."""
    study = simulate_study(scenario, time=time, seed=seed, cutoff=min(scenario.cutoff, time / 10))
    searched_on = set(study.outcome.train) - set(study.outcome.validation)
    train = [each for each in scenario.formulas if each.name in searched_on]
    [search] = [record["data"] for record in study.records if record["type"] == "search"]
    winner = scenario.score(study.search_winner, train, "geomean")

    def truth(level: Level) -> float:
        point: Point = scenario.point_of(level.policy) | {level.parameter: level.value}
        return winner / scenario.score(scenario.space.render(point), train, "geomean")

    table = pd.DataFrame(search["landscape"])
    return table.assign(truth=[truth(Level(**each)) for each in search["landscape"]], seed=seed)


def summary(levels: pd.DataFrame) -> dict[str, float]:
    levels = levels.dropna(subset="speedup")  # the untested
    curves = levels.groupby(["seed", "parameter"])
    spreads = curves[["truth", "speedup"]].max() / curves[["truth", "speedup"]].min()
    idle, matters = spreads["truth"] < IDLE_SPREAD, curves["matters"].first()
    levels = levels[levels["speedup_low"] < levels["speedup_high"]]  # the winner itself is at 1 by definition
    return {
        "levels": len(levels),
        "in the band": fmean(levels["truth"].between(levels["speedup_low"], levels["speedup_high"])),
        "band's width": (levels["speedup_high"] / levels["speedup_low"]).median(),
        "idle curves": idle.sum(),
        "said to matter": matters[idle].mean(),
        "their drawn spread": spreads["speedup"][idle].median(),
    }


def rows(seeds: int, share: float) -> Iterator[dict[str, object]]:
    for name, make in MADE_UP.items():
        made_up = (checked_levels(make(seed), 300 * share, seed) for seed in range(seeds))
        yield {"scenario": name, **summary(pd.concat(made_up))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--share", type=float, default=3, help="of the time for 300 runs")
    given = parser.parse_args()
    publish(
        pd.DataFrame(rows(given.seeds, given.share)), output_folder(__file__) / "summary.csv", "95% bands"
    )


if __name__ == "__main__":
    main()
