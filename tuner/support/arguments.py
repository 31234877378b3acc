"""Conversions for the arguments that several commands share."""

import os
from pathlib import Path

from solver.io.paths import PathLike
from solver.policies.policy import PolicyLike

PENALTIES = {"geomean": 1, "par2": 2, "par10": 10}  # by objective: how many cutoffs an unsolved run counts as


def as_text(policy: PolicyLike) -> str:
    return os.path.abspath(policy) if isinstance(policy, os.PathLike) else str(policy)


def as_name(name: PathLike) -> str | Path:
    """Text may name something that is shipped; any other path is a file."""
    return name if isinstance(name, str) else Path(name)
