"""A study's folder: its settings, its journal, and the files that it hands to the user.

To resume, a study runs again from its start, and finds in the journal whatever it did before.
"""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from solver.errors import InputError, check_version, reason
from solver.paths import user_path
from solver.policy_file import FILE_NAME
from solver.textfile import read_text
from tuner.budget import Clock
from tuner.files import csv_text, write_text
from tuner.runs.run import Run
from tuner.runs.table import to_frame
from tuner.store.journal import Journal, Record, read_records

FORMAT, VERSION = "restart-tuner-study", 1
SETTINGS, JOURNAL, RUNS, LOCK = "study.json", "journal.jsonl", "runs.csv", ".lock"
REPORT, OPTUNA = "report.html", "optuna.log"
PLACES = ("family", "test")  # the settings that only say where the formulas lie


class Study:
    """An open study. `edition` names the solver's revision and the instances: records of others are stale."""

    def __init__(self, folder: Path, edition: str, clock: Clock) -> None:
        self.folder, self._edition, self._clock = folder, edition, clock
        records = read_records(folder / JOURNAL)
        self.earlier_runs = runs_of(records, folder)
        self._records = [record for record in records if record.get("edition") == edition]
        outcomes = [record["data"]["outcome"] for record in records if record["type"] == "finished"]
        self.verdicts = [outcome for outcome in outcomes if outcome["candidate"]]  # of every edition
        self.is_shown = shown_edition(records) == edition
        self.outdated = bool(records) and not self._records
        self.spent = max((float(record["at"]) for record in self._records), default=0.0)
        self._journal = Journal(folder / JOURNAL)

    def recall(self, kind: str) -> list[Any]:
        """What earlier commands recorded of this kind."""
        return [record["data"] for record in self._records if record["type"] == kind]

    def record(self, kind: str, data: Any) -> None:
        at = round(self._clock.now(), 3)
        self._journal.append({"type": kind, "edition": self._edition, "at": at, "data": data})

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


@contextmanager
def open_study(folder: Path, settings: Mapping[str, Any], edition: str, clock: Clock) -> Iterator[Study]:
    with ExitStack() as stack:
        try:
            _check_ownership(folder)
            folder.mkdir(parents=True, exist_ok=True)
            # The system drops this lock when its process dies, so it is never stale.
            stack.enter_context(filelock.FileLock(folder / LOCK, timeout=0))
            _check_settings(folder, settings, edition)
            study = Study(folder, edition, clock)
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
        for name in (FILE_NAME, RUNS, JOURNAL, REPORT, OPTUNA):
            if (folder / name).exists():
                raise InputError(f"{folder / name}: exists, and is no part of a study. Choose another --out.")


def find_study(usual: Path, settings: Mapping[str, Any], edition: str) -> Path:
    """The usual folder, unless one beside it holds this study from before its formulas were moved."""
    for path in [] if os.path.exists(usual) else sorted(usual.parent.glob(f"*/{SETTINGS}")):
        named_by_us = re.fullmatch(r".*-[0-9a-f]{6}", path.parent.name)
        with suppress(InputError, OSError):
            if named_by_us and _has_moved(path.parent, settings, edition):
                return path.parent
    return usual


def _has_moved(folder: Path, settings: Mapping[str, Any], edition: str) -> bool:
    """Whether the folder holds this study, of these very formulas, wherever they lay."""
    same = all(key in PLACES or settings.get(key) == value for key, value in read_settings(folder).items())
    return same and any(record.get("edition") == edition for record in read_records(folder / JOURNAL))


def _check_settings(folder: Path, settings: Mapping[str, Any], edition: str) -> None:
    new = not (folder / SETTINGS).exists()
    if new or (read_settings(folder) != settings and _has_moved(folder, settings, edition)):
        document = {"format": FORMAT, "version": VERSION, "settings": settings}
        write_text(folder / SETTINGS, json.dumps(document, indent=2) + "\n")
    for key, earlier in read_settings(folder).items():
        if settings.get(key) != earlier:
            values = "" if key == "space" else f" ({_shown(earlier)}, not {_shown(settings.get(key))})"
            raise InputError(
                f"{folder}: holds a study with another {key}{values}. "
                "Repeat its settings to resume it, or choose another --out."
            )


def _shown(setting: object) -> str:
    return "none given" if setting is None else str(setting)


def read_settings(folder: Path) -> dict[str, Any]:
    path = folder / SETTINGS
    if not path.exists():
        raise InputError(f"{folder}: not a study: it has no {SETTINGS}.")
    try:
        document = json.loads(read_text(path))
        version, settings = document["version"], dict(document["settings"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: damaged, or not the settings of a study.") from None
    check_version(path, version, VERSION)
    return settings


def shown_edition(records: list[Record]) -> str | None:
    """The edition whose verdict the policy file holds."""
    editions = [record.get("edition") for record in records if record["type"] in ("finished", "shown")]
    return editions[-1] if editions else None


def runs_of(records: list[Record], folder: Path) -> list[Run]:
    try:
        return [Run(**record["data"]) for record in records if record["type"] == "run"]
    except TypeError:
        raise InputError(f"{folder / JOURNAL}: damaged: a run lacks some of its fields.") from None


def read_runs(study: str | os.PathLike[str]) -> pd.DataFrame:
    folder = user_path(study)
    read_settings(folder)
    return to_frame(runs_of(read_records(folder / JOURNAL), folder))
