"""Getting the kernel's machine code into memory, so that no clock and no limit counts it."""

import io
from functools import cache

from solver.dimacs import read
from solver.policy import Policy
from solver.problem import prepare
from solver.search import Search


@cache
def load_kernel() -> None:
    """Solve a tiny formula. This compiles the kernel the first time on a machine, and loads it after that."""
    formula = read(io.BytesIO(b"p cnf 2 1\n1 2 0\n"))
    search = Search(prepare(formula), Policy("none"), seed=0)
    search.advance()
    search.model()
