"""The built-in solver, able to probe a formula too, so that probes go through the usual workers.

A run's policy may be `probe SPEC`. The probing features come back as JSON in the run's detail.
"""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass

from solver.formula import Trace
from solver.policies.policy import Policy
from solver.policies.preprocessing import USUAL
from solver.problem import prepare
from solver.search import Search
from tuner.selector.features.probing import probe, probing_features
from tuner.targets.builtin import BuiltIn, Prepared
from tuner.targets.target import Measurement

PROBE = "probe "


@dataclass(frozen=True)
class Experimenter(BuiltIn):
    def run(
        self, prepared: Prepared, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        if not policy.startswith(PROBE):
            return super().run(prepared, policy, seed, cap, interrupted)
        preprocessing = USUAL if self.preprocess else None
        problem = (
            prepare(prepared) if isinstance(prepared, Trace) else prepared.get(preprocessing, interrupted)
        )
        started = time.thread_time()
        search = Search(problem, Policy.parse(policy.removeprefix(PROBE)), seed)
        probe(search, interrupted)
        detail = json.dumps({"features": probing_features(search), "ticks": search.ticks})
        # A trace's answer is that of its last query, which a probe of its clauses does not ask.
        status = "UNKNOWN" if isinstance(prepared, Trace) else str(search.status)
        return Measurement(status, search.ticks, time.thread_time() - started, search.state.conflicts, detail)
