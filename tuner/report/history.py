"""A finished study, read back from its folder. Nothing is locked, and no formula is needed."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from search_spaces.space import Dimension, Point
from solver.errors import InputError
from tuner.evaluation.evidence import Evidence
from tuner.explaining.landscape import Level
from tuner.results.outcome import Outcome, read_outcome
from tuner.runs.run import Run
from tuner.store.identity import read_header
from tuner.store.journal import JOURNAL, Record, read_records
from tuner.store.study import runs_of, shown_fingerprint


@dataclass(frozen=True)
class Trial:
    point: Point  # empty for a start that lies outside the space
    policy: str
    started: float  # on the study's clock
    score: float  # its cost over the baseline's in training, as a logarithm
    leads: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """As of the latest verdict. A part that the study did not get to is empty."""

    family: str
    outcome: Outcome
    solver_arguments: list[str]
    test_runs: list[Run]
    landscape: list[Level]
    dimensions: dict[str, Dimension]
    trials: list[Trial]
    ablation: list[tuple[str, Evidence]]  # each change, and the gain after it
    schedules: dict[str, list[int] | None]  # by policy


def read_history(folder: Path) -> History:
    header, records = read_header(folder), read_records(folder / JOURNAL)
    fingerprint = shown_fingerprint(records)
    own = [record for record in records if record.get("edition") == fingerprint]
    ends = [place for place, record in enumerate(own) if record["type"] == "finished"]
    if not ends:
        raise InputError(f"{folder}: this study has no verdict yet. Run its command again to finish it.")
    latest = own[ends[-2] + 1 if len(ends) > 1 else 0 : ends[-1]]
    try:
        return _history(header, own[: ends[-1] + 1], latest, runs_of(records, folder))
    except (KeyError, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{folder / JOURNAL}: damaged: a record lacks some of its fields.") from None


def _history(header: dict[str, Any], records: list[Record], latest: list[Record], runs: list[Run]) -> History:
    """`latest` are the records that led from the verdict before, if any, to the last."""
    last: dict[str, Any] = {record["type"]: record["data"] for record in latest}
    search = last.get("search", {"dimensions": {}, "settled": [], "landscape": []})
    proposed = {record["data"]["number"]: record for record in records if record["type"] == "trial"}
    return History(
        family=str(header["settings"]["family"]),
        solver_arguments=list(map(str, header["solver_arguments"])),
        outcome=read_outcome(records[-1]["data"]["outcome"]),
        test_runs=_test_runs(runs, last["test"]) if "test" in last else [],
        landscape=[Level(**each) for each in search["landscape"]],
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


def _test_runs(runs: list[Run], test: dict[str, Any]) -> list[Run]:
    """Known by their policies and seeds, since an earlier command may have made some of them."""
    wanted = {(policy, seed): (name, cap) for policy, name, seed, cap in test["runs"]}
    found = {}
    for run in (run for run in runs if run.revision == test["revision"]):
        name, cap = wanted.get(key := (run.policy, run.seed), (None, None))
        if name is not None and run.answers(cap):
            found[key] = replace(run.under(cap), policy=name)
    return list(found.values())
