"""The numba solver as a target."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from search_spaces.policies import load_space, stored_policy_space, with_fixed_preprocessing
from search_spaces.rules import rule_space
from search_spaces.space import Space
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from solver.cubes import restrict
from solver.errors import InputError, WrongModelError
from solver.formula import Formula, Trace
from solver.incremental.replay import replay
from solver.incremental.search import IncrementalSearch
from solver.policies.parameters import COMMON, KINDS, RULE
from solver.policies.policy import Policy, changed
from solver.policies.preprocessing import Preprocessing
from solver.policies.presets import DEFAULT
from solver.preparations import Preparations
from solver.problem import Problem
from solver.result import Status
from solver.rules.reading import Rule, bind
from solver.search import TICKS_PER_SECOND, UNLIMITED, Search
from solver.searches import Searches, set_apart
from solver.short_search import ShortSearch
from tuner.targets.memory import bytes_held, past_limit
from tuner.targets.target import CAPPED, FAILED, MEMORY, WRONG_MODEL, Measurement

_parse = lru_cache(maxsize=1024)(Policy.parse)  # only ever given inline specs


@dataclass(frozen=True)
class SubProblem:
    whole: Preparations
    cube: tuple[int, ...]

    def get(self, preprocessing: Preprocessing | None, interrupted: Callable[[], bool]) -> Problem:
        """Cubes are cut after the default's preprocessing. Another is done again if it removes their variables."""
        preprocessing = preprocessing and preprocessing.with_all_symmetric_models()
        shared = self.whole.get(preprocessing, interrupted)
        has_variables = shared.numbering.covers(np.array(self.cube, np.int32))
        return restrict(
            shared if has_variables else self.whole.get(preprocessing, interrupted, self.cube), self.cube
        )


Prepared = Preparations | SubProblem | Trace


@dataclass(frozen=True)
class BuiltIn:
    preprocess: bool = True
    source: str = field(default_factory=revision)
    name: str = "builtin"
    is_builtin: bool = True
    per_second: float = TICKS_PER_SECOND
    floor: float = 100_000
    version: str = ""
    memory: int | None = None  # the limit for one run, in bytes
    rule: Rule | None = None  # a policy holds its hash, so the revision need not

    @property
    def revision(self) -> str:
        source = self.source if self.preprocess else f"{self.source}-no-preprocess"
        return f"{source}-memory-{self.memory}" if self.memory else source

    def policy(self, text: str) -> str:
        """Without preprocessing the policy says so, and then runs as it was measured wherever it is used."""
        policy = bind(Policy.parse(text), self.rule)
        return str(policy if self.preprocess else changed(policy, {"preprocess": "off"}))

    def is_whole(self, key: str) -> bool:
        """Whether a policy's key takes whole numbers only."""
        own = self.rule.contents.parameters.values() if self.rule else ()
        groups = (own, *KINDS.values(), COMMON)
        return next(
            (isinstance(each.default, int) for group in groups for each in group if each.name == key), False
        )

    def space(self, name: str | Path | None) -> Space:
        return (
            rule_space(self.rule, "default") if self.rule and name is None else load_space(name or "default")
        )

    def stored_space(self, definition: Mapping[str, Any], place: str) -> Space:
        return stored_policy_space(definition, place)

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        return [
            "tune",
            "solve",
            "--policy",
            policy,
            "--seed",
            str(seed),
            *([f"--rule={self.rule.path}"] if self.rule and _parse(policy).kind == RULE else []),
            "--",
            path,
        ]

    def start(self) -> None:
        if revision() != self.source:
            raise InputError(
                f"a worker has revision {revision()} of the solver, and this machine {self.source}. "
                "Install the same release on both."
            )
        if self.rule:
            from solver.rules.running import load_machine

            load_machine()
        load_kernel()

    def prepare(self, formula: Formula, interrupted: Callable[[], bool]) -> Preparations | Trace:
        """A trace's clauses are simplified as they come, at the policy's expense."""
        return formula if isinstance(formula, Trace) else Preparations(formula)

    def restrict(self, prepared: Preparations, cube: Sequence[int]) -> Preparations | SubProblem:
        return SubProblem(prepared, tuple(cube)) if cube else prepared

    def problem(self, prepared: Preparations, interrupted: Callable[[], bool]) -> Problem:
        return prepared.get(_parse(DEFAULT).preprocessing if self.preprocess else None, interrupted)

    def run(
        self, prepared: Prepared, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        """A formula's cost includes reading it and any preprocessing that the run reached, though runs share that.

        A sub-problem stands for the search alone. A trace costs what all its queries do, and has the last answer.
        """
        parsed = _parse(policy)
        if isinstance(prepared, Trace):
            replayed = partial(
                IncrementalSearch, parsed, seed, rule=self.rule, preprocess=parsed.preprocesses
            )
            return self._measure(lambda: Searches(replayed()), cap, interrupted, prepared)
        preprocessing = parsed.preprocessing if self.preprocess else None
        begin = partial(Search, seed=seed, rule=self.rule)
        if isinstance(prepared, SubProblem):
            problem = prepared.get(preprocessing, interrupted)
            return self._measure(lambda: Searches(begin(problem, parsed)), cap, interrupted)
        together, apart = set_apart(parsed) if self.preprocess else (parsed, [])

        saved = 0.0  # the seconds of re-encoding that an earlier run has spared this one

        def reencoded(member: Policy, stop: Callable[[], bool]) -> Search:
            nonlocal saved
            started = time.thread_time()
            problem = prepared.get(member.preprocessing, stop)
            saved += problem.seconds - (time.thread_time() - started)
            return begin(problem, member)

        def whole(cap: float) -> Measurement:
            problem = prepared.get(preprocessing, interrupted, cap=cap)
            found = self._run_on(
                problem, lambda: Searches(begin(problem, together), apart, reencoded), cap, interrupted
            )
            return replace(found, preparation=found.preparation + max(saved, 0))

        if not (preprocessing and parsed.searches_first):
            return whole(cap)
        plain = prepared.get(None, interrupted)
        short = self._run_on(
            plain, lambda: Searches(ShortSearch(plain, parsed, seed, rule=self.rule)), cap, interrupted
        )
        if short.status != CAPPED or short.cost >= cap or interrupted():
            return short
        found = whole(cap - (spent := short.cost - plain.ticks))
        conflicts = (short.conflicts or 0) + (found.conflicts or 0)
        return replace(
            found, cost=spent + found.cost, seconds=short.seconds + found.seconds, conflicts=conflicts
        )

    def _run_on(
        self, problem: Problem, start: Callable[[], Searches], cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        spent, preparation = problem.ticks, problem.formula.parse_seconds + problem.seconds
        if spent >= cap:
            return Measurement(CAPPED, cap, 0.0, 0, preparation=preparation * cap / max(spent, 1))
        found = self._measure(start, cap - spent, interrupted)
        return replace(found, cost=spent + found.cost, preparation=preparation)

    def _measure(
        self,
        start: Callable[[], Searches],
        cap: float,
        interrupted: Callable[[], bool],
        trace: Trace | None = None,
    ) -> Measurement:
        started, ticks, peak = time.thread_time(), int(min(cap, UNLIMITED)), 0
        searches = start()

        def too_large() -> bool:
            """Asked between slices of the search, which end at the same ticks in every repeat of a run."""
            nonlocal peak
            peak = max(peak, sum(bytes_held(each.state) for each in searches.all)) if self.memory else 0
            return peak > (self.memory or 0)

        def stop() -> bool:
            return too_large() or interrupted()

        def failed(failure: str, detail: str) -> Measurement:
            return Measurement(
                FAILED, searches.ticks, time.thread_time() - started, detail=detail, failure=failure
            )

        try:
            if trace and isinstance(searches.main, IncrementalSearch):
                *_, status = replay(trace, searches.main, ticks=ticks, interrupted=stop)
            elif (status := searches.advance(ticks=ticks, interrupted=stop)) == Status.SAT:
                searches.decider.model()  # which checks it
        except WrongModelError as fault:
            return failed(WRONG_MODEL, str(fault).rstrip("."))
        if self.memory and too_large():
            return failed(MEMORY, past_limit(self.memory))
        seconds = time.thread_time() - started
        return Measurement(
            str(status), searches.ticks, seconds, searches.conflicts, verified=status == Status.SAT
        )


def as_measured(space: Space, target: object) -> Space:
    """For our solver without preprocessing, the space whose policies say so. For any other, the same space."""
    if not isinstance(target, BuiltIn) or target.preprocess:
        return space
    return replace(with_fixed_preprocessing(space), render=lambda point: target.policy(space.render(point)))
