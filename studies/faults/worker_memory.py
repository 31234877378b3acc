"""A Dask worker limited to 600 MB, on 18 formulas of two million literals, with `tune` killed and resumed.

The worker must give back its memory after the kill, and make new runs for the resumed study.
"""

import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil

from studies.faults.large_family import stored_runs, write_large
from studies.support.common import output_folder, publish

RUNS, LIMIT_SECONDS = 10, 180  # for each command
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    address, rows = f"tcp://127.0.0.1:{port}", []
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:

        def start(*arguments: str) -> "subprocess.Popen[bytes]":
            silent = subprocess.DEVNULL
            process = subprocess.Popen([sys.executable, "-m", *arguments], stdout=silent, stderr=silent)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        family, out = Path(scratch, "family"), Path(scratch, "study")
        family.mkdir()
        for seed in range(18):
            write_large(family / f"{seed}.cnf", seed, 500_000)
        start("dask", "scheduler", "--port", port, *LOOPBACK)
        worker = start(
            "dask", "worker", address, "--nthreads", "2", "--memory-limit", "600MB", "--no-nanny", *LOOPBACK
        )
        for name in ("first", "resumed"):
            before, peak, deadline = stored_runs(out), 0, time.monotonic() + LIMIT_SECONDS
            tune = start(
                "tuner", "--family", str(family), "--time", "3600", "--scheduler", address, "--out", str(out)
            )
            while stored_runs(out) < before + RUNS and tune.poll() is None and time.monotonic() < deadline:
                peak = max(peak, psutil.Process(worker.pid).memory_info().rss)
                time.sleep(0.05)
            tune.terminate()
            time.sleep(4)
            sizes = {
                "peak MB": peak / 1e6,
                "MB after SIGTERM": psutil.Process(worker.pid).memory_info().rss / 1e6,
            }
            rows.append({"command": name, "new runs": stored_runs(out) - before, **sizes})
    table = pd.DataFrame(rows)
    publish(table, output_folder(__file__) / "summary.csv", "The worker's memory")
    raise SystemExit(int(table["new runs"].min() < RUNS))


if __name__ == "__main__":
    main()
