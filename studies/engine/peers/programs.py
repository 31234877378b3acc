"""irace and SMAC3, each as a program of its own that asks for runs through a pipe."""

import json
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from studies.engine.peers.task import Task
from studies.support.common import output_folder
from studies.support.ledger import Record

HERE = Path(__file__).absolute().parent
SMAC = "smac==2.4.1"
MICRO = 1e6
SLACK = 2  # SMAC's runs are capped at so many times what would put a challenger level with the incumbent
ONE_THREAD = {**os.environ, "LOKY_MAX_CPU_COUNT": "1", "OMP_NUM_THREADS": "1"}
OVERRUN = (
    1.25  # irace has no limit on wall time; rather than lose its last race, it may overrun by this factor
)


@contextmanager
def running(command: list[str], files: dict[str, str], folder: Path) -> Iterator[tuple[IO[str], IO[str]]]:
    """The program's output and input. If it breaks, we stop: a broken peer must not pass for a weak one."""
    with Path(folder, "log").open("w+") as log:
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


def with_irace(task: Task, folder: Path) -> Record:
    """Its runs come in batches. It is told times in microseconds, since it rounds its caps to whole numbers."""
    if not shutil.which("Rscript"):
        raise SystemExit("error: irace needs R. Install both with `apt install r-cran-irace`.")
    names = list(task.space.dimensions)
    starts = [[str(task.spelled(start).get(name, "NA")) for name in names] for start in task.starts]
    rows = [[f"p{n}" for n in range(len(names))], *starts]
    files = {
        "starts.txt": "".join(" ".join(row) + "\n" for row in rows),
        "parameters.txt": "".join(_irace_parameter(each, names) for each in task.dimensions),
    }
    numbers = len(task.formulas), MICRO * task.time, MICRO * task.runs.cutoff, task.seed
    now, runs = 0.0, 0
    with running(["Rscript", str(HERE / "irace.R"), *map(str, numbers)], files, folder) as (asks, answers):
        while True:
            word, *rest = asks.readline().split()
            if word == "best":
                return {
                    "policy": task.space.render(task.point(dict(zip(names, rest, strict=True)))),
                    "runs": runs,
                }
            if word == "again":  # it refused its budget, and starts again with smaller races
                now, runs = 0.0, 0
                continue
            batch, results = [asks.readline().split() for _ in range(int(rest[0]))], []
            for formula, seed, cap, *values in batch:
                point = task.point(dict(zip(names, values, strict=True)))
                results.append(task.run(point, int(formula), int(seed), float(cap) / MICRO)[0])
                if (now := now + results[-1]) > OVERRUN * task.time:
                    results = []
                    break
            runs += len(results)
            print(*(MICRO * seconds for seconds in (task.time - now, *results)), file=answers)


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


def with_smac(task: Task, folder: Path) -> Record:
    """It minimises a mean, so it is told the logarithms of costs. A formula's feature is a preset's log cost."""
    floor, cutoff = task.runs.target.floor / task.runs.target.per_second, task.runs.cutoff

    def cost(seconds: float) -> float:
        return math.log1p(seconds / floor)

    first = task.space.render(task.starts[0])
    given = {
        "dimensions": task.dimensions,
        "starts": [task.spelled(start) for start in task.starts[1:]],
        "features": [[cost(task.runs.seconds(first, each, 1)[0])] for each in task.formulas],
        "crash_cost": cost(2 * cutoff),
        "seed": task.seed,
    }
    command = [str(smac_python()), "-P", str(HERE / "smac_program.py")]
    with running(command, {"scenario.json": json.dumps(given)}, folder) as (answers, asks):

        def call(*message: object) -> Any:
            print(json.dumps(message), file=asks)
            return json.loads(answers.readline())

        now, runs = 0.0, 0
        while now < task.time:
            number, values, pair, level = call("ask")
            cap = SLACK * floor * math.exp(min(level, cost(cutoff)))
            seconds, solved = task.run(task.point(values), pair % len(task.formulas), pair, cap)
            call("tell", number, cost(seconds * (1 if solved else 2)))
            now, runs = now + seconds, runs + 1
        return {"policy": task.space.render(task.point(call("best"))), "runs": runs}
