"""Several solvers as one target, to compare them by the CPU time from a file's text to its answer."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import cast

from solver.formula import Formula, Trace
from solver.io.dimacs import read
from tuner.support.seeds import fingerprint
from tuner.targets.builtin import BuiltIn
from tuner.targets.copies import Copy
from tuner.targets.external import External
from tuner.targets.pysat import PySat
from tuner.targets.target import CAPPED, Measurement, Target

Copies = Mapping[bool, Copy]  # by whether it is shuffled


@dataclass(frozen=True)
class Mixed:
    """As much of a `Target` as making runs needs. A policy is a key of `entries`, and the first is the default."""

    entries: Mapping[str, tuple[Target | PySat, str]]  # a solver, and its policy
    name: str = "solver"
    is_builtin: bool = False
    per_second: float = 1.0
    floor: float = External.floor

    @property
    def revision(self) -> str:
        return fingerprint([target.revision for target, _ in self.entries.values()])[:12]

    @property
    def as_target(self) -> Target:
        return cast(Target, self)

    def policy(self, text: str) -> str:
        return text if text in self.entries else next(iter(self.entries))

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        target, own = self.entries[policy]
        return target.command(own, seed, path)

    def start(self) -> None:
        for target in {id(target): target for target, _ in self.entries.values()}.values():
            target.start()

    def prepare(self, formula: Formula, interrupted: Callable[[], bool]) -> Copies | Trace:
        if isinstance(formula, Trace):
            return formula
        return {
            shuffled: Copy(formula, shuffled)
            for shuffled in {_shuffles(each) for each, _ in self.entries.values()}
        }

    def run(
        self, prepared: Copies | Trace, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        target, own = self.entries[policy]
        given = prepared if isinstance(prepared, Trace) else prepared[_shuffles(target)]
        if isinstance(target, PySat):
            return target.run(
                given if isinstance(given, Trace) else given.formula, own, seed, cap, interrupted
            )
        if not isinstance(target, BuiltIn):
            return target.run(given, own, seed, cap, interrupted)
        started = time.thread_time()

        def late() -> bool:
            return time.thread_time() - started >= cap or interrupted()

        formula = given if isinstance(given, Trace) else _read_again(given, seed)
        found = target.run(target.prepare(formula, late), own, seed, math.inf, late)
        seconds = time.thread_time() - started
        return replace(
            found, cost=max(seconds, cap * (found.status == CAPPED)), seconds=seconds, preparation=0.0
        )


def _read_again(copy: Copy, seed: int) -> Formula:
    with copy.file_for(seed) as path:
        return read(path)


def _shuffles(target: Target | PySat) -> bool:
    return isinstance(target, External) and target.description.shuffle
