"""Checks on the options that several jobs share."""

from numbers import Integral, Real

from solver.errors import InputError, suggestion

MAX_OPTION = 10**9
PENALTIES = {"geomean": 1, "par2": 2, "par10": 10}  # by objective: the cutoffs that an unsolved run counts as


def check_objective(name: str) -> str:
    if name.lower() not in PENALTIES:
        raise InputError(f'there is no objective "{name}". {suggestion(name, PENALTIES)}')
    return name.lower()


def check_positive(**options: object) -> None:
    """Times are in seconds; all else is a count."""
    for name, value in options.items():
        timed = name in ("time", "cutoff")
        valid = (
            isinstance(value, Real)
            and (timed or isinstance(value, Integral))
            and 0 < float(value) <= MAX_OPTION
        )
        if value is not None and not valid:
            noun = "number" if timed else "whole number"
            raise InputError(f"--{name} must be a {noun} above 0 and up to {MAX_OPTION:,}, not {value!r}.")
