"""The engine that this one replaced, taken from the project's history."""

import json
import subprocess
import sys
from pathlib import Path

from studies.engine.peers.programs import HERE, running
from studies.engine.peers.task import Task
from studies.support.common import output_folder
from studies.support.ledger import Record
from tuner.runs.run import Request
from tuner.support.files import list_text

COMMIT = "b0daf40"


def _checkout() -> Path:
    if not (folder := output_folder("released") / COMMIT).exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", HERE.parents[2], folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", COMMIT], cwd=folder, check=True)
    return folder


def with_released(task: Task, folder: Path) -> Record:
    """It has its own space, starts and baseline."""
    runs, formulas = task.runs, {str(each.path): each for each in task.formulas}
    given = {"family": "formulas.txt", "solver": runs.family.solver, "time": task.time, "seed": task.seed}
    files = {
        "formulas.txt": list_text(each.path for each in task.formulas),
        "scenario.json": json.dumps(given),
    }
    checkout = _checkout()
    settings = [f"PYTHONPATH={checkout}", f"RESTART_TUNER_CACHE={checkout / 'cache'}"]
    command = ["env", *settings, sys.executable, "-P", str(HERE / "released_program.py")]
    with running(command, files, folder) as (asks, answers):
        while isinstance(message := json.loads(asks.readline()), list):
            policy, path, seed, cap = message
            found = runs.measure(Request(runs.target.policy(policy), formulas[path], seed, cap, "search"))
            print(json.dumps([found.status, found.cost, found.seconds, found.conflicts]), file=answers)
    return {**message, "policy": runs.target.policy(message["policy"])}
