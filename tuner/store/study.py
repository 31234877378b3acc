"""A study's folder: its settings, its journal, and the files that it hands to the user.

To resume, a study runs again from its start, and finds in the journal whatever it did before.
"""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from solver.errors import InputError, reason
from solver.io.paths import user_path
from solver.io.textfile import read_text
from solver.policies.policy_file import FILE_NAME
from tuner.runs.run import Run
from tuner.runs.table import to_frame
from tuner.store.comments import COMMENTS, current_runs, edition_of, unrecorded
from tuner.store.identity import SETTINGS, Identity, claim, read_settings
from tuner.store.journal import JOURNAL, Journal, Record, read_records
from tuner.support.clock import Clock
from tuner.support.files import csv_text, write_text

RUNS, REPORT, OPTUNA, LOCK = "runs.csv", "report.html", "optuna.log", ".lock"
LANDSCAPE = "landscape.csv"
CANDIDATE, HELD_OUT = "candidate.json", "held-out.txt"  # for confirming a candidate later


class Study:
    """An open study. It recalls only the records of this `Identity.fingerprint`, stored as their "edition"."""

    def __init__(self, folder: Path, identity: Identity, clock: Clock) -> None:
        records = read_records(folder / JOURNAL)
        fingerprint = edition_of(records, identity.comments, identity.fingerprint)
        self.folder, self._fingerprint, self.clock = folder, fingerprint, clock
        comments = unrecorded(records, identity.comments)
        self.earlier_runs = runs_of([*records, {"type": COMMENTS, "data": comments}], folder)
        self.all_records = records  # of every fingerprint
        self._records = _still_binding([each for each in records if each.get("edition") == fingerprint])
        outcomes = [record["data"]["outcome"] for record in records if record["type"] == "finished"]
        self.verdicts = [outcome for outcome in outcomes if outcome["candidate"]]  # of every fingerprint
        self.is_shown = shown_fingerprint(records) == fingerprint
        self.outdated = bool(records) and not self._records
        self.spent = max((float(record["at"]) for record in self._records), default=0.0)
        self._journal = Journal(folder / JOURNAL)
        if comments:
            self.record(COMMENTS, comments)

    def recall(self, kind: str) -> list[Any]:
        """What earlier commands recorded of this kind."""
        return [record["data"] for record in self._records if record["type"] == kind]

    def recall_outdated(self, kind: str) -> list[Any]:
        """What was recorded of this kind for other formulas, or another revision of the solver."""
        others = (record for record in self.all_records if record.get("edition") != self._fingerprint)
        return [record["data"] for record in others if record["type"] == kind]

    def record(self, kind: str, data: Any) -> None:
        at = round(self.clock.now(), 3)
        self._journal.append({"type": kind, "edition": self._fingerprint, "at": at, "data": data})

    def save_run(self, run: Run) -> None:
        self.record("run", vars(run))

    def write_runs(self, runs: list[Run]) -> None:
        write_text(self.folder / RUNS, csv_text(to_frame(runs)))

    def write_policy(self, document: Mapping[str, Any]) -> Path | None:
        """Write the policy file. Returns where an earlier, different one was put."""
        path, text, kept = self.folder / FILE_NAME, json.dumps(document, indent=2) + "\n", None
        if path.exists() and (earlier := read_text(path)) != text:
            kept = next(each for n in count(1) if not (each := path.with_stem(f"policy-{n}")).exists())
            write_text(kept, earlier)
        write_text(path, text)
        return kept

    def close(self) -> None:
        self._journal.close()


def _still_binding(records: list[Record]) -> list[Record]:
    """Without the plans of a budget so short that no trial ended: a larger one is better off planning anew."""
    ends = [
        place
        for place, each in enumerate(records)
        if each["type"] == "finished" and not each["data"]["outcome"]["trials"]
    ]
    start = ends[-1] if ends else 0
    return [
        each for place, each in enumerate(records) if place >= start or each["type"] not in ("pool", "trial")
    ]


@contextmanager
def open_study(folder: Path, identity: Identity, clock: Clock) -> Iterator[Study]:
    with ExitStack() as stack:
        try:
            _check_ownership(folder)
            folder.mkdir(parents=True, exist_ok=True)
            # The system drops this lock when its process dies, so it is never stale.
            stack.enter_context(filelock.FileLock(folder / LOCK, timeout=0))
            claim(folder, identity)
            study = Study(folder, identity, clock)
        except filelock.Timeout:
            raise InputError(
                f"{folder}: another process is running this study. Wait, or choose another --out."
            ) from None
        except OSError as error:
            raise InputError(f"{folder}: cannot keep a study there: {reason(error)}.") from None
        stack.callback(study.close)
        yield study


def _check_ownership(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: a file of this name exists. --out needs a folder.")
    if not (folder / SETTINGS).exists():
        for name in (FILE_NAME, RUNS, JOURNAL, REPORT, OPTUNA, LANDSCAPE, CANDIDATE, HELD_OUT):
            if (folder / name).exists():
                raise InputError(f"{folder / name}: exists, and is no part of a study. Choose another --out.")


def shown_fingerprint(records: list[Record]) -> str | None:
    """The fingerprint whose verdict the policy file holds."""
    editions = [record.get("edition") for record in records if record["type"] in ("finished", "shown")]
    return editions[-1] if editions else None


def runs_of(records: list[Record], folder: Path) -> list[Run]:
    try:
        return [Run(**record["data"]) for record in current_runs(records)]
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{folder / JOURNAL}: damaged: a run lacks some of its fields.") from None


def read_runs(study: str | os.PathLike[str]) -> pd.DataFrame:
    folder = user_path(study)
    read_settings(folder)
    return to_frame(runs_of(read_records(folder / JOURNAL), folder))
