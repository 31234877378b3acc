"""What a run found, and what it cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Status(StrEnum):
    SAT = "SAT"
    UNSAT = "UNSAT"
    UNKNOWN = "UNKNOWN"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, kw_only=True)
class Result:
    status: Status
    model: list[int] | None = field(repr=False)  # if SAT, a literal for every variable; see `model.py`
    seconds: float  # preprocessing and search
    parse_seconds: float
    preprocess_seconds: float
    ticks: int  # the search's cost, the same on every machine
    conflicts: int
    decisions: int
    propagations: int
    restarts: int
    policies: list[tuple[int, str]] = field(repr=False)  # each one used, and the conflicts before it
    trace: "pd.DataFrame | None" = field(default=None, repr=False, compare=False)
    notes: list[str] = field(default_factory=list, repr=False)  # on whatever was switched off

    def _repr_html_(self) -> str:
        from solver.io.notebook import html_table

        counts = ("ticks", "conflicts", "decisions", "propagations", "restarts")
        return html_table(
            [
                ("status", self.status),
                *(("policy", policy) for _, policy in self.policies),
                ("seconds", f"{self.seconds:.3f}"),
                *((name, f"{getattr(self, name):,}") for name in counts),
            ]
        )


class Answer(NamedTuple):
    """To one query of a trace."""

    status: Status
    model: Sequence[int] | None
    core: list[int] | None  # if UNSAT, assumptions that cannot all hold


def deciding_answer(answers: Sequence[Answer], *, cubes: bool) -> Answer:
    """The one that stands for a whole trace: the last, unless the queries are cubes and one has a model."""
    return next((each for each in answers if cubes and each.status == Status.SAT), answers[-1])


@dataclass(frozen=True, kw_only=True)
class TraceResult(Result):
    """The status and the model are those of `deciding_answer`, and the costs those of all the queries."""

    queries: list[Answer] = field(repr=False)
