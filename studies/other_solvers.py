"""What tuning gains for MiniSat, Glucose, CaDiCaL and Kissat, over each one's own defaults, on held-out formulas."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from studies.common import output_folder, publish
from studies.peer_tuners import FAMILIES
from tuner import tune
from tuner.families.loading import load_family

SOLVERS = ("minisat", "glucose", "cadical", "kissat")


def run_study(options: argparse.Namespace, task: tuple[str, str]) -> dict[str, Any]:
    family, solver = task
    out = (
        output_folder(__file__)
        / f"{Path(family).name}-{solver}-{options.time:g}s-{options.jobs}-{options.seed}"
    )
    outcome = tune(family, solver=solver, time=options.time, jobs=options.jobs, seed=options.seed, out=out)
    tested = vars(outcome.candidate) if outcome.candidate else {}
    return {
        "family": Path(family).name,
        "solver": solver,
        "verdict": outcome.verdict,
        **{key: tested.get(key) for key in ("speedup", "speedup_low", "speedup_high", "instances", "policy")},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", help="by default, those of peer_tuners")
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2, help="workers of one study")
    parser.add_argument("--at-once", type=int, default=1, help="studies side by side")
    options = parser.parse_args()
    families = options.family or FAMILIES
    for family in families:
        load_family(family)  # generates it, if need be
    with ProcessPoolExecutor(options.at_once) as pool:
        table = pd.DataFrame(pool.map(partial(run_study, options), product(families, SOLVERS)))
    publish(table, output_folder(__file__) / "summary.csv", "Each study's winner, as tested")


if __name__ == "__main__":
    main()
