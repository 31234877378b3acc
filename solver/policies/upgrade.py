"""Brings policies that an earlier release stored up to date. No other module knows their older forms.

In version 1 of the policy file, `default` named MiniSat's policy, a portfolio could have the key `by_glue`, and only
the study's settings said whether the policy was measured with preprocessing.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from solver.io.textfile import read_text
from solver.policies.parameters import PLUS
from solver.policies.presets import MINISAT

# These presets have gained keys since the first release, and a space written for it may lack those keys.
FIRST_PRESETS = {
    "modern": "alternate:phase=target,rephase=1000,reuse=reused,bump=reasons",
    "modern-unsat": "alternate:reuse=reused,bump=reasons",
}


def upgraded_spec(text: str, *, preprocess: bool = True) -> str:
    """Today's text for an inline spec or a preset of version 1. Without `preprocess`, the spec says so."""
    members: list[str] = []
    for member in PLUS.split(text):
        head, _, rest = (part.strip() for part in member.partition(":"))
        pairs = [pair for pair in rest.split(",") if pair.partition("=")[0].strip().lower() != "by_glue"]
        if not preprocess and not members:
            pairs.append("preprocess=off")
        name, keys = MINISAT if head.lower() == "default" else head, ",".join(filter(None, pairs))
        members.append(f"{name}:{keys}" if keys else name)
    return " + ".join(members)


def upgraded_document(content: dict[str, Any], path: Path) -> dict[str, Any]:
    """The contents of the policy file at `path`, in today's format. The file is left as it is."""
    if content["version"] > 1:
        return content
    content = content | {"version": 2}
    if content.get("flags") is None:  # for another solver, `default` still means its own defaults
        preprocess = _study_preprocessed(path.parent)
        for key in ("policy", "baseline"):
            if isinstance(content.get(key), str):
                content[key] = upgraded_spec(content[key], preprocess=preprocess)
    return content


def _study_preprocessed(folder: Path) -> bool:
    """True, too, for a folder that holds no study."""
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        return json.loads(read_text(folder / "study.json"))["settings"]["preprocess"] is not False
    return True
