"""Brings a study that an earlier release stored up to date, as it is read. No other module knows its older forms.

The journal is only ever appended to, so its old lines stay as they are. They are the ones without a `version`.

| version | what it lacks |
|---|---|
| 3 | rivals, total times, a sampler's settings; its test had one cap, and `default` was MiniSat's policy |
| 2 | the landscape, portfolios, and the solver's arguments |
| 1 | the space itself, which `spaces_of_version_1` builds again; the kinds of failure, and a record of the split |
"""

import json
import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from solver.io.textfile import read_text
from solver.policies.policy import JOINT
from solver.policies.upgrade import upgraded_spec

VERSION = 4
UNRECORDED = "unrecorded"  # a setting that the release did not store, and that any command therefore matches
NAMED_SAMPLERS = (None, "tpe", "random", "qmc")
DROPPED = ("plan", "outlook", "anchor", "choice")  # records of decisions that a study no longer makes
COMPARISONS = ("candidate", "preset", "over_preset", "single", "over_single")

Json = dict[str, Any]


def upgraded_header(header: Json) -> Json:
    if header["version"] == VERSION:
        return header
    settings, respell = dict(header["settings"]), _respelling(header["settings"])
    if settings.get("sampler") not in NAMED_SAMPLERS:
        settings["set-up of the sampler"] = UNRECORDED
    if isinstance(settings.get("baseline"), str):
        settings["baseline"] = respell(settings["baseline"])
    return {"solver_arguments": [], "asked": {}, **header, "settings": settings, "version": VERSION}


def upgraded_records(records: list[Json], folder: Path) -> list[Json]:
    """Those of the journal in this folder."""
    settings = {}
    with suppress(ValueError):  # whoever needs the header reports its faults
        settings = json.loads(read_text(folder / "study.json"))["settings"]
    respell, upgraded = _respelling(settings), list[Json]()
    for record in records:
        kind, data = record["type"], record["data"]
        if "version" in record:
            upgraded.append(record)
        elif kind not in DROPPED:
            data = _respelled(data, respell)
            if kind == "run":
                data = _run(data)
            elif kind == "search":
                data = {"landscape": [], **data, "budget": None}  # today's engine searches anew from its runs
            elif kind == "test":
                data = _test(data, (each["data"] for each in upgraded if each["type"] == "run"), respell)
            elif kind == "ablation":
                data = [(change, _evidence(evidence)) for change, evidence in data]
            elif kind == "schedules":
                data = {respell(policy): schedule for policy, schedule in data.items()}
            elif kind == "finished":
                data = data | {"outcome": _outcome(data["outcome"])}
            upgraded.append(record | {"data": data, "version": VERSION})
    return upgraded


def _respelling(settings: Mapping[str, Any]) -> Callable[[str], str]:
    """Today's text for a policy of this study. One that was measured without preprocessing now says so."""
    preprocess = settings.get("preprocess") is not False

    def respell(policy: str) -> str:
        is_ours = settings.get("solver") == "builtin" and policy != "cut"
        is_outdated = "by_glue" in policy or (not preprocess and "preprocess=" not in policy)
        return upgraded_spec(policy, preprocess=preprocess) if is_ours and is_outdated else policy

    return respell


def _respelled(data: Any, respell: Callable[[str], str]) -> Any:
    if isinstance(data, list):
        return [_respelled(each, respell) for each in data]
    if not isinstance(data, dict):
        return data
    return {
        key: respell(value)
        if key in ("policy", "baseline") and isinstance(value, str)
        else _respelled(value, respell)
        for key, value in data.items()
    }


def _run(run: Json) -> Json:
    changes = {"phase": "race"} if run.get("phase") == "prune" else {}
    if run.get("status") == "FAILED" and not run.get("failure"):
        changes["failure"] = "other"
    return run | changes


def _test(test: Json, runs: Iterable[Json], respell: Callable[[str], str]) -> Json:
    seeds, names = (
        set(test["seeds"]),
        {respell(key): respell(name) for key, name in test.get("names", {}).items()},
    )
    tested = {
        (run["policy"], run["seed"])
        for run in runs
        if run["seed"] in seeds and run["revision"] == test["revision"]
    }
    rows = [(policy, names.get(policy, policy), seed, test["cap"]) for policy, seed in sorted(tested)]
    return {"revision": test["revision"], "runs": rows}


def _evidence(evidence: Json) -> Json:
    own, baseline = evidence["mean_seconds"], evidence["baseline_mean_seconds"]
    return {
        "baseline_longest_seconds": None,
        "total_speedup": baseline / own if own and baseline else 1.0,
        "total_speedup_low": None,
        "total_speedup_high": None,
        "total_seconds": own * evidence["instances"],
        "baseline_total_seconds": baseline * evidence["instances"],
        **evidence,
    }


def _outcome(outcome: Json) -> Json:
    words = ["tune", "solve", "FILE", "--policy", os.path.dirname(outcome["policy_file"])]
    if outcome["flags"] is not None:
        words = [outcome["solver"], *outcome["flags"], "FILE"]
    return {
        "command": shlex.join(words),
        "rivals": [],
        "validation": [],
        "restart_share_measured": True,
        **dict.fromkeys(("to_settle", "restart_share", "subproblems", "confirm_command")),
        **outcome,
        "members": outcome["policy"].split(JOINT)
        if outcome["flags"] is None
        else outcome.get("members") or [outcome["policy"]],
        **{key: outcome.get(key) and _evidence(outcome[key]) for key in COMPARISONS},
    }
