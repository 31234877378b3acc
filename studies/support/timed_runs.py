"""CPU time from parsing to the answer, of our solver and of other programs, kept in a ledger."""

import math
import re
import time
from collections.abc import Sequence
from pathlib import Path

from solver import Policy, read_dimacs, solve
from solver.compiling.revision import revision
from studies.support.circuits import Circuit
from studies.support.common import run_program
from studies.support.ledger import Ledger, Record


def time_ours(
    ledger: Ledger, path: Path, spec: str, limit: float, seed: int, *, preprocess: bool = True
) -> Record:
    def make() -> Record:
        started = time.thread_time()
        result = solve(read_dimacs(path), spec, seed=seed, time_limit=limit, preprocess=preprocess)
        seconds = time.thread_time() - started
        return {"status": str(result.status), "seconds": seconds, "propagations": result.propagations}

    return ledger.run((revision(), Circuit(path).key, Policy.parse(spec), preprocess, seed, limit), make)


def time_peer(ledger: Ledger, path: Path, command: Sequence[str], limit: float) -> Record:
    def make() -> Record:
        finished = run_program([*command, str(path)], limit)
        count = re.search(r"^propagations\s*: (\d+)", finished.output, re.MULTILINE)
        return {
            "status": {10: "SAT", 20: "UNSAT"}.get(finished.code, "UNKNOWN"),
            "seconds": finished.seconds,
            "propagations": float(count[1]) if count else math.nan,
        }

    return ledger.run((*command, Circuit(path).key, limit), make)
