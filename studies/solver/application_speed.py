"""`modern` beside Kissat on folders of formulas, with several seeds: CPU time from parsing to the answer."""

import argparse
from pathlib import Path

import pandas as pd

from solver.compiling.startup import load_kernel
from studies.support.circuits import lot
from studies.support.common import FLOOR, geomean, output_folder, plain_copy, program, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer
from tuner.families.discovery import discover
from tuner.support.sequences import interleave


def summarise(runs: pd.DataFrame) -> Record:
    """A run that found no answer counts as the limit, and a formula that neither solved is left out."""
    runs = runs[runs.groupby("formula")["answer"].transform("any")]
    ratios = (runs["ours"] / runs["kissat"]).groupby(runs["formula"]).agg(geomean)
    unsatisfiable = ratios[ratios.index.isin(runs["formula"][runs["answer"] == "UNSAT"])]
    return {
        "formulas": len(ratios),
        "time over Kissat's": geomean(ratios),
        "without the best two": geomean(ratios.sort_values()[2:]) if len(ratios) > 2 else None,
        "worst unsatisfiable": unsatisfiable.max(),
        "solved": f"{runs['ours solved'].sum()} : {runs['kissat solved'].sum()} of {len(runs)}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="a family each")
    parser.add_argument("--formulas", type=int, help="the most from one family")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--policy", default="modern")
    add_ledger_options(parser)
    options, folder, kissat = parser.parse_args(), output_folder(__file__), program("kissat")
    load_kernel()
    ledger, limit = Ledger(folder / "runs.jsonl", options.minutes), options.limit

    def measure(item: tuple[int, Path]) -> Record:
        seed, source = item
        path = plain_copy(source, folder / source.parent.name)
        runs = {
            "ours": time_ours(ledger, path, options.policy, limit, seed),
            "kissat": time_peer(ledger, path, [kissat, "-q", "-n", f"--seed={seed}"], limit),
        }
        answers = {run["status"] for run in runs.values()} - {"UNKNOWN"}
        assert len(answers) <= 1, f"the solvers disagree on {path}"
        return (
            {"family": source.parent.name, "formula": path.stem, "seed": seed, "answer": "".join(answers)}
            | {name: min(max(run["seconds"], FLOOR), limit) for name, run in runs.items()}
            | {f"{name} solved": run["status"] != "UNKNOWN" for name, run in runs.items()}
        )

    families = (
        sorted(discover(each).files.values(), key=lambda path: lot(path.name)) for each in options.folders
    )
    paths = interleave(each[: options.formulas] for each in families)
    items = [(100 + seed, path) for path in paths for seed in range(options.seeds)]
    runs = pd.DataFrame(ledger.complete(measure, items, options.jobs)).sort_values(
        ["family", "formula", "seed"]
    )
    publish(runs.iloc[:, :6], folder / "seconds.csv", "CPU seconds")
    summary = [
        {"family": name, **summarise(rows)} for name, rows in runs.groupby("family") if rows["answer"].any()
    ]
    publish(pd.DataFrame(summary), folder / "summary.csv", "Ours : Kissat")


if __name__ == "__main__":
    main()
