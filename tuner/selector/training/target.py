"""The built-in solver, able to make a selector's experiments too. They go through the usual executor.

Beside an inline spec, a run's policy may be `probe SPEC`, which stops at the first checkpoint, or specs joined
by ` + `, which take turns (see `in_turns`). Probing features come back as JSON in the run's detail.
"""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial

from solver.compiling.revision import hash_code
from solver.policies.policy import Policy
from solver.problem import Problem
from solver.search import Search
from tuner.selector.controllers import plan_turns
from tuner.selector.epochs import load_steering
from tuner.selector.features.probing import ProbingFeatures, probe
from tuner.targets.builtin import BuiltIn
from tuner.targets.target import Measurement

PROBE, BESIDE, UNDER = "probe ", " + ", " under "
_parse = lru_cache(maxsize=256)(Policy.parse)


def probing(policy: str) -> str:
    return PROBE + policy


def in_turns(main: str, specialists: Sequence[str]) -> str:
    return BESIDE.join([main, *specialists]) + UNDER + _revision_of_turns()


@cache
def _revision_of_turns() -> str:
    """The solver's revision does not cover that code, and runs that were made under other rules must not be reused."""
    return hash_code(["tuner.selector.turns"])


@dataclass(frozen=True)
class Experimenter(BuiltIn):
    def start(self) -> None:
        super().start()
        load_steering()

    def run(
        self, prepared: Problem, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        if policy.startswith(PROBE):
            return _probe(prepared, _parse(policy.removeprefix(PROBE)), seed, interrupted)
        return super().run(prepared, policy, seed, cap, interrupted)

    def _begin(self, prepared: Problem, policy: str, seed: int) -> tuple[Search, Callable[..., object]]:
        main, *specialists = map(_parse, policy.partition(UNDER)[0].split(BESIDE))
        plan = plan_turns(main, specialists)
        search = Search(prepared, plan.first, seed)
        return search, partial(plan.advance, search)


def _probe(problem: Problem, policy: Policy, seed: int, interrupted: Callable[[], bool]) -> Measurement:
    started = time.thread_time()
    search = Search(problem, policy, seed)
    probe(search, interrupted)
    detail = json.dumps({"features": ProbingFeatures(search).read(), "ticks": search.ticks})
    seconds = time.thread_time() - started
    return Measurement(str(search.status), search.ticks, seconds, search.state.conflicts, detail)
