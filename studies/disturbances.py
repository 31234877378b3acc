"""A study killed at random moments, and one on a Dask cluster that loses a worker, against an undisturbed one."""

import argparse
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from studies.common import output_folder, publish
from studies.random_sat import write_family

COMPARED = ("policy", "verdict", "speedup", "speedup_low", "speedup_high", "trials")


def start(arguments: Sequence[str], out: Path) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-m", "tuner", *arguments, "--out", str(out), "--json", "--quiet"]
    return subprocess.Popen(command, stdout=subprocess.PIPE)


def finish(process: "subprocess.Popen[bytes]") -> dict[str, Any]:
    return essentials(json.loads(process.communicate(timeout=600)[0]))


def essentials(outcome: dict[str, Any]) -> dict[str, Any]:
    """What must not depend on any disturbance."""
    candidate = outcome["candidate"]
    return {
        **{key: outcome[key] for key in COMPARED},
        "candidate": candidate["policy"],
        "its speedup": candidate["speedup"],
    }


def records(out: Path) -> int:
    journal = out / "journal.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def wait_for(process: "subprocess.Popen[bytes]", out: Path, count: int) -> None:
    while records(out) < count:
        if process.poll() is not None:
            raise RuntimeError("the study ended before it could be disturbed")
        time.sleep(0.005)


def killed(arguments: Sequence[str], out: Path, length: int, kills: int) -> dict[str, Any]:
    """`length` is the undisturbed journal's. The moments fall in every phase, and the workers vary too."""
    source = random.Random(1)
    for moment in sorted(source.sample(range(1, int(0.95 * length)), kills)):
        process = start([*arguments, "--jobs", str(source.randint(1, 3))], out)
        wait_for(process, out, max(moment, records(out) + 1))
        process.kill()
        process.communicate()
    return finish(start(arguments, out))


def on_a_cluster(arguments: Sequence[str], out: Path, length: int) -> dict[str, Any]:
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        process = start([*arguments, "--scheduler", cluster.scheduler_address], out)
        wait_for(process, out, length // 3)
        os.kill(next(iter(client.run(os.getpid).values())), signal.SIGKILL)
        return finish(process)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        family = write_family(folder / "family", 160, range(30), ratio=4.6)
        arguments = ["--family", str(family), "--trials", "40", "--baseline", "luby:decay=0.8"]
        outcomes = {"undisturbed": finish(start(arguments, folder / "calm"))}
        length = records(folder / "calm")
        outcomes[f"killed {options.kills} times"] = killed(
            arguments, folder / "killed", length, options.kills
        )
        outcomes["cluster, worker killed"] = on_a_cluster(arguments, folder / "cluster", length)
    rows = [
        {"study": name, "same": each == outcomes["undisturbed"], **each} for name, each in outcomes.items()
    ]
    table = pd.DataFrame(rows).drop(columns="candidate")
    publish(table, output_folder(__file__) / "summary.csv", "Outcomes")
    raise SystemExit(int(not table["same"].all()))


if __name__ == "__main__":
    main()
