"""Recorded decisions, which a resumed study reuses.

A phase that the clock ends might decide otherwise if it were run again. So each phase's result is written to
the journal, and a resumed study takes it from there. A phase that was cut short starts again, and gets its
finished runs from the table.
"""

from collections.abc import Callable
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, TypeVar

from tuner.store.study import Study
from tuner.study.budget import Budget

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Result = TypeVar("Result", bound="DataclassInstance")


class Replay:
    def __init__(self, study: Study, budget: Budget) -> None:
        self._study, self._budget = study, asdict(budget)
        self._diverged = False  # once a phase is made anew, the records of later ones no longer apply

    def once_per_study(
        self, kind: str, shape: type[Result], decide: Callable[[], Result | None]
    ) -> Result | None:
        """A result that holds for the rest of the study, however it is extended. None is not kept."""
        for data in self._study.recall(kind)[:1]:
            return shape(**data)
        if (result := decide()) is not None:
            self._study.record(kind, asdict(result))
        return result

    def once_per_budget(
        self, kind: str, shape: type[Result], decide: Callable[[], Result], **extra: Any
    ) -> Result:
        """A result that a larger budget decides again. `extra` is recorded with it, for the report."""
        for data in self._study.recall(kind)[-1:]:
            if not self._diverged and data.get("budget") == self._budget:
                return shape(
                    **{field.name: data[field.name] for field in fields(shape) if field.name in data}
                )
        self._diverged, result = True, decide()
        self._study.record(kind, {**asdict(result), **extra, "budget": self._budget})
        return result
