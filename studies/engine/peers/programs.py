"""irace and SMAC3, each as a program of its own that asks for runs through a pipe."""

import heapq
import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from studies.engine.peers.task import Found, Job, Task, keep_busy
from studies.support.common import output_folder

HERE = Path(__file__).absolute().parent
SMAC = "smac==2.4.1"
ONE_THREAD = {**os.environ, "LOKY_MAX_CPU_COUNT": "1", "OMP_NUM_THREADS": "1"}
OVERRUN = (
    1.25  # irace has no limit on wall time; rather than lose its last race, it may overrun by this factor
)


@contextmanager
def _running(command: list[str], files: dict[str, str]) -> Iterator[tuple[IO[str], IO[str]]]:
    """The program's output and input. If it breaks, we stop: a broken peer must not pass for a weak one."""
    with TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
        process = subprocess.Popen(command, cwd=folder, env=ONE_THREAD, text=True, bufsize=1, **pipes)  # type: ignore[call-overload]
        try:
            yield process.stdout, process.stdin
        except (ValueError, BrokenPipeError):
            log.seek(0)
            raise SystemExit(f"error: {command[0]} failed:\n{log.read()[-2000:]}") from None
        finally:
            process.kill()
            process.wait()


def with_irace(task: Task) -> Found:
    """Its runs come in batches, each of which ends with its last run. It is told times in milliseconds."""
    if not shutil.which("Rscript"):
        raise SystemExit("error: irace needs R. Install both with `apt install r-cran-irace`.")
    names = list(task.scenario.space.dimensions)
    starts = [[str(task.spelled(start).get(name, "NA")) for name in names] for start in task.starts]
    rows = [[f"p{n}" for n in range(len(names))], *starts]
    files = {
        "starts.txt": "".join(" ".join(row) + "\n" for row in rows),
        "parameters.txt": "".join(_irace_parameter(each, names) for each in task.dimensions),
    }
    scenario = task.scenario
    numbers = (
        len(task.formulas),
        task.time * task.workers,
        scenario.cutoff,
        task.penalty,
        task.workers,
        task.seed,
    )
    now, busy, runs = 0.0, 0.0, 0
    with _running(["Rscript", str(HERE / "irace.R"), task.objective, *map(str, numbers)], files) as (
        asks,
        answers,
    ):
        while True:
            word, *rest = asks.readline().split()
            if word == "best":
                winner = scenario.space.render(task.point(dict(zip(names, rest, strict=True))))
                return Found(
                    winner,
                    winner,
                    busy / task.workers / max(now, task.time),
                    busy / task.workers / max(now, task.time),
                    runs,
                )
            if word == "again":  # it refused its budget, and starts again with smaller races
                now, busy, runs = 0.0, 0.0, 0
                continue
            free, results = [now] * task.workers, []
            for formula, seed, bound, *values in (asks.readline().split() for _ in range(int(rest[0]))):
                point = task.point(dict(zip(names, values, strict=True)))
                results.append(task.run(point, int(formula), int(seed), float(bound) / 1000)[0])
                heapq.heapreplace(free, free[0] + results[-1])
            if late := max(free) > OVERRUN * task.time:
                results = []
            now, busy, runs = now if late else max(free), busy + sum(results), runs + len(results)
            print(*(1000 * seconds for seconds in (task.time - now, *results)), file=answers)


def _irace_parameter(dimension: dict[str, Any], names: list[str]) -> str:
    if dimension["choices"]:
        kind, domain = "o" if dimension["ordered"] else "c", range(dimension["choices"])
    else:
        kind, domain = "i" if dimension["whole"] else "r", dimension["range"]
        if dimension["log"]:
            kind += ",log"
    conditions = " & ".join(
        f"p{names.index(parent)} %in% c({', '.join(map(str, wanted))})"
        for parent, wanted in dimension["when"].items()
    )
    line = f'p{names.index(dimension["name"])} "" {kind} ({", ".join(map(str, domain))})'
    return f"{line} | {conditions}\n" if conditions else f"{line}\n"


def smac_python() -> Path:
    """The Python of an environment for SMAC3 alone, so that its pins cannot change ours."""
    if given := os.environ.get("SMAC_PYTHON"):
        return Path(given)
    folder = output_folder("smac")
    if not (folder / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin/python", "-m", "pip", "install", "--quiet", SMAC], check=True)
        (folder / "installed").touch()
    return folder / "bin/python"


def with_smac(task: Task) -> Found:
    """Its capping needs a cost that is a time, so it minimises PAR. A formula's feature is the baseline's log cost."""
    scenario = task.scenario
    given = {
        "dimensions": task.dimensions,
        "starts": [task.spelled(start) for start in task.starts[1:]],
        "features": [[math.log(task.run(task.starts[0], n, -1)[0])] for n in range(len(task.formulas))],
        "crash_cost": task.penalty * scenario.cutoff,
        "seed": task.seed,
    }
    command = [str(smac_python()), "-P", str(HERE / "smac_program.py")]
    with _running(command, {"scenario.json": json.dumps(given)}) as (answers, asks):

        def call(*message: object) -> Any:
            print(json.dumps(message), file=asks)
            return json.loads(answers.readline())

        def ask() -> Job:
            number, values, pair, cap = call("ask")
            seconds, solved = task.run(
                task.point(values), pair % len(task.formulas), pair, max(cap, scenario.solver.floor)
            )
            cost = seconds * (task.penalty if not solved and seconds >= scenario.cutoff else 1)
            return seconds, lambda: call("tell", number, cost)

        return keep_busy(task, ask, lambda: task.point(call("best")))
