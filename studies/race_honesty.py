"""Whether the engine is fooled, in whole studies on made-up costs. Each case is one way in which tuners are."""

import argparse
import math
import random
from collections.abc import Callable
from statistics import fmean
from typing import Any, cast

import pandas as pd

from search_spaces.space import Point
from studies.made_up import World, make_instances, make_space, run_study
from studies.support.common import output_folder, publish
from tuner.evaluation.objective import Objective
from tuner.families.instance import Instance
from tuner.racing.intensifier import Intensifier
from tuner.racing.race import race, run_alone
from tuner.study.budget import Budget
from tuner.support.seeds import derive

MODES = {"mode": {"choices": ["plain", "solid", "brittle"], "default": "plain"}}
IDLE = {"idle": {"low": 0, "high": 10**6, "default": 0}}  # a parameter with no effect


def hardness(instance: Instance, seed: int) -> float:
    return 0.3 * math.exp(random.Random(derive(seed, instance.digest)).gauss(0, 0.7))


def false_gain(seed: int, formulas: int = 24, objective: str = "geomean") -> bool:
    """No policy is better on the family, though each suits some formulas. True if the study ends `improved`."""

    def cost(point: Point, instance: Instance) -> float:
        return hardness(instance, seed) * math.exp(
            random.Random(derive(seed, point, instance.digest)).gauss(0, 0.3)
        )

    world = World(make_space(IDLE), cost, 0.4, seed)
    return (
        run_study(world, make_instances(formulas), Budget(8, None), seed, objective=objective).verdict
        == "improved"
    )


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

    world = World(make_space(MODES), cost, 0.2, seed)
    return run_study(world, make_instances(16), Budget(2, None), seed, held_out).verdict == "improved"


def brittle_wins(seed: int, objective: str = "par10", seconds: float | None = None) -> bool:
    """True if a policy 3× faster, which never ends on one instance in ten, beats one that is a solid 1.4×."""

    def cost(point: Point, instance: Instance) -> float:
        if point["mode"] == "brittle" and int(instance.name) % 10 == 0:
            return math.inf
        return hardness(instance, seed) / {"plain": 1, "solid": 1.4, "brittle": 3}[str(point["mode"])]

    world = World(
        make_space(MODES | IDLE, {"a": {"mode": "solid"}, "b": {"mode": "brittle"}}), cost, 0.4, seed
    )
    candidate = run_study(
        world,
        make_instances(60),
        Budget(None if seconds else 20, seconds),
        seed,
        objective=objective,
        cutoff=10,
    ).candidate
    return candidate is not None and "brittle" in candidate.policy


def after_lucky_races(seed: int) -> tuple[float, bool]:
    """The gain that the leader of 100 equal policies shows, and whether one truly 1.2× better then takes the lead."""
    better = "--idle=1000"
    world = World(make_space(IDLE), lambda point, _: 1 / 1.2 if point["idle"] == 1000 else 1.0, 0.5, seed)
    intensifier = Intensifier("", make_instances(20), Objective("geomean", 100, 0), 1.0, seed)
    for number, policy in enumerate([*(f"--idle={each}" for each in range(1, 101)), better]):
        shown = math.exp(-intensifier.score)
        result = run_alone(race(policy, intensifier.terms(number)), cast(Any, world), bool)
        assert result
        intensifier.settle(result)
    return shown, intensifier.incumbent.policy == better


def wide_space(seed: int, seconds: float = 100) -> tuple[float, int]:
    """Of 40 parameters six matter, and the better kind of schedule starts out worse, until its number is tuned.

    Returns the share of the possible log gain that the winner has, and how many idle changes it holds.
    """
    source = random.Random(seed)
    parameters: dict[str, dict[str, Any]] = {"kind": {"choices": ["a", "b", "c"], "default": "a"}}
    parameters |= {
        f"unit_{kind}": {"low": 1, "high": 1000, "log": True, "default": 100, "when": {"kind": kind}}
        for kind in "abc"
    }
    parameters |= {f"x{n}": {"choices": [0, 1], "default": 0} for n in range(36)}
    names = source.sample([f"x{n}" for n in range(36)], 16)
    effects = dict.fromkeys(names[:4], -0.15) | dict.fromkeys(names[4:], 0.2)

    def log_cost(point: Point) -> float:
        unit = math.log10(float(point[f"unit_{point['kind']}"]))
        own = {"a": 0.1 * abs(unit - 2), "b": 0.4 * abs(unit - 0.7) - 0.4, "c": 0.2}[str(point["kind"])]
        return own + sum(effect for name, effect in effects.items() if point[name])

    space = make_space(parameters, {kind: {"kind": kind} for kind in "bc"})
    world = World(
        space, lambda point, instance: hardness(instance, seed) / 2 * math.exp(log_cost(point)), 0.3, seed
    )
    candidate = run_study(world, make_instances(36), Budget(None, seconds), seed).candidate
    winner = world.point_of(candidate.policy if candidate else "")
    return -log_cost(winner), sum(
        name[0] == "x" and name not in effects and value == 1 for name, value in winner.items()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200, help="of each case")
    parser.add_argument(
        "--first-seed", type=int, default=10_000, help="the engine was developed on seeds below this"
    )
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.studies)
    cases: dict[str, Callable[[int], bool]] = {
        "falsely improved, 8 held out": false_gain,
        "falsely improved, 6 held out": lambda seed: false_gain(seed, 18),
        "falsely improved, PAR2": lambda seed: false_gain(seed, objective="par2"),
        "improved, gains from 1× to 50×": uneven_gain,
        "improved, half the files trivial": lambda seed: uneven_gain(seed, 4),
        "the brittle policy wins, PAR2": lambda seed: brittle_wins(seed, "par2"),
        "the brittle policy wins, PAR10": brittle_wins,
        "the brittle policy wins, PAR10, time for 300 runs": lambda seed: brittle_wins(seed, seconds=60),
    }
    rows = [(name, fmean(map(case, seeds))) for name, case in cases.items()]
    lucky, wide = list(map(after_lucky_races, seeds)), list(map(wide_space, seeds[::10]))
    rows += [
        ("gain shown by the best of 100 equal policies", fmean(each[0] for each in lucky)),
        ("a 1.2× better policy is then accepted", fmean(each[1] for each in lucky)),
        ("40 parameters: share of the possible log gain", fmean(each[0] for each in wide)),
        ("40 parameters: idle changes in the winner", fmean(each[1] for each in wide)),
    ]
    publish(
        pd.DataFrame(rows, columns=["case", "mean"]), output_folder(__file__) / "summary.csv", "Made-up costs"
    )


if __name__ == "__main__":
    main()
