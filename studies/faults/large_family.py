"""How long a very large family takes to reach its first run, and in how much memory, under a limit of 4 GB.

It writes 2,000 files with 5 GB of text to a temporary folder. The peer is SHA-256 over the same files.
"""

import argparse
import hashlib
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from solver.compiling.startup import load_kernel
from solver.formula import Formula
from solver.io.dimacs import write_dimacs
from studies.support.common import output_folder, publish

LIMIT = 4 * 10**9  # bytes of address space, which is stricter than a limit on resident memory
CORE_VARIABLES, CORE_CLAUSES = 150, 690
RUNS = 10  # a study has started once it has stored so many


def write_large(path: Path, seed: int, clauses: int) -> None:
    """A small, hard random 3-SAT formula, beside an easy one over other variables. A clause is about 21 bytes."""
    source, easy_variables = np.random.default_rng(seed), clauses // 3
    core = source.integers(1, CORE_VARIABLES + 1, (CORE_CLAUSES, 3))
    easy = CORE_VARIABLES + source.integers(1, easy_variables + 1, (clauses - CORE_CLAUSES, 3))
    literals = np.pad(np.vstack([core, easy]) * source.choice((-1, 1), (clauses, 3)), ((0, 0), (0, 1)))
    with path.open("wb") as file:
        write_dimacs(
            Formula(CORE_VARIABLES + easy_variables, clauses, literals.astype(np.int32).ravel()), file
        )


def stored_runs(out: Path) -> int:
    journal = out / "journal.jsonl"
    return journal.read_bytes().count(b'"type": "run"') if journal.exists() else 0


def start_tuning(files: list[Path], folder: Path) -> dict[str, float]:
    listing, out, log = (folder / f"{len(files)}{ending}" for ending in (".txt", "", ".log"))
    listing.write_text("".join(f"{path}\n" for path in files))
    command = [sys.executable, "-m", "tuner", "--family", str(listing), "--time", "3600", "--out", str(out)]
    started, peak, first_run = time.monotonic(), 0, 0.0
    with log.open("w") as errors:
        process = psutil.Popen(
            command,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (LIMIT, LIMIT)),
        )
        while (runs := stored_runs(out)) < RUNS:
            if process.poll() is not None:
                sys.exit(log.read_text())
            peak = max(peak, process.memory_info().rss)
            if not runs:
                first_run, cpu = time.monotonic() - started, sum(process.cpu_times()[:2])
            time.sleep(0.05)
        process.kill()
        process.wait()
    hashing = time.process_time()
    for path in files:
        hashlib.sha256(path.read_bytes())
    return {
        "files": len(files),
        "GB of text": sum(path.stat().st_size for path in files) / 1e9,
        "seconds to the first run": first_run,
        "CPU seconds": cpu,
        "over SHA-256": cpu / (time.process_time() - hashing),
        "peak MB": peak / 1e6,
        "lines of progress": log.read_text().count("Reading formulas"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=2000)
    count = parser.parse_args().files
    load_kernel()
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, f"{seed}.cnf") for seed in range(count)]
        for seed, path in enumerate(files):
            write_large(path, seed, 121_000)
        rows = [start_tuning(files[: count // share], Path(scratch)) for share in (10, 3, 1)]
    publish(pd.DataFrame(rows), output_folder(__file__) / "summary.csv", "Starting to tune")


if __name__ == "__main__":
    main()
