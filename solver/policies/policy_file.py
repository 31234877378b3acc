"""Policy files: JSON with a version and an inline spec. What else they hold is for people to read."""

import json
import os
from pathlib import Path
from typing import Any

from solver.errors import InputError, check_version
from solver.io.textfile import read_text
from solver.policies.upgrade import upgraded_document

FORMAT = "restart-tuner-policy"
VERSION = 2
FILE_NAME = "policy.json"


def document(spec: str, **context: Any) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "policy": spec, **context}


def read_document(path: Path) -> dict[str, Any]:
    """The contents of a policy file, or of the one in a study's folder, in today's format."""
    if os.path.isdir(path):
        path = path / FILE_NAME
    text = read_text(path)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not a policy file, which is JSON: {error.msg}."
        ) from None
    except (RecursionError, ValueError):  # too deep, or a number too long
        content = None
    if not isinstance(content, dict) or not isinstance(content.get("policy"), str):
        raise InputError(f'{path}: not a policy file: it needs the key "policy", with an inline spec.')
    check_version(path, content.get("version"), VERSION)
    flags = content.get("flags")
    if flags is not None and not (isinstance(flags, list) and all(isinstance(flag, str) for flag in flags)):
        raise InputError(f'{path}, key "flags": expected a list of strings.')
    return upgraded_document(content, path)


def read_spec(path: Path) -> tuple[str, str]:
    """A file's inline spec, and how to name its place in a message."""
    content = read_document(path)
    if content.get("flags") is not None:
        raise InputError(
            f"{path}: holds flags for {content.get('solver')}, not a policy for the built-in solver."
        )
    return content["policy"], f'{path}, key "policy"'
