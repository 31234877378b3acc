"""Whether the engine is fooled, in whole studies on made-up costs. Each case is one way in which tuners are."""

import argparse
import math
import random
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import pandas as pd

from search_spaces.space import Point
from studies.engine.made_up import (
    IDLE,
    MODES,
    brittle,
    gains_by_design,
    hidden_kind,
    made_up,
    make_space,
    no_gain,
    planted_gain,
)
from studies.engine.ours import simulate_study
from studies.engine.scenario import make_instances
from studies.support.common import output_folder, publish
from tuner.families.instance import Instance

SECONDS = 300  # a run takes about one


def false_gain(seed: int, formulas: int = 24, objective: str = "geomean") -> bool:
    study = simulate_study(no_gain(seed, formulas), trials=8, seed=seed, objective=objective)
    return study.outcome.verdict == "improved"


def false_gain_in_any_extension(seed: int, extensions: int = 5) -> bool:
    scenario = no_gain(seed, 24)
    with TemporaryDirectory() as folder:
        studies = (
            simulate_study(scenario, time=100 * (1 + n), seed=seed, folder=Path(folder))
            for n in range(1 + extensions)
        )
        return any(study.outcome.verdict == "improved" for study in studies)


def needless_change(seed: int) -> bool:
    return simulate_study(no_gain(seed, 24), time=SECONDS, seed=seed).outcome.verdict != "kept-baseline"


def long_runs_win(seed: int) -> bool:
    """One start halves the fifth of the formulas that take seconds. The other is 3× faster on the trivial rest."""

    def cost(point: Point, instance: Instance) -> float:
        is_long = int(instance.name) % 5 == 0
        return (3 if is_long else 0.03) / {("long", True): 2, ("trivial", False): 3}.get(
            (str(point["mode"]), is_long), 1
        )

    modes = ("trivial", "long")
    space = make_space(
        {"mode": {"choices": ["plain", *modes], "default": "plain"}} | IDLE,
        {each: {"mode": each} for each in modes},
    )
    return "long" in simulate_study(made_up(space, cost, 0.2, 60), time=SECONDS, seed=seed).outcome.policy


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


def uneven_changes(seed: int) -> float:
    return sum(
        each != "--x0=1"
        for each in simulate_study(gains_by_design(seed), time=2 * SECONDS, seed=seed).outcome.policy.split()
    )


CASES: dict[str, Callable[[int], float]] = {
    "falsely improved, 8 held out": false_gain,
    "falsely improved, 6 held out": lambda seed: false_gain(seed, 18),
    "falsely improved, PAR2": lambda seed: false_gain(seed, objective="par2"),
    "falsely improved at first or in five extensions": false_gain_in_any_extension,
    "nothing to gain, yet improved or likely": needless_change,
    "halving long runs beats shaving trivial ones": long_runs_win,
    "improved, gains from 1× to 50×": uneven_gain,
    "improved, half the files trivial": lambda seed: uneven_gain(seed, 4),
    "the brittle policy is delivered, PAR2": lambda seed: brittle_wins(seed, "par2"),
    "the brittle policy is delivered, PAR10": lambda seed: brittle_wins(seed, "par10"),
    "a planted 1.2× is delivered": finds_planted_gain,
    "changes delivered that suit only some designs, of 19": uneven_changes,
    "40 parameters: share of the possible log gain": share_of_hidden_gain,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help="of each case")
    parser.add_argument(
        "--first-seed", type=int, default=10_000, help="the engine was developed on seeds below this"
    )
    parser.add_argument("--case", default="", help="only the cases whose names hold this")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.studies)
    table = pd.DataFrame(
        [(name, fmean(map(case, seeds))) for name, case in CASES.items() if options.case in name],
        columns=["case", "mean"],
    )
    publish(table, output_folder(__file__) / "summary.csv", "Made-up costs")


if __name__ == "__main__":
    main()
