"""PySAT's CaDiCaL as a rival on traces. It cannot be interrupted, so each run has a process of its own."""

import pickle
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from solver.formula import Formula, Trace
from tuner.targets.processes import Limits, run_program
from tuner.targets.target import CAPPED, CRASH, FAILED, Measurement

START_SECONDS = 0.3  # allowed beyond the cap for starting Python and loading the trace, which are not counted
_SCRIPT = Path(__file__).with_name("pysat_replay.py")


@dataclass(frozen=True)
class PySat:
    """As much of a `Target` as a rival needs."""

    name: str = "cadical"
    usage: str = "pysat.solvers.Cadical195"

    @property
    def revision(self) -> str:
        return version("python-sat")

    def start(self) -> None:
        pass

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        return [self.usage, path]

    def run(
        self, formula: Formula, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        queries = (
            formula.queries() if isinstance(formula, Trace) else [(formula.literals, formula.literals[:0])]
        )
        with tempfile.NamedTemporaryFile() as file:
            pickle.dump([(clauses.tolist(), assumed.tolist()) for clauses, assumed in queries], file)
            file.flush()
            command = [sys.executable, "-P", str(_SCRIPT), file.name]
            ending = run_program(command, Limits(cap + START_SECONDS, 4096), interrupted)
        if len(words := ending.output.split()) == 2:
            return Measurement(words[0].decode(), float(words[1]), float(words[1]))
        seconds = max(ending.seconds - START_SECONDS, 0)
        if ending.code > 0:
            return Measurement(FAILED, seconds, seconds, detail=ending.errors.decode()[-200:], failure=CRASH)
        return Measurement(CAPPED, cap, seconds)
