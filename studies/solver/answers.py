"""Our answers on every public formula against the index, and MiniSat's on the generated families."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from solver import read_dimacs, solve
from solver.compiling.startup import load_kernel
from studies.support.common import output_folder, program, publish, run_program, shared_index
from tuner.families.generated import GENERATED
from tuner.support.progress import Progress


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=30, help="seconds for one run")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()

    def ours(path: Path) -> tuple[str, float]:
        result = solve(read_dimacs(path), time_limit=options.limit)
        return str(result.status), result.seconds

    def minisat(path: Path) -> tuple[str, float]:
        finished = run_program([program("minisat"), str(path)], options.limit)
        return {10: "SAT", 20: "UNSAT"}.get(finished.code, "UNKNOWN"), finished.seconds

    tasks = [(row.family, ours, row.path, row.answer) for row in shared_index().itertuples()]
    for family, answer in ((GENERATED["velev-pipe"], "UNSAT"), (GENERATED["velev-pipe-bug"], "SAT")):
        tasks += [
            (family.name, judge, path, answer)
            for judge in (ours, minisat)
            for path in family.files(Progress())
        ]
    load_kernel()
    with ThreadPoolExecutor(options.jobs) as pool:
        results = pool.map(lambda task: task[1](task[2]), tasks)
        runs = pd.DataFrame(
            {
                "family": family,
                "solver": judge.__name__,
                "files": 1,
                "right": status == answer,
                "wrong": answer is not None and status not in (answer, "UNKNOWN"),
                "0.02 to 1 s": 0.02 <= seconds <= 1,
            }
            for (family, judge, _, answer), (status, seconds) in zip(tasks, results, strict=True)
        )
    publish(
        runs.groupby(["family", "solver"]).sum().reset_index(),
        output_folder(__file__) / "summary.csv",
        "Answers",
    )
    raise SystemExit(int(runs["wrong"].any()))


if __name__ == "__main__":
    main()
