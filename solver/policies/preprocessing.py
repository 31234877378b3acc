"""A policy's settings for preprocessing, as one value. Runs that agree on it can share the simplified formula."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self


@dataclass(frozen=True, kw_only=True)
class Preprocessing:
    """Each field is the policy's key of that name, which `parameters.py` explains. The defaults use no technique."""

    merge: float = 0.0
    parity: float = 0.0
    subsume: float = 0.0
    eliminate: float = 0.0
    eliminate_growth: int = 2
    add_variables: float = 0.0
    symmetry: float = 0.0

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        return cls(**{key: values[key] for key in KEYS})

    def provable(self) -> Self:
        """Without what a DRAT proof cannot hold."""
        return replace(self, parity=0.0, symmetry=0.0)

    def with_all_symmetric_models(self) -> Self:
        return replace(self, symmetry=0.0)

    def with_merging(self) -> Self:
        """Sweeping needs it, to make use of the equivalences that it proves."""
        return replace(self, merge=self.merge or 1.0)


KEYS = tuple(each.name for each in fields(Preprocessing))
USUAL = Preprocessing(merge=1.0, parity=1.0, subsume=1.0, eliminate=1.0)  # every key at its default
MERGING = Preprocessing(merge=1.0)
