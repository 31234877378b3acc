"""An append-only file of JSON lines that survives a kill or a full disk at any byte."""

import json
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from solver.errors import InputError, reason
from tuner.upgrade.study import VERSION, upgraded_records

JOURNAL = "journal.jsonl"
Record = dict[str, Any]


def read_records(path: Path) -> list[Record]:
    """Every whole line. A last line with no line end was cut short, and does not count.

    Lines that an earlier release wrote come in today's form.
    """
    try:
        lines = path.read_bytes().split(b"\n")[:-1] if path.exists() else []
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}.") from None
    records = []
    for number, line in enumerate(lines, start=1):
        try:
            record = json.loads(line)
        except ValueError:
            record = None
        if not isinstance(record, dict) or not {"type", "at", "data"} <= record.keys():
            raise InputError(f"{path}, line {number}: damaged. Delete that line to go on without it.")
        records.append(record)
    if all("version" in record for record in records):
        return records
    try:
        return upgraded_records(records, path.parent)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: damaged: a record lacks some of its fields.") from None


class Journal:
    """The writer. There must be only one, which `Study` sees to."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._file = path.open("ab", buffering=0)
        self._size = path.read_bytes().rfind(b"\n") + 1
        self._file.truncate(self._size)

    def append(self, record: Record) -> None:
        line = json.dumps(record | {"version": VERSION}).encode() + b"\n"
        with self._lock:
            try:
                written = 0
                while written < len(line):
                    written += os.write(self._file.fileno(), line[written:])
            except OSError as error:
                with suppress(OSError):
                    self._file.truncate(self._size)
                raise InputError(
                    f"{self._path}: cannot write: {reason(error)}. The runs so far are kept: "
                    "put that right, then run the same command to go on."
                ) from None
            self._size += len(line)

    def close(self) -> None:
        self._file.close()
