"""Real runs that are made once and kept. Our solver's runs last as long as their ticks say."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import product

import numpy as np

from solver.io.memory import available_memory
from studies.engine.yardstick.families import Family
from studies.support.ledger import Ledger, Record
from tuner.families.instance import Instance
from tuner.runs.instance_cache import InstanceCache
from tuner.runs.run import Request
from tuner.targets import cutting
from tuner.targets.loading import load_target
from tuner.targets.target import CAPPED, Measurement

PATIENCE = 10  # when policies are scored, a run is stopped at so many times its family's limit


class KeptRuns:
    def __init__(self, family: Family) -> None:
        self.family, self.target = family, load_target(family.solver, None, True)
        self.target.start()
        self._cache = InstanceCache(self.target, available_memory())
        self._ledger = Ledger(family.folder / f"runs-{self.target.revision}.jsonl")
        self._longest = {name.rpartition(" ")[0]: run for name, run in self._ledger.records.items()}

    @property
    def presets(self) -> dict[str, str]:
        """By name, the solver's default first."""
        space = self.target.space(None)
        starts = {name: space.render(point) for name, point in space.starts.items()}
        return {"default": self.target.policy("default"), **starts}

    @property
    def cutoff(self) -> float:
        """In seconds."""
        return PATIENCE * self.family.limit

    def measure(self, request: Request) -> Measurement:
        """As it would end under the request's cap, whichever run is at hand."""
        is_cut = request.phase == cutting.PHASE
        name = f"{request.instance.digest} {request.policy} {request.seed}" + (
            f" {request.cap}" if is_cut else ""
        )
        run = self._longest.get(name)
        if run is None or (run["status"] == CAPPED and run["cap"] < request.cap):
            run = self._longest[name] = self._ledger.run((name, request.cap), lambda: self._make(request))
        found = Measurement(**{key: value for key, value in run.items() if key != "cap"})
        if not is_cut and (found.status == CAPPED or found.cost >= request.cap):
            found = Measurement(CAPPED, request.cap, 0.0)
        return replace(found, seconds=found.cost / self.target.per_second, preparation=0.0)

    def seconds(
        self, policy: str, instance: Instance, seed: int, cap: float = math.inf
    ) -> tuple[float, bool]:
        """Those that a run takes, and whether it was solved."""
        cap = min(cap, self.cutoff)
        found = self.measure(Request(policy, instance, seed, cap * self.target.per_second, "score"))
        return (found.seconds, True) if found.status in ("SAT", "UNSAT") else (cap, False)

    def costs(self, policy: str, formulas: Sequence[Instance], seeds: Sequence[int]) -> np.ndarray:
        """In seconds, for each seed and formula in turn. An unsolved run counts as twice its cutoff."""
        runs = (self.seconds(policy, formula, seed) for seed, formula in product(seeds, formulas))
        floor = self.target.floor / self.target.per_second
        return np.array([floor + seconds * (1 if solved else 2) for seconds, solved in runs])

    def _make(self, request: Request) -> Record:
        work = self._cache.run(request, request.instance.whole.read, bool)
        assert work
        return {**asdict(work.measurement), "cap": request.cap}
