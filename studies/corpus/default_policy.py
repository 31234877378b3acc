"""Tunes the preset `default`: one study on all the development families, each of which counts as one design."""

import argparse
from dataclasses import replace

from search_spaces.space import Dimension, Point, Space
from solver.policies.policy import Policy, changed, portfolio_of
from solver.policies.presets import DEFAULT
from studies.corpus.sides import DEVELOPMENT, sides_of
from studies.support.common import output_folder
from tuner.cli.output import showing_progress
from tuner.families.loading import Family
from tuner.families.split import split_family
from tuner.runs.options import WorkerOptions
from tuner.study.budget import Budget
from tuner.study.job import run_study
from tuner.study.setup import Setup
from tuner.support.clock import Clock
from tuner.targets.builtin import BuiltIn

WEIGHT = Dimension(low=-0.2, high=0.2, digits=2)
# Of the first two members, which search as `modern` does.
COMMON = {
    "decay": Dimension(low=0.85, high=0.99),
    "margin": Dimension(low=0.03, high=0.4, log=True),
    "interval": Dimension(low=2, high=100, log=True),
    "unit": Dimension(low=64, high=4096, log=True),
    "first": Dimension(low=100.0, high=5000.0, log=True),
    "bump": Dimension(choices=["reasons", "conflict"]),
    "reduce_first": Dimension(low=300, high=10000, log=True),
    "reduce_share": Dimension(choices=[0.5, 0.75, 0.9]),
    "tier_glue": Dimension(choices=[4, 6, 9]),
    "vivify": Dimension(choices=[0.03, 0.1, 0.3]),
    "eliminate": Dimension(choices=[0.1, 1.0]),
    "eliminate_growth": Dimension(choices=[0, 2, 8]),
    "subsume": Dimension(choices=[0.05, 0.3]),
    **dict.fromkeys(("prefer_late", "prefer_frequent", "prefer_binary", "prefer_long"), WEIGHT),
}
# The corpus's runs are too short to show what fast-moving scores and local search insure against, so neither may go.
# Each is a key of the member in that place.
OWN = {
    "0 rapid_decay": Dimension(low=0.5, high=0.75),
    "1 rapid_decay": Dimension(low=0.75, high=0.97),
    "0 stable_share": Dimension(low=0.05, high=0.75),
    "1 stable_share": Dimension(low=0.05, high=0.75),
    "0 sweep": Dimension(choices=[0.14, 0.4]),
    "1 share": Dimension(low=0.3, high=2.0, log=True),
    "2 share": Dimension(low=0.03, high=1.0, log=True),
    "2 unit": Dimension(low=30, high=1000, log=True),
    "2 decay": Dimension(low=0.8, high=0.97),
    "3 share": Dimension(low=0.05, high=0.3, log=True),
}
MEMBERS = Policy.parse(DEFAULT).members
START: Point = {key: MEMBERS[0].values[key] for key in COMMON}
START |= {name: MEMBERS[int(name[0])].values[name[2:]] for name in OWN}


def portfolio(point: Point) -> Policy:
    changes = [{key: point[key] for key in COMMON if place < 2} for place in range(len(MEMBERS))]
    for name in OWN:
        changes[int(name[0])][name[2:]] = point[name]
    return portfolio_of(list(map(changed, MEMBERS, changes)))


def space() -> Space:
    points: dict[str, Point] = {}

    def render(point: Point) -> str:
        points[spec := str(portfolio(point))] = point
        return spec

    return Space(COMMON | OWN, render, points.get, {"start": START})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=600)
    parser.add_argument("--jobs", type=int, default=2)
    given, searched = parser.parse_args(), space()
    formulas = tuple(replace(each, group=name) for name in DEVELOPMENT for each in sides_of(name).train)
    family = Family("corpus", formulas, (), ())
    setup = Setup(
        family=family,
        test=None,
        split=split_family(family, None, 0),
        target=BuiltIn(),
        space=searched,
        baseline=searched.render(START),
        objective="geomean",
        cutoff=None,
        batch=None,
        seed=0,
        preprocess=True,
        subproblems="off",
    )
    with showing_progress(quiet=False) as progress:
        budget, folder = Budget(None, given.time), output_folder(__file__)
        outcome = run_study(setup, budget, folder, Clock(), progress, WorkerOptions(given.jobs))
    best = searched.locate((outcome.candidate or outcome).policy) or START
    print(
        outcome.verdict, outcome.candidate, {key: value for key, value in best.items() if value != START[key]}
    )


if __name__ == "__main__":
    main()
