"""How well ticks track time across policies, and the weights that would fit this machine best."""

import argparse
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from solver.kernel.work import Work
from solver.problem import Problem, prepare
from solver.search import TICKS_PER_SECOND
from studies.support.circuits import Circuit, find_circuits
from studies.support.common import geomean, output_folder, publish, speed_suite
from studies.support.ledger import Ledger, add_ledger_options
from studies.support.turns import take_turns

POLICIES = (
    "minisat-2.2",
    "modern",
    "none",
    "const-1",
    "luby-1",
    "luby-1-star",
    "luby-1-matching",
    "glucose",
    "ema:decay=0.99,vivify=0.3",
    "rs-io-local-100-1000-1.1",
    "biere-base",
    "huang-l",
    "modern-miter",
    "restart-or-reset",
    "ml-restart",
)
COUNTS = [name for name in Work._declared if name != "weighed"]
# In literals after preprocessing. With their watches, 100,000 take about 1 MB, a core's own cache.
SIZES, SIZE_NAMES = (0, 1e5, 1e6, np.inf), ("under 100,000", "to 1,000,000", "more")
TOLERANCE = 1.15
MIN_SECONDS = 0.02  # shorter runs say more of the clock than of the solver


def measure(problem: Problem, ticks: int, seed: int) -> list[dict[str, Any]]:
    return [
        {"policy": policy, "seconds": seconds, "ticks": search.ticks}
        | {name: getattr(search.state.work, name) for name in COUNTS}
        for policy, (search, seconds) in take_turns(problem, POLICIES, ticks, seed).items()
    ]


def fit_weights(runs: pd.DataFrame) -> Any:
    """Least relative error, with a free pace for each file: only ratios on one file matter to a tuner."""
    counts = runs[COUNTS].div(runs["seconds"] * TICKS_PER_SECOND, axis=0)
    for _ in range(50):
        weights = nnls(counts.to_numpy(), np.ones(len(runs)))[0]
        paces = np.log(counts @ weights).groupby(runs["file"]).transform("mean")
        counts = counts.div(np.exp(paces - paces.mean()), axis=0)
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.3, help="for one run")
    parser.add_argument("--start", type=int, default=1, help="every third file of the suite, from this one")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("folders", nargs="*", help="of circuits, in place of the speed suite")
    parser.add_argument("--per-group", type=int, default=2, help="the most circuits from one group")
    parser.add_argument(
        "--development", action="store_true", help="use the development designs, to fit weights"
    )
    add_ledger_options(parser)
    options = parser.parse_args()
    folder, ticks = output_folder(__file__), int(options.seconds * TICKS_PER_SECOND)
    circuits = find_circuits(options.folders, options.per_group, development=options.development)
    circuits = circuits or [Circuit(path) for path in speed_suite()[options.start :: 3]["path"]]
    load_kernel()
    ledger = Ledger(folder / "runs.jsonl", options.minutes)

    def rows_for(circuit: Circuit) -> list[dict[str, Any]]:
        def make() -> dict[str, Any]:
            problem = prepare(read_dimacs(circuit.path))
            return {"literals": len(problem.literals), "runs": measure(problem, ticks, options.seed)}

        record = ledger.run(
            (revision(), circuit.key, ticks, options.seed, *map(Policy.parse, POLICIES)), make
        )
        return [{"file": circuit.name, "literals": record["literals"], **run} for run in record["runs"]]

    rows = [row for rows in ledger.complete(rows_for, circuits, options.jobs) for row in rows]
    if not (rows := [row for row in rows if row["seconds"] >= MIN_SECONDS]):
        return
    runs = pd.DataFrame(rows)
    runs.to_csv(folder / "runs.csv", index=False)

    pace = runs.assign(pace=np.log(runs["seconds"] / runs["ticks"])).pivot(
        index="file", columns="policy", values="pace"
    )
    gaps = pd.DataFrame({f"{a} {b}": pace[a] - pace[b] for a, b in combinations(pace, 2)})
    errors = {"on one file": gaps.abs().melt()["value"].dropna(), "over all files": gaps.mean().abs()}
    summary = pd.DataFrame(
        {
            "pairs of policies": name,
            "count": len(error),
            f"within {TOLERANCE}": (error <= np.log(TOLERANCE)).mean(),
            "90th percentile": np.exp(error.quantile(0.9)),
        }
        for name, error in errors.items()
    )
    publish(summary, folder / "summary.csv", "Ratio of ticks against ratio of times")
    weights = 16 * fit_weights(runs)
    publish(pd.DataFrame({"count": COUNTS, "sixteenths": weights}), folder / "weights.csv", "Best weights")
    nanoseconds = (1e9 * runs["seconds"] / runs["ticks"]).rename("nanoseconds a tick")
    for name, groups in (
        ("size", pd.cut(runs["literals"], SIZES, labels=SIZE_NAMES)),
        ("policy", runs["policy"]),
    ):
        paces = nanoseconds.groupby(groups, observed=True).agg(["size", geomean]).reset_index()
        publish(paces, folder / f"pace-by-{name}.csv", f"Runs, and nanoseconds a tick, by {name}")
    print(f"\nNanoseconds per tick: {1e9 * np.exp(pace.mean().mean()):.2f}")


if __name__ == "__main__":
    main()
