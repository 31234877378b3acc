"""`modern` beside Kissat and CaDiCaL at their defaults, on held-out circuits: CPU time from parsing to the answer."""

import argparse
import subprocess

import pandas as pd

from solver.compiling.startup import load_kernel
from studies.support.circuits import Circuit, add_circuit_options, find_circuits
from studies.support.common import FLOOR, geomean, output_folder, plain_copy, program, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer

SLOW = 1  # seconds


def summarise(name: str, seconds: pd.DataFrame, peers: list[str], limit: float) -> list[Record]:
    """A row for each of our policies. In the ratios, a run that found no answer counts as the limit."""
    clipped, solved = seconds.fillna(limit).clip(FLOOR, limit), seconds.notna().sum()
    par2 = seconds.fillna(2 * limit).mean()
    return [
        {"formulas": f"{name} ({len(seconds)})", "policy": ours}
        | {f"time / {peer}": geomean(clipped[ours] / clipped[peer]) for peer in peers}
        | {"solved": " : ".join(str(solved[each]) for each in (ours, *peers))}
        | {"PAR2": " : ".join(f"{par2[each]:.1f}" for each in (ours, *peers))}
        for ours in seconds.columns.drop(peers)
        if len(seconds)
    ]


def subsets(seconds: pd.DataFrame, peer: str, limit: float) -> dict[str, pd.DataFrame]:
    """Each group, and all of them; then without the formulas or the group that may flatter the mean."""
    groups = {str(group): rows for group, rows in seconds.groupby("group")}
    clipped = seconds.fillna(limit).clip(FLOOR, limit)
    best = (clipped.iloc[:, 0] / clipped[peer]).groupby("group").agg(geomean).idxmin()
    return groups | {
        "all": seconds,
        f"without {best}": seconds.drop(best),
        f"{peer} over {SLOW} s": seconds[clipped[peer] > SLOW],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_circuit_options(parser, per_group=5)
    add_ledger_options(parser)
    parser.add_argument("--formulas", type=int, help="the most from all groups together")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--policy", action="append", help="by default, modern")
    parser.add_argument("--peer", action="append", choices=["kissat", "cadical"], help="by default, both")
    parser.add_argument("--kissat", default="kissat", help="the program")
    parser.add_argument("--cadical", default="cadical", help="the program")
    parser.add_argument("--development", action="store_true", help="use the development designs")
    options = parser.parse_args()
    folder, limit = output_folder(__file__), options.limit
    peers = {name: program(getattr(options, name)) for name in options.peer or ("kissat", "cadical")}
    for name, path in peers.items():
        print(name, subprocess.check_output([path, "--version"], text=True).strip())
    circuits = find_circuits(options.folders, options.per_group, development=options.development)
    load_kernel()
    ledger = Ledger(folder / "runs.jsonl", options.minutes)

    def measure(circuit: Circuit) -> Record:
        path = circuit.path if circuit.path.suffix == ".cnf" else plain_copy(circuit.path, folder / "files")
        runs = {
            spec: time_ours(ledger, path, spec, limit, options.seed) for spec in options.policy or ["modern"]
        }
        runs |= {name: time_peer(ledger, path, [peer, "-q", "-n"], limit) for name, peer in peers.items()}
        solved = {name: run for name, run in runs.items() if run["status"] != "UNKNOWN"}
        assert len({run["status"] for run in solved.values()}) <= 1, f"the solvers disagree on {path}: {runs}"
        seconds = {name: run["seconds"] if name in solved else float("nan") for name, run in runs.items()}
        return {"group": circuit.group, "formula": circuit.name, **seconds}

    if rows := ledger.complete(measure, circuits[: options.formulas], options.jobs):
        seconds = pd.DataFrame(rows).set_index(["group", "formula"]).sort_index()
        publish(seconds.reset_index(), folder / f"seconds-{limit:g}.csv", "CPU seconds; NaN for no answer")
        parts = subsets(seconds, next(iter(peers)), limit).items()
        summary = pd.DataFrame(
            row for name, part in parts for row in summarise(name, part, list(peers), limit)
        )
        title = f"Ours : {' : '.join(peers)} (ratios are geometric means)"
        publish(summary, folder / f"summary-{limit:g}.csv", title)


if __name__ == "__main__":
    main()
