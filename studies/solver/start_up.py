"""What whole commands cost: on a tiny file, and on a study's held-out formulas beside what the study promised."""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from studies.support.common import geomean, output_folder, plain_copy, program, publish, run_program

TUNE = [sys.executable, "-m", "tuner"]
REPEATS = 15


def tiny_file(selector: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tiny, fresh = Path(scratch, "tiny.cnf"), ["env", f"RESTART_TUNER_CACHE={scratch}"]
        tiny.write_text("p cnf 2 1\n1 2 0\n")
        started = time.perf_counter()
        run_program([*fresh, *TUNE, "solve", str(tiny)], 600)
        print(f"The first command compiled the solver in {time.perf_counter() - started:.0f} s.")
        commands = {
            "tune solve": [*TUNE, "solve"],
            "tune solve --selector": [*TUNE, "solve", "--selector="],
            "tune predict --flags": [*TUNE, "predict", "--flags", f"--selector={selector}"],
            "importing NumPy alone": ["OPENBLAS_NUM_THREADS=1", sys.executable, "-c", "import numpy"],
        }
        rows = []
        for name, command in commands.items():
            runs = [run_program([*fresh, *command, str(tiny)], 600) for _ in range(REPEATS)]
            assert {run.code for run in runs} <= {0, 10}, name
            rows.append(
                {
                    "command": name,
                    "CPU seconds": statistics.median(run.seconds for run in runs),
                    "MB": statistics.median(run.megabytes for run in runs),
                }
            )
    publish(pd.DataFrame(rows), folder / "tiny.csv", f"On a tiny file; medians of {REPEATS}")


def promise(study: Path, limit: float, folder: Path) -> None:
    content = json.loads((study / "policy.json").read_text())
    tested = content["evidence"]["candidate"]
    commands = {
        "baseline": [*TUNE, "solve", f"--policy={content['baseline']}"],
        "tuned": [*TUNE, "solve", f"--policy={tested['policy']}"],
        "kissat": [program("kissat"), "-q"],
    }
    rows = []
    for name in content["evidence"]["test"]:
        path = plain_copy(Path(content["family"], name), folder / "files")
        rows.append(
            {who: run_program([*command, str(path)], limit).seconds for who, command in commands.items()}
        )
    seconds = pd.DataFrame(rows)
    summary = {
        "formulas": len(seconds),
        "baseline, s": geomean(seconds["baseline"]),
        "promised": tested["speedup"],
        "delivered": geomean(seconds["baseline"] / seconds["tuned"]),
        "time over Kissat's": geomean(seconds["tuned"] / seconds["kissat"]),
    }
    publish(
        pd.DataFrame([summary]),
        folder / "promise.csv",
        f"Whole processes on the held-out formulas of {study.name}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", type=Path, help="a finished study of a folder, in place of the tiny file")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    fixture = Path(__file__).parents[2] / "tests/fixtures/selector-v2.json"
    parser.add_argument("--selector", type=Path, default=fixture, help="one for another solver")
    options, folder = parser.parse_args(), output_folder(__file__)
    if options.study:
        promise(options.study, options.limit, folder)
    else:
        tiny_file(options.selector, folder)


if __name__ == "__main__":
    main()
