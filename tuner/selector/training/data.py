"""What a selector learns from. Every table knows a formula by its digest, in the column `instance`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

# A case is what policies were compared on: a formula or a sub-problem of it, and a seed. A cost includes the
# target's floor.
COST_COLUMNS = ["family", "instance", "case", "policy", "cost", "solved"]


@dataclass(frozen=True, kw_only=True, eq=False)
class TrainingData:
    solver: str
    baseline: str  # the solver's default, which is the safe policy
    runs: pd.DataFrame  # COST_COLUMNS, for whole runs
    features: pd.DataFrame  # static ones, by formula
    designs: Mapping[str, str]  # by formula; near twins have the same design
    untouched: Collection[str]  # the formulas of the designs that no policy was tuned on
    own_policies: Mapping[str, Collection[str]]  # by family: those that would be unknown without it
