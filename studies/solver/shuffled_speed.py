"""`modern` on held-out circuits with their variables shuffled, beside the originals: CPU time."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from solver import Formula, read_dimacs
from solver.compiling.startup import load_kernel
from solver.io.dimacs import write_dimacs
from studies.support.circuits import Circuit, add_circuit_options, find_circuits
from studies.support.common import FLOOR, geomean, output_folder, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours
from tuner.support.files import replacing


def write_shuffled(source: Path, path: Path, seed: int, *, everything: bool) -> None:
    formula, random = read_dimacs(source), np.random.default_rng(seed)
    literals, ends = formula.literals, formula.literals == 0
    numbers = random.permutation(formula.variables) + 1
    if everything:
        numbers *= random.choice([-1, 1], formula.variables)
        literals = literals[
            np.argsort(random.permutation(formula.clauses)[np.cumsum(ends) - ends], kind="stable")
        ]
    shuffled = (np.append(0, numbers)[np.abs(literals)] * np.sign(literals)).astype(np.int32)
    with replacing(path) as file:
        write_dimacs(Formula(formula.variables, formula.clauses, shuffled), file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_circuit_options(parser, per_group=3)
    add_ledger_options(parser)
    parser.add_argument("--formulas", type=int, default=20)
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--everything", action="store_true", help="shuffle the signs and the clauses too")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--development", action="store_true", help="use the development designs")
    options, folder = parser.parse_args(), output_folder(__file__)
    load_kernel()
    ledger = Ledger(folder / "runs.jsonl", options.minutes)

    def measure(item: tuple[int, Circuit]) -> Record:
        seed, circuit = item
        if not (
            shuffled := folder
            / f"{'shuffled' if options.everything else 'renamed'}-{seed}"
            / f"{circuit.name}.cnf"
        ).exists():
            write_shuffled(circuit.path, shuffled, seed, everything=options.everything)
        runs = [time_ours(ledger, path, "modern", options.limit, seed) for path in (circuit.path, shuffled)]
        assert len({run["status"] for run in runs} - {"UNKNOWN"}) <= 1, (
            f"the answers differ on {circuit.path}"
        )
        before, after = (max(run["seconds"], FLOOR) for run in runs)
        return {"formula": circuit.name, "original": before, "shuffled": after, "ratio": after / before}

    circuits = find_circuits(options.folders, options.per_group, development=options.development)[
        : options.formulas
    ]
    items = [(100 + seed, each) for seed in range(options.seeds) for each in circuits]
    seconds = pd.DataFrame(ledger.complete(measure, items, options.jobs)).groupby("formula").agg(geomean)
    publish(seconds.reset_index(), folder / "seconds.csv", "CPU seconds")
    print(
        f"Shuffled over original: {geomean(seconds['ratio']):.2f}, and at most {seconds['ratio'].max():.2f}."
    )


if __name__ == "__main__":
    main()
