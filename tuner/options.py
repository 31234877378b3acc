"""Checks on the options that several jobs share."""

import math

from solver.errors import InputError, suggestion

PENALTIES = {"geomean": 1, "par2": 2, "par10": 10}  # by objective: the cutoffs that an unsolved run counts as


def check_objective(name: str) -> str:
    if name.lower() not in PENALTIES:
        raise InputError(f'there is no objective "{name}". {suggestion(name, PENALTIES)}')
    return name.lower()


def check_positive(**options: float | None) -> None:
    for name, value in options.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} must be a number above 0, not {value:g}.")
