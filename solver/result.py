"""What a run found, and what it cost."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class Status(StrEnum):
    SAT = "SAT"
    UNSAT = "UNSAT"
    UNKNOWN = "UNKNOWN"


@dataclass(frozen=True, kw_only=True)
class Result:
    status: Status
    model: list[int] | None = field(repr=False)  # a literal for every variable, if SAT
    seconds: float  # preprocessing and search
    parse_seconds: float
    preprocess_seconds: float
    ticks: int  # the search's cost, the same on every machine
    conflicts: int
    decisions: int
    propagations: int
    restarts: int
    trace: "pd.DataFrame | None" = field(default=None, repr=False, compare=False)
