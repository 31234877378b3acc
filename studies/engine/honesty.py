"""Whether the engine is fooled, in whole studies on made-up costs. Each case is one way in which tuners are."""

import argparse
import math
import random
from collections.abc import Callable
from statistics import fmean

import pandas as pd

from search_spaces.space import Point
from studies.engine.made_up import MODES, brittle, hidden_kind, made_up, make_space, no_gain, planted_gain
from studies.engine.ours import simulate_study
from studies.engine.scenario import make_instances
from studies.support.common import output_folder, publish
from tuner.families.instance import Instance

SECONDS = 300  # a run takes about one


def false_gain(seed: int, formulas: int = 24, objective: str = "geomean") -> bool:
    study = simulate_study(no_gain(seed, formulas), trials=8, seed=seed, objective=objective)
    return study.outcome.verdict == "improved"


def uneven_gain(seed: int, trivial: int = 0) -> bool:
    """Eight held-out files gain from 1× to 50×, and none loses; some are too easy to show it. True if `improved`."""
    source, held_out = random.Random(seed), make_instances(8, "test")
    gains = [1.0, *(50 ** (source.random() ** 2) for _ in range(6)), 50.0]
    if trivial:
        gains = [*[1.0] * trivial, *(source.uniform(2, 6) for _ in range(7 - trivial)), 50.0]

    def cost(point: Point, instance: Instance) -> float:
        place = held_out.index(instance) if instance in held_out else None
        if place is not None and place < trivial:
            return 1e-4
        return 0.3 if point["mode"] == "plain" else 0.3 / (2 if place is None else gains[place])

    study = simulate_study(made_up(make_space(MODES), cost, 0.2, 16), trials=2, seed=seed, test=held_out)
    return study.outcome.verdict == "improved"


def brittle_wins(seed: int, objective: str) -> bool:
    return (
        "brittle"
        in simulate_study(
            brittle(seed), time=SECONDS, seed=seed, objective=objective, cutoff=30
        ).outcome.policy
    )


def finds_planted_gain(seed: int) -> bool:
    return "--gain=1" in simulate_study(planted_gain(seed), time=SECONDS, seed=seed).outcome.policy


def share_of_hidden_gain(seed: int) -> float:
    scenario = hidden_kind(seed)
    winner = simulate_study(scenario, time=2 * SECONDS, seed=seed).outcome.policy
    return math.log(
        scenario.score("", scenario.formulas, "geomean")
        / scenario.score(winner, scenario.formulas, "geomean")
    )


CASES: dict[str, Callable[[int], float]] = {
    "falsely improved, 8 held out": false_gain,
    "falsely improved, 6 held out": lambda seed: false_gain(seed, 18),
    "falsely improved, PAR2": lambda seed: false_gain(seed, objective="par2"),
    "improved, gains from 1× to 50×": uneven_gain,
    "improved, half the files trivial": lambda seed: uneven_gain(seed, 4),
    "the brittle policy is delivered, PAR2": lambda seed: brittle_wins(seed, "par2"),
    "the brittle policy is delivered, PAR10": lambda seed: brittle_wins(seed, "par10"),
    "a planted 1.2× is delivered": finds_planted_gain,
    "40 parameters: share of the possible log gain": share_of_hidden_gain,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help="of each case")
    parser.add_argument(
        "--first-seed", type=int, default=10_000, help="the engine was developed on seeds below this"
    )
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.studies)
    table = pd.DataFrame(
        [(name, fmean(map(case, seeds))) for name, case in CASES.items()], columns=["case", "mean"]
    )
    publish(table, output_folder(__file__) / "summary.csv", "Made-up costs")


if __name__ == "__main__":
    main()
