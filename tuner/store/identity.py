"""`study.json`: what a study is of, and so whether a command may go on with it."""

import json
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from solver.errors import InputError, check_version
from solver.io.textfile import read_text
from tuner.store.journal import JOURNAL, read_records
from tuner.support.files import write_text
from tuner.upgrade.study import UNRECORDED, VERSION, upgraded_header

FORMAT = "restart-tuner-study"
SETTINGS = "study.json"
HASHED = ("space", "set-up of the sampler")  # the settings whose values mean nothing to a reader
PLACES = ("family", "test")  # the settings that only say where the formulas lie


@dataclass(frozen=True)
class Identity:
    settings: Mapping[str, Any]  # what a command must repeat to go on with the study
    fingerprint: str  # of the solver's revision and the formulas; when it changes, the search begins again
    digests: Collection[str]  # of the formulas
    extras: Mapping[str, Any] = field(default_factory=dict)  # further keys for `study.json`
    comments: Mapping[str, str] = field(
        default_factory=dict
    )  # by digest: a hash of those that the solver reads


def read_header(folder: Path) -> dict[str, Any]:
    """The contents of `study.json`."""
    path = folder / SETTINGS
    if not path.exists():
        raise InputError(f"{folder}: not a study: it has no {SETTINGS}.")
    try:
        header: dict[str, Any] = json.loads(read_text(path))
        version, header["settings"] = header["version"], dict(header["settings"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: damaged, or not the settings of a study.") from None
    check_version(path, version, VERSION)
    return upgraded_header(header)


def read_settings(folder: Path) -> dict[str, Any]:
    return dict(read_header(folder)["settings"])


def claim(folder: Path, identity: Identity) -> None:
    """Write `study.json` in today's format. A folder that holds another study is refused."""
    path = folder / SETTINGS
    if path.exists() and not holds(folder, identity):
        earlier = read_settings(folder)
        changed = _changed(earlier, identity)
        key = next((key for key in changed if key not in PLACES), changed[0])
        values = f" ({_shown(earlier.get(key))}, not {_shown(identity.settings.get(key))})"
        values = "" if key in HASHED else values
        raise InputError(
            f"{folder}: holds a study with another {key}{values}. "
            "Repeat its settings to resume it, or choose another --out."
        )
    header = {"format": FORMAT, "version": VERSION, "settings": identity.settings, **identity.extras}
    text = json.dumps(header, indent=2) + "\n"
    if not path.exists() or read_text(path) != text:
        write_text(path, text)


def holds(folder: Path, identity: Identity) -> bool:
    """Whether the folder holds this study, even if its formulas have moved since."""
    earlier = read_settings(folder)
    changed = _changed(earlier, identity)
    if not changed or not set(changed) <= set(PLACES):
        return not changed
    records = read_records(folder / JOURNAL)
    if any(record.get("edition") == identity.fingerprint for record in records):
        return True
    # The solver has changed too. The formulas have moved if their old place is gone, and they are all here.
    used = {
        record["data"].get("digest", "").partition("+")[0] for record in records if record["type"] == "run"
    }
    gone = all(
        earlier[key] and os.path.isabs(earlier[key]) and not os.path.exists(earlier[key]) for key in changed
    )
    return gone and bool(used) and used <= set(identity.digests)


def unnamed_studies(parent: Path) -> Iterator[Path]:
    """The studies in this folder that were made without --out."""
    with suppress(OSError):
        for path in sorted(parent.glob(f"*/{SETTINGS}")):
            if re.fullmatch(r".*-[0-9a-f]{6}", path.parent.name):
                yield path.parent


def _changed(earlier: Mapping[str, Any], identity: Identity) -> list[str]:
    keys = {**earlier, **identity.settings}
    return [key for key in keys if earlier.get(key) not in (identity.settings.get(key), UNRECORDED)]


def _shown(setting: object) -> str:
    return "none given" if setting is None else str(setting)
