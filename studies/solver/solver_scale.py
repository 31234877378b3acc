"""The solver at industrial size, and on two threads."""

import argparse
import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from solver import Formula, Policy, read_dimacs
from solver.compiling.startup import load_kernel
from solver.io.dimacs import write_dimacs
from solver.problem import prepare
from solver.search import Search
from studies.support.common import output_folder, program, publish, run_program
from tuner.families.generated import GENERATED
from tuner.support.files import replacing
from tuner.support.progress import Progress

VARIABLES, CLAUSES = 520_000, 13_000_000  # vliw-sat-4.0, in Huang's table 3
TUNE = [sys.executable, "-m", "tuner"]


def write_large(path: Path, tenths: int) -> tuple[int, int]:
    """Faulty processors side by side, on variables of their own: large ones for the clauses, then small ones."""
    large = read_dimacs(GENERATED["velev-pipe-bug-large"].files(Progress())[-1])
    tenth = [large]
    for each in map(read_dimacs, GENERATED["velev-pipe-bug"].files(Progress())[::-1]):
        if (
            10 * sum(part.variables for part in tenth) < VARIABLES
            or 10 * sum(part.clauses for part in tenth) < CLAUSES
        ):
            tenth.append(each)
    parts = tenth * tenths
    offsets = np.cumsum([0] + [part.variables for part in parts])
    literals = np.concatenate(
        [
            part.literals + np.sign(part.literals) * int(offset)
            for part, offset in zip(parts, offsets, strict=False)
        ]
    )
    formula = Formula(int(offsets[-1]), sum(part.clauses for part in parts), literals.astype(np.int32))
    with replacing(path) as file:
        write_dimacs(formula, file)
    return formula.variables, formula.clauses


def size(folder: Path) -> None:
    """Whole processes, so ours includes Python's start-up and memory."""
    rows, path = [], folder / "large.cnf"
    for tenths in (1, 10):
        variables, clauses = write_large(path, tenths)
        ours = run_program([*TUNE, "solve", str(path), "--no-preprocess", "--json"], 600)
        peer = run_program([program("minisat"), "-no-pre", str(path)], 600)
        rows.append(
            {
                "variables": variables,
                "clauses": clauses,
                "exit codes": f"{ours.code} : {peer.code}",
                "parsing s": json.loads(ours.output)["parse_seconds"],
                "seconds": ours.seconds,
                "MB": ours.megabytes,
                "MiniSat s": peer.seconds,
                "MiniSat MB": peer.megabytes,
                "time ratio": ours.seconds / peer.seconds,
                "memory ratio": ours.megabytes / peer.megabytes,
            }
        )
    path.unlink()
    publish(pd.DataFrame(rows), folder / "size.csv", "Large formulas, without preprocessing")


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
