"""Everything that is read and checked before a study spends any time on runs."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from search_spaces.space import Space
from tuner.families.loading import Family
from tuner.families.split import Split
from tuner.seeds import fingerprint
from tuner.targets.target import Target


@dataclass(frozen=True, kw_only=True)
class Setup:
    family: Family
    test: Family | None
    split: Split
    target: Target
    space: Space
    baseline: str
    objective: str
    cutoff: float | None  # in seconds
    batch: int | None
    seed: int
    preprocess: bool

    @property
    def settings(self) -> dict[str, Any]:
        """What a command must repeat to resume a study. Budgets and workers are free to change."""
        return {
            "family": self.family.name,
            "test": self.test and self.test.name,
            "solver": self.target.name,
            "preprocess": self.preprocess,
            "space": fingerprint(self.space.fingerprint)[:20],
            "baseline": self.baseline,
            "objective": self.objective,
            "cutoff": self.cutoff and float(self.cutoff),
            "batch": self.batch,
            "seed": self.seed,
        }

    @property
    def edition(self) -> str:
        """Changes with the solver or the formulas, and then the search must begin again."""
        digests = [[instance.digest for instance in side] for side in (self.split.train, self.split.test)]
        return fingerprint(self.target.revision, digests)[:12]

    @property
    def default_folder(self) -> Path:
        """The same for the same settings, so that a command resumes; another for others, so none collide."""
        name = re.sub(r"[^\w.-]+", "_", Path(self.family.name).name)[:60].lstrip(".-")
        return Path("results", f"{name}-{fingerprint(self.settings)[:6]}")
