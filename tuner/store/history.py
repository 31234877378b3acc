"""A finished study, read back from its folder. Nothing is locked, and no formula is needed."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from search_spaces.space import Dimension, Point
from solver.errors import InputError
from tuner.outcome import Evidence, Outcome
from tuner.runs.table import to_frame
from tuner.store.journal import Record, read_records
from tuner.store.study import JOURNAL, read_settings, runs_of


@dataclass(frozen=True)
class Trial:
    point: Point
    policy: str
    started: float  # on the study's clock
    score: float  # its cost over the baseline's in training, as a logarithm
    leads: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """As of the latest verdict. A part that the study did not get to is empty."""

    family: str
    outcome: Outcome
    test_runs: pd.DataFrame
    dimensions: dict[str, Dimension]
    trials: list[Trial]
    ablation: list[tuple[str, Evidence]]  # each change, and the gain after it
    schedules: dict[str, list[int] | None]  # by policy


def read_history(folder: Path) -> History:
    settings, records = read_settings(folder), read_records(folder / JOURNAL)
    ends = [place for place, record in enumerate(records) if record["type"] == "finished"]
    if not ends:
        raise InputError(f"{folder}: this study has no verdict yet. Run its command again to finish it.")
    edition = records[ends[-1]].get("edition")
    own = [record for record in records[: ends[-1] + 1] if record.get("edition") == edition]
    latest = records[ends[-2] + 1 if len(ends) > 1 else 0 : ends[-1]]
    try:
        return _history(
            str(settings["family"]), own, [each for each in latest if each.get("edition") == edition], folder
        )
    except (KeyError, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{folder / JOURNAL}: damaged: a record lacks some of its fields.") from None


def _history(family: str, records: list[Record], latest: list[Record], folder: Path) -> History:
    """`latest` are the records that led from the verdict before, if any, to the last."""
    last: dict[str, Any] = {record["type"]: record["data"] for record in latest}
    search = last.get("search", {"dimensions": {}, "settled": []})
    proposed = {record["data"]["number"]: record for record in records if record["type"] == "trial"}
    return History(
        family=family,
        outcome=Outcome._from_json(records[-1]["data"]["outcome"]),
        test_runs=to_frame(run for run in runs_of(latest, folder) if run.phase == "test"),
        dimensions={name: Dimension(**each) for name, each in search["dimensions"].items()},
        trials=[
            Trial(
                proposed[n]["data"]["point"], proposed[n]["data"]["policy"], proposed[n]["at"], score, leads
            )
            for n, score, leads in search["settled"]
        ],
        ablation=[(change, Evidence(**evidence)) for change, evidence in last.get("ablation", [])],
        schedules=last.get("schedules", {}),
    )
