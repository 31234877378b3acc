"""Whole studies on made-up costs, where the true answer is known. No solver runs, and the clock is virtual."""

import json
import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

from search_spaces.description import FlagSpaceFile
from search_spaces.flags import flag_space
from search_spaces.help_text import ProgramOptions
from search_spaces.space import Point, Space
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.families.split import split_family
from tuner.runs.run import Request, Run
from tuner.runs.table import RunTable
from tuner.study.budget import Budget
from tuner.study.outcome import Outcome
from tuner.study.phases import run_phases
from tuner.study.setup import Setup
from tuner.study.verdict import conclude
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.support.seeds import derive

Cost = Callable[[Point, Instance], float]  # the typical seconds of a run; infinite if it never ends


def make_space(
    parameters: Mapping[str, Mapping[str, Any]], starts: Mapping[str, Point] | None = None
) -> Space:
    """Each parameter is a table as in a solver's description, less its flag. Its defaults are the baseline."""
    tables = {name: {**table, "flag": f"--{name}={{}}"} for name, table in parameters.items()}
    content = FlagSpaceFile.model_validate({"parameters": tables, "starts": starts or {}})
    return flag_space(content, "made up", ProgramOptions())


def make_instances(count: int, prefix: str = "") -> list[Instance]:
    return [Instance(f"{prefix}{number}", Path(), f"{prefix}{number}", 0, 0) for number in range(count)]


class World(Clock):
    """Stands in for the runner, the study's journal and the clock. A run's cost is log-normal about `cost`."""

    def __init__(self, space: Space, cost: Cost, noise: float, seed: int, workers: int = 2) -> None:
        self.space, self._cost, self._noise, self._seed = space, cost, noise, seed
        self.target = SimpleNamespace(
            name="made-up",
            revision="",
            version="",
            is_builtin=False,
            per_second=1.0,
            floor=0.001,
            policy=str,
            space=lambda _: space,
        )
        self.table, self.workers = RunTable(cast(Any, self.target)), SimpleNamespace(count=workers)
        self.clock, self.preparing, self.seconds = self, 0.0, 0.0
        self.earlier_runs, self.verdicts = list[Run](), list[Any]()
        self._points: dict[str, Point] = {}

    def now(self) -> float:
        return self.seconds

    def submit(self, request: Request) -> Future[Run]:
        future: Future[Run] = Future()
        future.set_result(self.table.find(request) or self._make(request))
        return future

    def stream(
        self, groups: Iterable[Sequence[Request]], late: Callable[[], bool] = bool
    ) -> Iterator[list[Run]]:
        for group in groups:
            if late():
                return
            yield [self.submit(request).result() for request in group]

    def wait(self, futures: Iterable[Future[Run]]) -> None:
        pass

    def abandon(self) -> None:
        pass

    def recall(self, kind: str) -> list[Any]:
        return []

    recall_outdated = recall

    def record(self, kind: str, data: Any) -> None:
        pass

    def point_of(self, policy: str) -> Point:
        if policy not in self._points:
            self._points[policy] = self.space.locate(policy) or {}
        return self._points[policy]

    def _make(self, request: Request) -> Run:
        instance = request.instance
        source = random.Random(derive(self._seed, request.policy, instance.digest, request.seed))
        if request.phase == "cut":
            cube = range(2 if request.policy == "cut" else 1)  # a larger sub-problem has the shorter cube
            seconds, status, cost = 3 * request.cap / 1e9, "UNKNOWN", request.cap
            detail = json.dumps([request.seed + each for each in cube])
        else:
            cost = self._cost(self.point_of(request.policy), instance) * math.exp(
                source.gauss(0, self._noise)
            )
            seconds, status, detail = min(cost, request.cap), "UNSAT", ""
        run = Run(
            request.policy,
            instance.name,
            request.seed,
            request.cap,
            status,
            cost,
            seconds,
            0,
            request.phase,
            instance.digest,
            "",
            detail,
        ).under(request.cap)
        self.table.add(run, "")
        self.seconds += seconds / self.workers.count
        return run


def run_study(
    world: World,
    instances: Sequence[Instance],
    budget: Budget,
    seed: int,
    test: Sequence[Instance] = (),
    **settings: Any,
) -> Outcome:
    """`settings` are further fields of `Setup`."""
    family, held_out = (
        Family("made-up", tuple(instances), (), ()),
        Family("test", tuple(test), (), ()) if test else None,
    )
    usual = {"objective": "geomean", "cutoff": None, "batch": None, "preprocess": True, "subproblems": "off"}
    setup = Setup(
        family=family,
        test=held_out,
        split=split_family(family, held_out, seed),
        split_is_final=bool(test),
        target=cast(Any, world.target),
        space=world.space,
        baseline="",
        seed=seed,
        **cast(Any, usual | settings),
    )
    findings = run_phases(setup, budget, cast(Any, world), cast(Any, world), Progress())
    return conclude(setup, findings, cast(Any, world), Path(), seconds=world.now(), looks=0)
