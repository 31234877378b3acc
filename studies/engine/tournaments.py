"""How often a tournament names a winner, in whole tournaments on made-up costs and in virtual time.

Where the entrants are equal, any winner is a false one, and so is any ordering of two. One case has a true winner.
"""

import argparse
import math
import random
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from search_spaces.space import Point, Space
from studies.engine.made_up import hardness, made_up, make_space
from studies.engine.scenario import Scenario
from studies.engine.virtual import Measure, VirtualClock, VirtualOptions
from studies.support.common import output_folder, publish
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.study.setup import Setup
from tuner.support.progress import Progress
from tuner.support.seeds import derive
from tuner.tournament.entrants import Entrant
from tuner.tournament.formulas import split_each
from tuner.tournament.job import play
from tuner.tournament.result import Tournament
from tuner.tournament.setup import TournamentSetup

SECONDS_PER_ENTRANT = 120  # a run takes about one
KINDS = [f"kind{number}" for number in range(10)]
UNIT = {"low": 1, "high": 1000, "log": True, "default": 100}


def kinds(seed: int, formulas: int, gain: float = 1.0, slope: float = 0.0) -> Scenario:
    """Each kind suits some formulas, and so does each of its policies, but on the family they are all equal.

    The first kind is faster by `gain`. A unit of 10 is faster than the untuned 100 by e to the `slope`.
    """

    def cost(point: Point, instance: Instance) -> float:
        suited = sum(
            random.Random(derive(seed, each, instance.digest)).gauss(0, 0.2)
            for each in (point["kind"], point)
        )
        distance = slope * abs(math.log10(float(point["unit"])) - 1)
        return (
            hardness(instance, seed)
            * math.exp(suited + distance)
            / (gain if point["kind"] == KINDS[0] else 1)
        )

    space = make_space({"kind": {"choices": ["baseline", *KINDS], "default": "baseline"}, "unit": UNIT})
    return made_up(space, cost, 0.4, formulas)


def simulate_tournament(
    scenario: Scenario,
    entrants: int,
    seed: int = 0,
    *,
    time: float | None = None,
    folder: Path | None = None,
    measure: Measure | None = None,
    **settings: Any,
) -> Tournament:
    """`settings` are further fields of `Setup`. A tournament in a given `folder` is kept, and can be resumed."""
    family = Family(scenario.name, tuple(scenario.formulas), (), ())
    homes = {each.digest: family.name for each in family.instances}
    shared = Setup(
        family=family,
        test=None,
        split=split_each(family, homes, seed),
        target=scenario.target,
        space=scenario.space,
        baseline=scenario.solver.baseline,
        seed=seed,
        subproblems="off",
        **settings,
    )
    field = [Entrant(kind, scenario.target, _only(kind, scenario.space)) for kind in KINDS[:entrants]]
    setup = TournamentSetup(shared=shared, entrants=field, homes=homes, baseline_name="baseline")
    workers = VirtualOptions(jobs=1, measure=measure or scenario.measure)
    with TemporaryDirectory() as scratch:
        time, folder = time or SECONDS_PER_ENTRANT * entrants, folder or Path(scratch)
        return play(
            setup, time, folder, VirtualClock(False), Progress(), workers, lambda: VirtualClock(False)
        )


def _only(kind: str, space: Space) -> Space:
    dimensions = {**space.dimensions, "kind": space.dimensions["kind"].model_copy(update={"choices": [kind]})}
    return replace(space, dimensions=dimensions, starts={"untuned": {"kind": kind, "unit": 100}})


CASES = {  # the tournaments to play; and their entrants, formulas, first entrant's gain and objective
    "2-equal": (300, (2, 24, 1.0, "geomean")),
    "2-equal-par2": (200, (2, 24, 1.0, "par2")),
    "4-equal": (150, (4, 36, 1.0, "geomean")),
    "10-equal": (60, (10, 36, 1.0, "geomean")),
    "1-of-4-twice-as-fast": (50, (4, 60, 2.0, "geomean")),
}


def outcome(seed: int, entrants: int, formulas: int, gain: float, objective: str) -> tuple[bool, bool, bool]:
    """Whether it named a winner, whether it told two equal entrants apart, and whether an interval missed."""
    result = simulate_tournament(kinds(seed, formulas, gain), entrants, seed, objective=objective)
    truth = dict.fromkeys(KINDS[:entrants], 1.0) | {KINDS[0]: gain}
    equals = {
        name: {other for other in truth if other != name and truth[other] == truth[name]} for name in truth
    }
    return (
        result.winner is not None,
        any(equals[row.name] - set(row.tied_with) for row in result.rows),
        any(
            not (row.speedup_low or 0) <= truth[row.name] <= (row.speedup_high or math.inf)
            for row in result.rows
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", choices=CASES, help="by default, all")
    parser.add_argument("--first-seed", type=int, default=10_000, help="the tests use seeds below this")
    options, rows = parser.parse_args(), []
    for name in options.case or CASES:
        count, terms = CASES[name]
        outcomes = [outcome(options.first_seed + number, *terms) for number in range(count)]
        rows.append((name, count, *map(fmean, zip(*outcomes, strict=True))))
    table = pd.DataFrame(
        rows, columns=["case", "played", "a winner", "equals told apart", "an interval misses"]
    )
    publish(table, output_folder(__file__) / "summary.csv", "Shares of tournaments on made-up costs")


if __name__ == "__main__":
    main()
