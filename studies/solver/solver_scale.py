"""The solver with no options beside Kissat on millions of easy clauses, and on two threads."""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.startup import load_kernel
from solver.io.dimacs import write_dimacs
from solver.problem import prepare
from solver.search import Search
from studies.support.common import Finished, output_folder, program, publish, run_program
from studies.support.large_formulas import KINDS
from tuner.families.generated import GENERATED
from tuner.support.files import replacing
from tuner.support.progress import Progress

MILLIONS = (5, 10, 50)  # of clauses
MOST_FOR_KISSAT = 10  # the largest size only shows how we grow
SOLVE = [sys.executable, "-m", "tuner", "solve"]
SATISFIABLE, LIMIT = 10, 300


def solved(command: list[str], path: Path) -> Finished:
    finished = run_program([*command, str(path)], LIMIT)
    if finished.code != SATISFIABLE:
        sys.exit(f"{command[0]} found no model of {path} in {LIMIT} s.")
    return finished


def size(folder: Path) -> None:
    """Whole processes that print their model, so ours includes Python's start-up and memory."""
    rows, path = [], folder / "large.cnf"
    for kind, make in KINDS.items():
        for millions in MILLIONS:
            with replacing(path) as file:
                write_dimacs(make(millions * 1_000_000), file)
            ours = solved(SOLVE, path)
            row = {"kind": kind, "million clauses": millions, "s": ours.seconds, "MB": ours.megabytes}
            row |= {"s per million": ours.seconds / millions, "MB per million": ours.megabytes / millions}
            if millions <= MOST_FOR_KISSAT:
                peer = solved([program("kissat")], path)
                row |= {"Kissat s": peer.seconds, "Kissat MB": peer.megabytes}
                row |= {
                    "time ratio": ours.seconds / peer.seconds,
                    "memory ratio": ours.megabytes / peer.megabytes,
                }
            rows.append(row)
    path.unlink()
    publish(pd.DataFrame(rows), folder / "size.csv", "Large formulas: CPU time and peak memory")


def threads(folder: Path) -> None:
    problems = [prepare(read_dimacs(path)) for path in GENERATED["velev-pipe"].files(Progress())[::3]]
    seconds = {1: 0.0, 2: 0.0}
    for count in (1, 2, 2, 1):
        started = time.perf_counter()
        with ThreadPoolExecutor(count) as pool:
            list(
                pool.map(
                    lambda problem: Search(problem, Policy.parse("minisat-2.2"), 1).advance(), problems[::-1]
                )
            )
        seconds[count] += time.perf_counter() - started
    table = pd.DataFrame([{"one thread": seconds[1], "two": seconds[2], "ratio": seconds[1] / seconds[2]}])
    publish(table, folder / "threads.csv", "Seconds for the same runs")


PARTS = {"size": size, "threads": threads}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=list(PARTS), help="by default, all")
    options = parser.parse_args()
    load_kernel()
    for part in options.part or PARTS:
        PARTS[part](output_folder(__file__))


if __name__ == "__main__":
    main()
