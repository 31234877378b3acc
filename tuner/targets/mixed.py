"""Several solvers as one target, to compare them by the CPU time from a file's text to its answer."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from solver.formula import Formula
from solver.io.dimacs import read
from tuner.support.seeds import fingerprint
from tuner.targets.builtin import BuiltIn
from tuner.targets.copies import Copy
from tuner.targets.external import External
from tuner.targets.target import CAPPED, Measurement, Target

Copies = Mapping[bool, Copy]  # by whether it is shuffled


@dataclass(frozen=True)
class Mixed:
    """As much of a `Target` as a comparison needs. A policy is a key of `entries`, and the first is the default."""

    entries: Mapping[str, tuple[Target, str]]  # a solver, and its policy
    name: str = "solver"
    is_builtin: bool = False
    per_second: float = 1.0
    floor: float = External.floor

    @property
    def revision(self) -> str:
        return fingerprint([target.revision for target, _ in self.entries.values()])[:12]

    def policy(self, text: str) -> str:
        return text if text in self.entries else next(iter(self.entries))

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        target, own = self.entries[policy]
        return target.command(own, seed, path)

    def start(self) -> None:
        for target in {id(target): target for target, _ in self.entries.values()}.values():
            target.start()

    def prepare(self, formula: Formula, interrupted: Callable[[], bool]) -> Copies:
        return {
            shuffled: Copy(formula, shuffled)
            for shuffled in {_shuffles(each) for each, _ in self.entries.values()}
        }

    def run(
        self, prepared: Copies, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        target, own = self.entries[policy]
        copy = prepared[_shuffles(target)]
        if not isinstance(target, BuiltIn):
            return target.run(copy, own, seed, cap, interrupted)
        started = time.thread_time()

        def late() -> bool:
            return time.thread_time() - started >= cap or interrupted()

        with copy.file_for(seed) as path:
            found = target.run(target.prepare(read(path), late), own, seed, float("inf"), late)
        seconds = time.thread_time() - started
        return replace(found, cost=max(seconds, cap * (found.status == CAPPED)), seconds=seconds)


def _shuffles(target: Target) -> bool:
    return isinstance(target, External) and target.description.shuffle
