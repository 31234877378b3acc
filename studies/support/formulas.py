"""Making formulas for a study, and telling how long they are."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from solver.formula import Formula
from solver.io.dimacs import read
from solver.search import TICKS_PER_SECOND
from studies.support.circuits import lot
from studies.support.common import SHARED, program
from tuner.targets.builtin import BuiltIn
from tuner.targets.target import SOLVED, Measurement

# Written out, so that a change to the presets does not change which formulas a study takes.
REFERENCE = (
    "alternate:interval=20,stable_share=0.25,reuse=reused,bump=reasons,reduce_share=0.75,"
    "phase=target,rephase=1000,sweep=0.1,enumerate=20"
)
CIRCUITS, APPLICATIONS = SHARED.parent / "circuits", SHARED.parent / "applications"


def reference_run(formula: Formula, limit: float) -> Measurement | None:
    """None if it takes more than so many nominal seconds."""
    target = BuiltIn()
    target.start()
    found = target.run(target.prepare(formula, bool), REFERENCE, 0, limit * TICKS_PER_SECOND, bool)
    return found if found.status in SOLVED else None


def designs_of(group: str, *tiers: str) -> list[Any]:
    """The rows of the circuits' index that have a depth for these tiers, in a fixed random order."""
    index = pd.read_csv(CIRCUITS / "index.tsv", sep="\t")
    rows = index[index["group"] == group].dropna(subset=list(tiers))
    return sorted(rows.itertuples(), key=lambda each: lot(each.design))


def unrolled(circuit: Path, depth: int) -> Formula:
    """It is satisfiable if an output of this AIGER file can be raised within so many steps."""
    with TemporaryDirectory() as folder:
        shutil.copy(circuit, Path(folder, "design.aig"))
        steps = f"read design.aig; strash; frames -i -F {depth}; orpos; strash; trim; write_cnf unrolled.cnf"
        subprocess.run(
            [program("berkeley-abc"), "-s", "-q", steps], cwd=folder, check=True, capture_output=True
        )
        return read(Path(folder, "unrolled.cnf"))
