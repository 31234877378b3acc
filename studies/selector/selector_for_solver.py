"""A selector for another solver, trained on several families together, against that solver's defaults.

It learns from the development designs, and is scored on the held-out ones, in CPU time with the prediction's own.
"""

import argparse
import shlex
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import t as student

from solver import Formula, read_dimacs
from studies.support.circuits import Circuit, add_circuit_options, find_circuits
from studies.support.common import output_folder, program, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_peer
from tuner import Selector
from tuner.support.files import write_text


def trained(folder: Path, options: argparse.Namespace) -> Selector:
    """By `tune train`, which resumes."""
    groups: dict[str, list[Circuit]] = {}
    for circuit in find_circuits(options.folders, sys.maxsize, development=True):
        groups.setdefault(circuit.group, []).append(circuit)
    for group, circuits in groups.items():
        write_text(folder / f"{group}.txt", "".join(f"{each.path}\n" for each in circuits))
    out, families = folder / f"{options.solver}.json", [f"--family={folder / group}.txt" for group in groups]
    terms = [f"--solver={options.solver}", f"--time={options.time}", f"--jobs={options.jobs}", f"--out={out}"]
    subprocess.run([sys.executable, "-m", "tuner", "train", *families, *terms, "--quiet"], check=True)
    return Selector.load(out)


def mean_with_interval(logs: pd.Series) -> pd.Series:
    width = student.ppf(0.975, len(logs) - 1) * logs.sem()
    return pd.Series(np.exp(logs.mean() + np.array([0, -width, width])), ["speed-up", "from", "to"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_circuit_options(parser, per_group=10)
    add_ledger_options(parser)
    parser.add_argument("--solver", default="kissat", choices=["kissat", "cadical"])
    parser.add_argument("--time", type=float, default=720, help="seconds for the training")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    options, folder = parser.parse_args(), output_folder(__file__)
    selector, ledger = trained(folder, options), Ledger(folder / "runs.jsonl", options.minutes)
    selector.predict(Formula.from_clauses([[1]]))  # loads the compiled code

    def measure(circuit: Circuit) -> Record:
        started = time.thread_time()
        flags = shlex.split(str(selector.predict(read_dimacs(circuit.path))))
        own, command = time.thread_time() - started, [program(options.solver), "-q", "-n"]
        runs = [time_peer(ledger, circuit.path, [*command, *each], options.limit) for each in ([], flags)]
        assert len({run["status"] for run in runs} - {"UNKNOWN"}) <= 1, f"the answers disagree: {runs}"
        before, after = (2 * options.limit if run["status"] == "UNKNOWN" else run["seconds"] for run in runs)
        gain = np.log(before / (after + own))
        return {"family": circuit.group, "gain": gain, "defaults, s": before, "given flags": bool(flags)}

    circuits = find_circuits(options.folders, options.per_group, development=False)
    families = pd.DataFrame(ledger.complete(measure, circuits, options.jobs)).groupby("family")
    table = families["gain"].apply(mean_with_interval).unstack().assign(formulas=families.size())
    table = table.join(families[["defaults, s", "given flags"]].mean())
    publish(
        table.reset_index(), folder / f"gains-{options.solver}.csv", "Over the defaults, with 95% intervals"
    )
    print(f"\nOver the families: {np.exp(families['gain'].mean().mean()):.2f}")


if __name__ == "__main__":
    main()
