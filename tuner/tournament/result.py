"""What a tournament found, and `tournament.json`, which stores it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from solver.errors import InputError, check_version
from solver.io.textfile import read_text
from tuner.support.files import write_text

KIND, RESULT = "tournament", "tournament.json"
FORMAT, VERSION = "restart-tuner-tournament", 1


@dataclass(frozen=True, kw_only=True)
class Row:
    """One entrant. These are the keys of `--json`."""

    rank: int
    name: str  # as it was typed
    policy: str  # as it was tuned
    speedup: float  # over the baseline
    speedup_low: float | None  # None if there were too few runs for an interval
    speedup_high: float | None
    tied_with: list[str]  # the entrants that it cannot be told apart from
    solved: int
    runs: int
    trials: int  # policies that its tuning tried
    basis: str  # what the interval holds for. "instances": the family; "seeds": these files
    by_family: dict[str, float]  # the speed-up on each


@dataclass(frozen=True, kw_only=True)
class Tournament:
    rows: list[Row]  # the fastest first
    families: list[str]
    baseline: str
    baseline_name: str
    terms: str  # which keys were tuned and which were held, in words
    objective: str
    time: float
    tuning_seconds: float  # that each entrant was given
    train: list[str]
    test: list[str]  # the held-out formulas on which all have met
    designs: int  # among those; near twins count as one
    notes: list[str]
    report: str

    @property
    def winner(self) -> str | None:
        """The entrant that is shown to be faster than every other, if there is one."""
        return self.rows[0].name if self.rows[1:] and not self.rows[0].tied_with else None


def to_document(result: Tournament) -> dict[str, Any]:
    """Without the path of the report, since the folder may move."""
    stored = {key: value for key, value in asdict(result).items() if key != "report"}
    return {"format": FORMAT, "version": VERSION, **stored}


def from_document(document: Mapping[str, Any], folder: Path) -> Tournament:
    from tuner.store.study import REPORT

    check_version(folder / RESULT, document.get("version"), VERSION)
    stored = {key: value for key, value in document.items() if key not in ("format", "version", "rows")}
    return Tournament(rows=[Row(**each) for each in document["rows"]], report=str(folder / REPORT), **stored)


def write_tournament(result: Tournament, folder: Path) -> None:
    write_text(folder / RESULT, json.dumps(to_document(result), indent=2) + "\n")


def read_tournament(folder: Path) -> Tournament:
    if not (path := folder / RESULT).exists():
        raise InputError(f"{folder}: this tournament has no result yet. Run its command again to go on.")
    text = read_text(path)
    try:
        return from_document(json.loads(text), folder)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path}: damaged. Run the tournament's command to write it again.") from None
