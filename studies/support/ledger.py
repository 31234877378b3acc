"""Keeping every run of a study in a file, so that the study can be stopped, and goes on where it stopped."""

import argparse
import json
import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Record = dict[str, Any]


class NoTimeLeftError(Exception):
    """A run is not in the ledger, and it is too late to make it."""


def add_ledger_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, default=1, help="formulas worked on at once")
    parser.add_argument(
        "--minutes",
        type=float,
        default=math.inf,
        help="start no run after this long, and report what is complete, as after Ctrl-C; 0 only reports",
    )


class Ledger:
    """A file with a line of JSON for each run."""

    def __init__(self, path: Path, minutes: float = math.inf) -> None:
        self._path, self._lock, self._interrupted = path, threading.Lock(), False
        self._started = time.monotonic()
        self.minutes = minutes  # since it was opened, after which no run is started
        text = path.read_text() if path.exists() else ""
        whole_lines = text[: text.rfind("\n") + 1]
        if whole_lines != text:  # a study was killed as it wrote
            path.write_text(whole_lines)
        self.records: dict[str, Record] = dict(map(json.loads, whole_lines.splitlines()))

    def run(self, key: Sequence[object], make: Callable[[], Record]) -> Record:
        """The record under this key, which is made if there is none."""
        name = " ".join(map(str, key))
        if name not in self.records:
            if self._interrupted or time.monotonic() >= self._started + 60 * self.minutes:
                raise NoTimeLeftError
            record = make()
            if self._interrupted:  # Ctrl-C reaches other programs too, and may have cut this run short
                raise NoTimeLeftError
            with self._lock, self._path.open("a") as file:
                file.write(json.dumps([name, record]) + "\n")
                self.records[name] = record
        return self.records[name]

    def complete(self, work: Callable[[Item], Outcome], items: Sequence[Item], jobs: int) -> list[Outcome]:
        """The outcome of `work` for each item whose runs are all there in the end."""

        def attempt(item: Item) -> list[Outcome]:
            try:
                return [work(item)]
            except NoTimeLeftError:
                return []

        with ThreadPoolExecutor(jobs) as pool:
            attempts = [pool.submit(attempt, item) for item in items]
            try:
                for each in attempts:
                    each.result()
            except KeyboardInterrupt:
                self._interrupted = True
                print("Stopping after the runs under way.", flush=True)
            except Exception:
                self._interrupted = True
                raise
        outcomes = [outcome for each in attempts for outcome in each.result()]
        print(
            f"{len(outcomes)} of {len(items)} formulas are complete. The runs are in {self._path}.",
            flush=True,
        )
        return outcomes
