"""Whether seeds vary short runs of another solver, and whether reordering clauses changes how hard they are.

Each formula is run under several seeds, with the program's seed alone and with the reordered clauses too. Two
searches count as different if their numbers of conflicts differ.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from solver.io.dimacs import read
from studies.support.common import INDUSTRIAL, geomean, output_folder, publish, shared_index
from tuner.targets.external import External, load_external

CUTOFF = 20  # seconds


def short_formulas(count: int) -> list[Path]:
    """The formulas, other than random 3-SAT, that MiniSat solves soonest, of those that take it 0.05 s or more."""
    index = shared_index()
    index = index.assign(seconds=index["minisat_seconds"].str.lstrip(">").astype(float))
    chosen = index[
        index["family"].isin([*INDUSTRIAL, "quasigroup", "planning", "flat200"]) & (index["seconds"] >= 0.05)
    ]
    return list(chosen.sort_values("seconds", kind="stable")["path"][:count])


def measure(target: External, path: Path, seeds: int) -> dict[str, Any]:
    row: dict[str, Any] = {"solver": target.options.label, "file": path.name}
    for way, shuffle in (("seed", False), ("shuffle", True)):
        variant = replace(target, description=target.description.model_copy(update={"shuffle": shuffle}))
        copy = variant.prepare(read(path), bool)
        started = time.thread_time()
        runs = [variant.run(copy, "", seed, CUTOFF, bool) for seed in range(seeds)]
        conflicts = [run.conflicts or 0 for run in runs]
        row |= {
            f"{way}_distinct": len(set(conflicts)),
            f"{way}_conflicts": np.mean(conflicts),
            f"{way}_seconds": np.mean([run.seconds for run in runs]),
            f"{way}_overhead": (time.thread_time() - started) / seeds,
        }
    return row


def summary(rows: pd.DataFrame) -> dict[str, Any]:
    ratios = (rows["shuffle_conflicts"] + 1) / (rows["seed_conflicts"] + 1)
    error = np.exp(2 * np.log(ratios).sem())
    return {
        "solver": rows["solver"].iloc[0],
        "formulas": len(rows),
        "varied_by_seed": int((rows["seed_distinct"] > 1).sum()),
        "varied_by_shuffle": int((rows["shuffle_distinct"] > 1).sum()),
        "distinct_by_seed": rows["seed_distinct"].mean(),
        "distinct_by_shuffle": rows["shuffle_distinct"].mean(),
        "conflicts_ratio": geomean(ratios),
        "low": geomean(ratios) / error,
        "high": geomean(ratios) * error,
        "time_ratio": geomean(rows["shuffle_seconds"] / rows["seed_seconds"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=["kissat", "cadical"], help="NAME or NAME=PROGRAM")
    parser.add_argument("--formulas", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=4)
    options = parser.parse_args()
    targets = [load_external(*solver.split("=", 1)) for solver in options.solvers]
    paths = short_formulas(options.formulas)
    tables = [pd.DataFrame(measure(target, path, options.seeds) for path in paths) for target in targets]
    publish(pd.concat(tables), output_folder(__file__) / "formulas.csv", "Means over seeds")
    publish(pd.DataFrame(map(summary, tables)), output_folder(__file__) / "summary.csv", "By solver")


if __name__ == "__main__":
    main()
