"""Tunes the preset `default`: one study on all the development families, each of which counts as one design."""

import argparse
from dataclasses import replace

from search_spaces.space import Dimension, Point, Space
from solver.policies.policy import Policy, changed, portfolio_of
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
# Of the two members that search as `modern` does.
COMMON = {
    "decay": Dimension(low=0.85, high=0.99),
    "margin": Dimension(low=0.03, high=0.4, log=True),
    "interval": Dimension(low=2, high=100, log=True),
    "unit": Dimension(low=64, high=4096, log=True),
    "first": Dimension(low=100.0, high=5000.0, log=True),
    "stable_share": Dimension(low=0.05, high=0.75),
    "bump": Dimension(choices=["reasons", "conflict"]),
    "reduce_first": Dimension(low=300, high=10000, log=True),
    "reduce_share": Dimension(choices=[0.5, 0.75, 0.9]),
    "tier_glue": Dimension(choices=[4, 6, 9]),
    "vivify": Dimension(choices=[0.03, 0.1, 0.3]),
    "sweep": Dimension(choices=[0.12, 0.3]),
    "eliminate": Dimension(choices=[0.1, 1.0]),
    "eliminate_growth": Dimension(choices=[0, 2, 8]),
    "subsume": Dimension(choices=[0.05, 0.3]),
    **dict.fromkeys(("prefer_late", "prefer_frequent", "prefer_binary", "prefer_long"), WEIGHT),
}
# The corpus's runs are too short to show what fast-moving scores and local search insure against, so neither may go.
OWN = {
    "rapid_decay": Dimension(low=0.75, high=0.97),
    "second_decay": Dimension(low=0.5, high=0.7),
    "second_share": Dimension(low=0.3, high=1.5, log=True),
    "luby_share": Dimension(low=0.03, high=1.0, log=True),
    "luby_unit": Dimension(low=30, high=1000, log=True),
    "walk_share": Dimension(low=0.05, high=0.3, log=True),
}
FIRST = changed(Policy.parse("modern"), {"sweep": 0.12, "enumerate": 24})
START: Point = {key: FIRST.values[key] for key in (*COMMON, "rapid_decay")}
START |= {"second_decay": 0.6, "second_share": 0.5, "luby_share": 0.15, "luby_unit": 100, "walk_share": 0.1}


def portfolio(point: Point) -> Policy:
    first = changed(FIRST, {key: point[key] for key in (*COMMON, "rapid_decay")})
    return portfolio_of(
        [
            first,
            changed(first, {"rapid_decay": point["second_decay"], "share": point["second_share"]}),
            Policy("luby", unit=point["luby_unit"], share=point["luby_share"]),
            changed(Policy.parse("local-search"), {"share": point["walk_share"]}),
        ]
    )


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
