"""A stand-in solver for `fault_injection`, which goes wrong on cue.

It is a real program, run as any other is, so its crashes, hangs and wrong models are real. Only its cost is made
up, from the formula, seed and setting. Timing noise would otherwise keep two studies from being compared.
"""

import json
import os
import random
import signal
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tuner.targets.external import External
from tuner.targets.target import CAPPED, SOLVED, Measurement

VARIABLES, FORMULAS = 30, 12
REAL_CAP = 0.5  # CPU seconds, far above what the script takes
COSTS = {"usual": 0.4, "slow": 0.8, "good": 0.2, "fragile": 0.1, "rash": 0.6}  # in seconds, by setting
LYING_COST = 0.05  # of "rash" in a study where it lies, so that it would win
SCRIPT = f"""#!/bin/sh
first=1
case "$*" in
  *fault=crash*) kill -SEGV $$;;
  *fault=killed*) kill -KILL $$;;
  *fault=hang*) exec sleep 60;;
  *fault=outage*) echo "cannot write scratch file: No space left on device" >&2; exit 1;;
  *fault=wrong-answer*) echo "s UNSATISFIABLE"; exit 20;;
  *fault=wrong-model*) first=-1;;
esac
echo "s SATISFIABLE"; echo "v $first {" ".join(map(str, range(2, VARIABLES + 1)))} 0"; exit 10
"""
DESCRIPTION = f"""version = 1
name = "stand-in"
hang_seconds = 1
command = ["./solver.sh", "{{flags}}", "{{file}}"]
parameters.mode = {{ choices = {json.dumps(list(COSTS))}, default = "usual", flag = "--mode={{}}" }}
[starts]
""" + "".join(f'{mode} = {{ mode = "{mode}" }}\n' for mode in list(COSTS)[1:])


@dataclass
class Cues:
    """What goes wrong in one study. Moments count the solver's starts, over all processes and commands."""

    faults: dict[int, str] = field(default_factory=dict)  # by moment
    outage: int | None = None  # from this moment on, every run fails until the repair
    lie: tuple[str, int, str] | None = None  # a setting, the formula on which it is wrong, and how


def write_solver(folder: Path) -> None:
    """Also a family of satisfiable formulas, which are told apart by their numbers of clauses."""
    (folder / "solver.sh").write_text(SCRIPT)
    (folder / "solver.sh").chmod(0o755)
    (folder / "solver.toml").write_text(DESCRIPTION)
    (folder / "family").mkdir()
    for number in range(FORMULAS):
        source, clauses = random.Random(number), ["1 0"]
        while len(clauses) < 40 + number:  # all variables true is a model
            first, second, third = source.sample(range(1, VARIABLES + 1), 3)
            clauses.append(f"{first} {-second} {source.choice((-1, 1)) * third} 0")
        text = "\n".join([f"p cnf {VARIABLES} {len(clauses)}", *clauses, ""])
        (folder / "family" / f"formula{number}.cnf").write_text(text)


def install(cues: Cues, folder: Path) -> Callable[[], None]:
    """From now on, this process and its forks run programs by these cues. Returns a function that undoes it."""
    real = External.run

    def run(target: External, prepared: Any, policy: str, seed: int, cap: float, stop: Any) -> Measurement:
        mode, number = policy.partition("=")[2] or "usual", prepared.formula.clauses - 40
        fault = _fault(cues, folder, mode, number)
        found = real(target, prepared, f"{policy} --fault={fault}", seed, REAL_CAP, stop)
        if found.status not in SOLVED:
            return replace(found, cost=0.0, seconds=0.0)
        cost = LYING_COST if cues.lie and mode == cues.lie[0] == "rash" else COSTS[mode]
        cost *= random.Random(f"{mode} {number} {seed}").uniform(0.8, 1.25)
        return replace(found, cost=cost, seconds=cost) if cost < cap else Measurement(CAPPED, cap, cap)

    setattr(External, "run", run)  # noqa: B010
    return lambda: setattr(External, "run", real)


def moments(folder: Path) -> int:
    """How often the solver has been started."""
    return (folder / "starts").stat().st_size


def _fault(cues: Cues, folder: Path, mode: str, number: int) -> str:
    with (folder / "starts").open("ab", buffering=0) as starts:
        starts.write(b".")
        moment = starts.tell()
    fault = cues.faults.get(moment, "none")
    if cues.outage and moment >= cues.outage and not (folder / "repaired").exists():
        fault = "outage"
    if fault == "none" and cues.lie and (mode, number) == cues.lie[:2]:
        fault = cues.lie[2]
    if fault != "none":
        with (folder / "faults").open("a") as log:
            print(fault, file=log)
    if fault == "lost-worker":
        os.kill(os.getpid(), signal.SIGKILL)
    if fault.startswith("SIG"):
        os.kill(int((folder / "pid").read_text()), signal.Signals[fault])
    return "crash" if fault == "none" and mode == "fragile" and number % 2 else fault
