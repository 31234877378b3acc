"""Getting the kernel's machine code into memory, so that no clock and no limit counts it."""

import io
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from solver.formula import Formula
from solver.io.dimacs import read
from solver.kernel.handover import LearnedClauses, close_proof, import_learned
from solver.kernel.load import load
from solver.kernel.runtime import Ints, Words
from solver.kernel.runtime.compiler import code_folder
from solver.kernel.state import State
from solver.kernel.sweep.circuit import find_circuit
from solver.kernel.sweep.enumerate import Enumeration, enumerate_inputs
from solver.kernel.sweep.result import write_swept
from solver.kernel.sweep.state import Ordering, Sweeper
from solver.kernel.sweep.sweep import sweep
from solver.policies.policy import Policy
from solver.problem import prepare
from solver.search import Search


@cache
def load_kernel() -> None:
    """Solve a tiny formula. This compiles the kernel the first time on a machine, and loads it after that."""
    with _compiling_aside():
        search = Search(prepare(_tiny(), ()), Policy("none"), seed=0)
        search.advance()
        _load_sweeping()
    search.model()
    _load_simplifying()


def _load_sweeping() -> None:
    """Each entry point on an empty formula. These share most of their code with the search."""
    state, sweeper = State(), Sweeper()
    load(state, Ints())
    sweep(sweeper, state)
    import_learned(state, LearnedClauses())


def _load_simplifying() -> None:
    """The entry points that share little with the search."""
    prepare(Formula.from_clauses([[1, 2]]))
    state, sweeper = State(), Sweeper()
    find_circuit(sweeper.circuit, Ordering(), Ints(), Words())
    enumerate_inputs(Enumeration(), sweeper.circuit)
    write_swept(sweeper, state)
    close_proof(state)


def _tiny() -> Formula:
    return read(io.BytesIO(b"p cnf 2 1\n1 2 0\n"))


@contextmanager
def _compiling_aside() -> Iterator[None]:
    """If nothing is compiled yet, have another process do the preprocessor meanwhile. It may fail freely."""
    folder, child = code_folder(), None
    if not any(folder.rglob("simplify*.nbc")) and (os.cpu_count() or 1) > 1:
        places = {"PYTHONPATH": str(Path(__file__).parents[2]), "RESTART_TUNER_CACHE": str(folder.parents[1])}
        with suppress(OSError):
            command, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            child = subprocess.Popen(
                command, env=os.environ | places, stdin=silent, stdout=silent, stderr=silent
            )
    try:
        yield
        if child:
            child.wait()
    finally:
        if child:
            child.kill()
            child.wait()


if __name__ == "__main__":
    _load_simplifying()
