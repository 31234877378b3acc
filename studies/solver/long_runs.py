"""Runs of minutes: how the search's speed and its clauses change as it goes, and its memory beside Kissat's."""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from solver import Policy, read_dimacs
from solver.problem import prepare
from solver.search import Search
from studies.support.common import output_folder, plain_copy, program, publish, run_program
from tuner.targets.memory import MEGABYTE, bytes_held

STRETCHES = 4


def profile(path: Path, policy: str, seconds: float) -> pd.DataFrame:
    """A tick takes longer as more of the search's reads miss the cache."""
    search, rows = Search(prepare(read_dimacs(path)), Policy.parse(policy), seed=1), list[dict[str, float]]()
    state = search.state
    while len(rows) < STRETCHES and search.status == "UNKNOWN":
        started, ticks, conflicts = time.thread_time(), search.ticks, state.conflicts
        search.advance(interrupted=lambda end=started + seconds / STRETCHES: time.thread_time() > end)  # type: ignore[misc]
        spent = time.thread_time() - started
        rows.append(
            {
                "conflicts a second": (state.conflicts - conflicts) / spent,
                "ns a tick": 1e9 * spent / (search.ticks - ticks),
                "learned clauses": len(state.learned),
                "clauses, MB": 4 * len(state.arena) / MEGABYTE,
                "watches, MB": 4 * len(state.watches.pool) / MEGABYTE,
                "search, MB": bytes_held(state) / MEGABYTE,
                "sweeping's share": (state.work.swept + 3 * state.work.simplified) / search.ticks,
            }
        )
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--policy", default="modern")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument(
        "--profile", action="store_true", help="follow the search, in place of comparing processes"
    )
    options, folder, rows = parser.parse_args(), output_folder(__file__), []
    for path in (plain_copy(each, folder / "files") for each in options.files):
        if options.profile:
            publish(profile(path, options.policy, options.seconds), folder / f"{path.stem}.csv", path.name)
            continue
        ours = [sys.executable, "-m", "tuner", "solve", f"--policy={options.policy}"]
        with ThreadPoolExecutor(2) as pool:
            commands = [[*each, str(path)] for each in (ours, [program("kissat"), "-q", "-n"])]
            mine, peer = pool.map(run_program, commands, [options.seconds] * 2)
        rows.append(
            {
                "file": path.name,
                "s": mine.seconds,
                "Kissat's s": peer.seconds,
                "MB": mine.megabytes,
                "Kissat's MB": peer.megabytes,
            }
        )
    if rows:
        publish(
            pd.DataFrame(rows), folder / "memory.csv", f"Whole processes, stopped after {options.seconds:g} s"
        )


if __name__ == "__main__":
    main()
