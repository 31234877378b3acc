"""Correctness formulas of pipelined processors, generated in Velev's manner, not his files.

docs/velev-pipe.md describes the designs.
"""

import numpy as np
from numpy.typing import NDArray

from .catalogue import designs
from .cnf import refutation
from .design import Design
from .flushing import correctness
from .logic import Logic

__all__ = ["REVISION", "Design", "designs", "encode"]

REVISION = 1  # Raise it whenever `designs` or `encode` gives something new: cached files are keyed by it.


def encode(design: Design) -> tuple[int, NDArray[np.int32]]:
    """The variable count and the 0-ended DIMACS clauses of a formula whose models are the design's errors."""
    logic = Logic()
    return refutation(logic, correctness(logic, design))
