"""The manual's Slurm recipe on a one-node Slurm, with its jobs queued at first and cancelled in mid-study.

The study must end like one made without a cluster. It needs dask-jobqueue, and `sbatch` with two free CPUs on
this machine: the scheduler and the workers listen on the loopback interface only.
"""

import importlib
import subprocess
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from studies.support.common import output_folder, publish
from studies.support.random_sat import write_family
from tuner import tune

QUEUE_SECONDS = 15
LOOPBACK = {
    "scheduler_options": {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "worker_extra_args": ["--host 127.0.0.1", "--no-dashboard", "--dashboard-address 127.0.0.1:0"],
}


def wait_for_records(study: "Future[Any]", out: Path, count: int) -> None:
    while records(out) < count:
        if study.done():
            raise RuntimeError(f"the study ended before it could be disturbed: {study.result()}")
        time.sleep(0.05)


def records(out: Path) -> int:
    journal = out / "journal.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(1) as pool:
        here, there = Path(scratch, "here"), Path(scratch, "there")
        family = write_family(Path(scratch, "family"), 160, range(12), ratio=4.6)
        study = partial(tune, family, trials=8, baseline="luby:decay=0.8")
        outcomes = {"no cluster": study(out=here)}
        with importlib.import_module("dask_jobqueue").SLURMCluster(
            cores=1,
            processes=1,
            memory="2GB",
            walltime="00:10:00",
            log_directory=scratch,
            job_extra_directives=[f"--begin=now+{QUEUE_SECONDS}"],
            **LOOPBACK,
        ) as cluster:
            cluster.adapt(minimum_jobs=2, maximum_jobs=2)
            started, running = (
                time.monotonic(),
                pool.submit(study, scheduler=cluster.scheduler_address, out=there),
            )
            jobs: list[str] = []
            for third in (1, 2):  # after the second, no worker is left until Slurm starts a new job
                wait_for_records(running, there, third * records(here) // 3)
                jobs = jobs or [job.job_id for job in cluster.workers.values()]
                subprocess.run(["scancel", jobs[third - 1]], check=True)
            outcomes["Slurm"] = running.result()
            waited = time.monotonic() - started - outcomes["Slurm"].seconds
    figures = {
        name: {"policy": each.policy, "verdict": each.verdict, "speedup": each.speedup, "trials": each.trials}
        for name, each in outcomes.items()
    }
    publish(pd.DataFrame(figures).T.reset_index(), output_folder(__file__) / "summary.csv", "Outcomes")
    print(f"On Slurm, {outcomes['Slurm'].seconds:.0f} s were counted, and {waited:.0f} s were not.")
    raise SystemExit(int(figures["Slurm"] != figures["no cluster"] or waited < 2 * QUEUE_SECONDS))


if __name__ == "__main__":
    main()
