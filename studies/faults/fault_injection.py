"""Small studies with crashes, hangs, outages, wrong answers, kills, full disks and lost workers at random moments.

Whenever a command does not end in a verdict, the fault is repaired and the same command is run again. A study
passes if it then has every figure of the undisturbed one. Where the fastest setting lies, the policy and verdict
must be those of the undisturbed study, and the lie must be reported first. Where the baseline lies, the study
must stop with an error that says so. No command may hang or print a traceback.

Commands and Dask's processes are forks of this one, since starting Python would take longer than a study.
"""

import argparse
import asyncio
import json
import logging
import multiprocessing
import os
import random
import resource
import signal
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import distributed
import pandas as pd

import tuner.runs.cluster  # noqa: F401 (imported once, for all forks)
from studies.faults.faulty_solver import FORMULAS, Cues, install, moments, write_solver
from studies.support.common import output_folder, publish
from tuner import cli
from tuner.runs import retries

# Each study has one of these, in turn, and up to two more of the first six.
KINDS = (
    "crash",
    "hang",
    "short outage",
    "outage",
    "kill",
    "full disk",
    "lost worker",
    "wrong model",
    "wrong answer",
    "unsound baseline",
)
COMPARED = ("policy", "verdict", "speedup", "speedup_low", "speedup_high", "trials")
MAX_COMMANDS, HANG_SECONDS = 8, 120
FORK = multiprocessing.get_context("fork")


def draw_cues(kinds: list[str], source: random.Random, length: int) -> Cues:
    """`length` is how often the undisturbed study starts the solver."""
    cues = Cues()
    for kind in reversed(kinds):
        moment = source.randint(1, int(0.95 * length))
        if kind in ("crash", "hang"):
            cues.faults[moment] = kind if kind == "hang" else source.choice(("crash", "killed"))
        elif kind == "short outage":
            cues.faults = dict.fromkeys(range(moment, moment + source.randint(2, 6)), "outage") | cues.faults
        elif kind == "outage":
            cues.outage = moment
        elif kind == "kill":
            cues.faults[moment] = source.choice(("SIGKILL", "SIGTERM", "SIGINT"))
        elif kind == "lost worker":
            cues.faults[moment] = "lost-worker"
        elif kind == "unsound baseline":
            cues.lie = "usual", source.randrange(FORMULAS), source.choice(("wrong-model", "wrong-answer"))
        elif kind.startswith("wrong"):
            cues.lie = "rash", source.randrange(FORMULAS), kind.replace(" ", "-")
    return cues


def command(folder: Path, options: list[str], disk: int | None = None) -> int:
    """Run `tune` in this process. No file may grow past `disk` bytes."""
    (folder / "pid").write_text(str(os.getpid()))
    if disk:
        resource.setrlimit(resource.RLIMIT_FSIZE, (disk, disk))
    sys.argv = ["tune", "--family", f"{folder.parent}/family", "--solver", f"{folder.parent}/solver.toml"]
    sys.argv += ["--trials", "5", "--cutoff", "5", "--out", f"{folder}/study", "--json", *options]
    with (folder / "out").open("w") as out, (folder / "err").open("w", buffering=1) as err:
        try:
            with redirect_stdout(out), redirect_stderr(err):
                cli.main()
        except SystemExit as end:
            return int(end.code or 0)
    return 0


@contextmanager
def forked(function: Callable[[], object]) -> Iterator[BaseProcess]:
    process = FORK.Process(target=function)
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


@contextmanager
def cluster(workers: int, folder: Path) -> Iterator[str]:
    """A scheduler and its workers on the loopback interface. Gives the address."""
    addresses = FORK.SimpleQueue()
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}

    async def scheduler() -> None:
        logging.disable()
        async with distributed.Scheduler(port=0, **local) as server:
            addresses.put(server.address)
            await server.finished()

    async def worker() -> None:
        logging.disable()
        async with distributed.Worker(address, nthreads=1, local_directory=str(folder), **local) as server:
            await server.finished()

    with ExitStack() as stack:
        stack.enter_context(forked(lambda: asyncio.run(scheduler())))
        address = addresses.get()
        for _ in range(workers):
            stack.enter_context(forked(lambda: asyncio.run(worker())))
        yield address


def disturbed(folder: Path, options: list[str], disk: int | None) -> tuple[str, int]:
    """Run the command until it gives a verdict or a lasting error. Returns how it ended, and how many it took."""
    for count in range(1, MAX_COMMANDS + 1):
        with forked(lambda room=disk: sys.exit(command(folder, options, room))) as process:  # type: ignore[misc]
            process.join(HANG_SECONDS)
            code = process.exitcode
        errors = (folder / "err").read_text()
        if code is None:
            return "hang", count
        if code == 0 and "Traceback" not in errors:
            return "verdict", count
        if "Traceback" in errors or (
            code not in (130, -signal.SIGKILL, -signal.SIGTERM) and "error: " not in errors
        ):
            return "no clear error", count
        if "Nothing can be measured against it" in errors:
            return "unsound baseline", count
        if "No space left" in errors.rpartition("error: ")[2]:
            (folder / "repaired").touch()
        disk = None
    return "never ends", MAX_COMMANDS


def judge(ending: str, cues: Cues, folder: Path, calm: dict[str, Any]) -> str:
    """What is wrong with the way a study ended; nothing if it passed."""
    liar = cues.lie and cues.lie[0]
    if ending != ("unsound baseline" if liar == "usual" else "verdict"):
        return ending
    if liar == "usual":
        return ""
    outcome = json.loads((folder / "out").read_text())
    if liar and "rash" in json.loads((folder / "study/policy.json").read_text())["policy"]:
        return "recommends the unsound setting"
    if differing := [key for key in COMPARED[: 2 if liar else None] if outcome[key] != calm[key]]:
        return f"differs in {', '.join(differing)}"
    if liar and "unsound" not in "".join(outcome["notes"][:1]):
        return "does not say first that a setting is unsound"
    return ""


def one_study(number: int, seed: int, root: Path, calm: dict[str, Any]) -> dict[str, Any]:
    source, folder = random.Random(f"{seed} {number}"), root / str(number)
    kinds = list(dict.fromkeys([KINDS[number % len(KINDS)], *source.sample(KINDS[:6], source.randint(0, 2))]))
    cues = draw_cues(kinds, source, moments(root / "calm"))
    journal = (root / "calm/study/journal.jsonl").stat().st_size
    disk = source.randint(journal // 10, journal) if "full disk" in kinds else None
    folder.mkdir()
    (folder / "faults").touch()
    with ExitStack() as stack:
        stack.callback(install(cues, folder))
        options = ["--jobs", str(source.randint(1, 3))]
        if "lost worker" in kinds:
            options = ["--scheduler", stack.enter_context(cluster(2, folder))]
        ending, commands = disturbed(folder, options, disk)
    met = Counter((folder / "faults").read_text().split())
    return {
        "study": number,
        "kind": kinds[0],
        "also": ", ".join(kinds[1:]),
        "faults met": met.total() + (disk is not None and commands > 1),
        "commands": commands,
        "ending": ending,
        "problem": judge(ending, cues, folder, calm),
    }


def undisturbed(root: Path) -> dict[str, Any]:
    """In this process, which so imports all that a study needs before it forks."""
    (folder := root / "calm").mkdir()
    undo = install(Cues(), folder)
    if command(folder, ["--jobs", "1"]):
        sys.exit((folder / "err").read_text())
    undo()
    outcome: dict[str, Any] = json.loads((folder / "out").read_text())
    if (outcome["verdict"], outcome["policy"]) != ("improved", "--mode=good"):
        sys.exit(f"The undisturbed study should have found --mode=good: {outcome}")
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the number of the first study")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a new folder for the studies and the table of results")
    options = parser.parse_args()
    retries.PAUSES = tuple(pause / 100 for pause in retries.PAUSES)
    with tempfile.TemporaryDirectory() as scratch:
        root = (options.keep or Path(scratch)).absolute()
        root.mkdir(exist_ok=True)
        write_solver(root)
        calm, rows = undisturbed(root), []
        for number in range(options.first, options.first + options.studies):
            rows.append(one_study(number, options.seed, root, calm))
            print(*rows[-1].values(), sep="\t", file=sys.stderr)
    table = pd.DataFrame(rows).assign(studies=1, passed=lambda table: table["problem"] == "")
    totals = table.groupby("kind", sort=False)[["studies", "faults met", "commands", "passed"]].sum()
    publish(
        totals.reset_index(),
        (options.keep or output_folder(__file__)) / "summary.csv",
        "Studies by main fault",
    )
    print(
        f"{table['passed'].sum()} of {len(table)} studies passed, in {sum(os.times()[:4]):.0f} CPU seconds."
    )
    raise SystemExit(int(not table["passed"].all()))


if __name__ == "__main__":
    main()
