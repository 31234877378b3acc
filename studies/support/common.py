"""What the studies share: the public formulas, their output folders, and timing other programs."""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
import pandas as pd

from search_spaces.programs import find_program
from solver.formula import Formula
from solver.io.dimacs import read, write_dimacs
from tuner.families.discovery import discover
from tuner.support.files import csv_text, replacing, write_text

# A folder of families, one in each subfolder. docs/benchmarks.md says where the public ones come from.
SHARED = Path(os.environ.get("BENCHMARK_FAMILIES") or Path(__file__).resolve().parents[3] / "shared/families")
INDUSTRIAL = ("manol-pipe", "biere-bmc", "ibm-bmc", "competition")
GRACE_SECONDS = 2.0
FLOOR = 0.05  # seconds; a shorter run is charged this much, so that trivial formulas count as ties


def output_folder(study: str) -> Path:
    folder = Path(__file__).resolve().parents[1] / "output" / Path(study).stem
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def shared_index() -> pd.DataFrame:
    """A row for each formula. Without an `index.tsv`, its answer and MiniSat's time are not known."""
    if not SHARED.is_dir():
        sys.exit(
            f"{SHARED}: no such folder. Set BENCHMARK_FAMILIES to a folder with a subfolder for each family."
        )
    if not (SHARED / "index.tsv").exists():
        found = discover(SHARED).files.values()
        return pd.DataFrame(
            {"family": path.parent.name, "file": path.name, "path": path, "answer": None} for path in found
        )
    index = pd.read_csv(SHARED / "index.tsv", sep="\t", dtype={"minisat_seconds": str})
    return index.assign(path=[SHARED / row.family / row.file for row in index.itertuples()])


def speed_suite() -> pd.DataFrame:
    """The structured formulas that take MiniSat 0.2 s or more, and five each of two random families.

    In a folder with no index, it is every formula.
    """
    index = shared_index()
    if "minisat_seconds" not in index:
        return index
    slow = index["minisat_seconds"].str.lstrip(">").astype(float) >= 0.2
    structured = index["family"].isin([*INDUSTRIAL, "quasigroup"]) & slow
    random = index["family"].isin(["uf250", "uuf200"]) & (index.groupby("family").cumcount() < 5)
    return index[structured | random]


def written(path: Path, make: Callable[[], Formula]) -> Path:
    """The formula is made only if its file is not there yet."""
    if not path.exists():
        with replacing(path) as file:
            write_dimacs(make(), file)
    return path


def plain_copy(path: Path, folder: Path) -> Path:
    """Uncompressed and without quirks, so that every solver reads the same bytes."""
    return written(folder / path.name.removesuffix(".xz"), partial(read, path))


def geomean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def publish(table: pd.DataFrame, path: Path, title: str) -> None:
    """Print a table, and keep it as CSV."""
    write_text(path, csv_text(table))
    print(
        f"\n{title}\n{table.to_string(index=False, float_format=lambda number: f'{number:.3f}')}", flush=True
    )


def program(name: str) -> str:
    found = find_program(name)
    if found is None:
        sys.exit(f"This study needs {name}. docs/benchmarks.md says how to install it.")
    return str(found)


@dataclass(frozen=True)
class Finished:
    code: int
    output: str
    seconds: float  # CPU time
    megabytes: float  # the peak, as last seen while it ran


def run_program(command: Sequence[str], limit: float) -> Finished:
    """At the limit it is interrupted, as by Ctrl-C, so that it can still print its statistics.

    If it goes on, it is killed: the children of a background job ignore Ctrl-C.
    """
    with TemporaryFile() as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        deadline, megabytes = time.monotonic() + limit, 0.0
        stop = signal.SIGINT
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            megabytes = max(megabytes, _peak_megabytes(process.pid))
            if time.monotonic() > deadline:
                os.kill(process.pid, stop)
                deadline, stop = deadline + GRACE_SECONDS, signal.SIGKILL
            time.sleep(0.005)
        _, status, usage = ended
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Finished(
            process.returncode,
            output.read().decode(),
            usage.ru_utime + usage.ru_stime,
            megabytes,
        )


def _peak_megabytes(pid: int) -> float:
    """From Linux's /proc, since the peak that `wait4` reports starts from the size of the parent."""
    status = Path(f"/proc/{pid}/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) / 1024 if peak else 0.0
