"""Solving one formula from start to end: preprocessing, search, proof and result."""

import io
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import IO, Any

from solver.compiling.startup import load_kernel
from solver.errors import InputError
from solver.formula import Formula, Trace
from solver.io.interruption import INTERRUPTION
from solver.io.outputs import check_output, open_proof
from solver.io.paths import PathLike
from solver.model import as_result
from solver.policies.policy import Policy
from solver.policies.preprocessing import Preprocessing
from solver.problem import Problem, prepare
from solver.result import Answer, Result, Status, TraceResult, deciding_answer
from solver.rules.reading import Rule
from solver.search import UNLIMITED, Search, trace_of
from solver.searches import Interrupted, Searches, set_apart
from solver.short_search import ShortSearch
from solver.symmetry.automorphisms import is_available

NO_PARITY = "Gaussian elimination is off, since a proof cannot hold it"
NO_SYMMETRY = "symmetry breaking is off, since a proof cannot hold it"
NO_LIBRARY = "symmetry breaking is off, since the package pybliss is not installed"
NO_SHARING = "the threads share no clauses, since a proof cannot hold them"
NO_REENCODING = "no later member re-encodes the formula, since a proof holds one search"
THREAD_SEEDS = 1_000_003  # the step from one thread's seed to the next


@dataclass(frozen=True)
class SolveOptions:
    seed: int
    time_limit: float | None
    conflict_limit: int | None
    proof: PathLike | IO[bytes] | None
    preprocess: bool
    trace: bool
    tick_limit: int | None = None
    rule: Rule | None = None
    jobs: int = 1
    sharing: bool = True

    def __post_init__(self) -> None:
        if self.trace not in (True, False):
            raise InputError(
                f"trace must be True or False, not {self.trace!r}. The result then holds the table."
            )
        for name in ("time_limit", "conflict_limit", "tick_limit"):
            if (limit := getattr(self, name)) is not None and not limit >= 0:
                raise InputError(f"{name} must be 0 or more, not {limit}.")
        if not isinstance(self.jobs, Integral) or self.jobs < 1:
            raise InputError(f"jobs must be a whole number from 1, not {self.jobs!r}.")
        if self.proof is not None and not isinstance(self.proof, io.BufferedIOBase):
            check_output(self.proof, "proof")


class _Limits:
    """Those of one run, from now on. Each holds for every thread."""

    def __init__(self, options: SolveOptions) -> None:
        self.started, self._interrupted = time.perf_counter(), INTERRUPTION.get().watch()
        self._deadline = math.inf if options.time_limit is None else self.started + options.time_limit
        self.conflicts, self.ticks = (
            UNLIMITED if each is None else int(min(each, UNLIMITED))
            for each in (options.conflict_limit, options.tick_limit)
        )

    def late(self) -> bool:
        return time.perf_counter() >= self._deadline or self._interrupted()

    def advance(
        self, search: Searches, until: int = UNLIMITED, stop: Callable[[], bool] = lambda: False
    ) -> bool:
        """Returns whether the search may go on."""
        status = search.advance(
            ticks=min(self.ticks, until), conflicts=self.conflicts, interrupted=lambda: self.late() or stop()
        )
        within = search.ticks < self.ticks and search.conflicts < self.conflicts
        return status == Status.UNKNOWN and within and not self.late()

    def deduct(self, search: Searches) -> None:
        """What it has spent is not left for those that follow."""
        self.ticks -= search.ticks
        self.conflicts -= search.conflicts


def run(formula: Formula, policy: Policy, options: SolveOptions) -> Result:
    preprocessing = policy.preprocessing if options.preprocess else None
    if options.rule:
        from solver.rules.running import load_machine

        load_machine()
    if isinstance(formula, Trace):
        return _run_trace(formula, policy, options)
    with open_proof(options.proof) as file:
        load_kernel()
        limits = _Limits(options)
        earlier, threads = _solve(formula, policy, preprocessing, options, file, limits)
        search = threads[0].decider
        if file is not None and search.status == Status.UNSAT:
            file.write(b"0\n")
    model = search.model() if search.status == Status.SAT else None
    trace = (
        trace_of([each for part in (*earlier, threads[0]) for each in part.all]) if options.trace else None
    )
    for each in (each for thread in threads for each in thread.all):
        each.state.release()  # a model's list can take as much memory as the clauses
    return Result(
        status=search.status,
        model=None if model is None else as_result(model, formula),
        preprocess_seconds=threads[0].main.problem.seconds,
        trace=trace,
        notes=list(_notes(policy, options, threads)),
        **_costs(formula, threads, limits, earlier),
    )


def _notes(policy: Policy, options: SolveOptions, threads: Sequence[Searches]) -> Iterator[str]:
    """On whatever was switched off."""
    preprocessing, is_proved = policy.preprocessing if options.preprocess else None, options.proof is not None
    if is_proved and preprocessing and preprocessing.parity:
        yield NO_PARITY
    if preprocessing and preprocessing.symmetry and (is_proved or not is_available()):
        yield NO_SYMMETRY if is_proved else NO_LIBRARY
    was_short = isinstance(threads[0].main, ShortSearch)
    apart = set_apart(policy)[1] if options.preprocess and not was_short else []
    if is_proved and apart:
        yield NO_REENCODING
    elif (
        any(each.values["symmetry"] for each in apart)
        and not policy.values["symmetry"]
        and not is_available()
    ):
        yield NO_LIBRARY
    if is_proved and len(threads) > 1:
        yield NO_SHARING
    if len(threads) < options.jobs and not was_short:
        yield f"the free memory allows only {len(threads)} of the {options.jobs} jobs"


def _solve(
    formula: Formula,
    policy: Policy,
    preprocessing: Preprocessing | None,
    options: SolveOptions,
    proof: IO[bytes] | None,
    limits: _Limits,
) -> tuple[list[Searches], list[Searches]]:
    """What was given up, and what ended the run on each thread."""
    earlier = []
    if preprocessing and policy.searches_first:
        plain = prepare(formula, None, interrupted=limits.late)
        lemmas = None if proof is None else io.BytesIO()
        short = ShortSearch(plain, policy, options.seed, proof=lemmas, trace=options.trace, rule=options.rule)
        earlier = [Searches(short)]
        if not limits.advance(earlier[0]):
            if proof and lemmas:
                proof.write(lemmas.getbuffer())
            return [], earlier
        short.give_up()
        limits.deduct(earlier[0])
    problem = prepare(formula, preprocessing, proof=proof, interrupted=limits.late)
    return earlier, _search(problem, policy, options, proof, limits)


def _search(
    problem: Problem, policy: Policy, options: SolveOptions, proof: IO[bytes] | None, limits: _Limits
) -> list[Searches]:
    """Those of each job. If one has an answer, it comes first."""
    together, apart = set_apart(policy) if options.preprocess and proof is None else (policy, [])
    policies = [together]

    def start(thread: int, file: IO[bytes] | None) -> Searches:
        seed = options.seed + thread * THREAD_SEEDS if thread else options.seed
        begin = partial(Search, seed=seed, proof=file, trace=options.trace, rule=options.rule)

        def reencoded(member: Policy, interrupted: Interrupted) -> Search:
            return begin(prepare(problem.formula, member.preprocessing, interrupted=interrupted), member)

        return Searches(begin(problem, policies[thread]), apart[thread :: len(policies)], reencoded)

    if options.jobs > 1:
        from solver import parallel

        if (jobs := parallel.affordable_jobs(problem, options.jobs)) > 1:
            policies = parallel.policies_for(together, jobs)
            return parallel.race(start, jobs, limits.advance, proof, sharing=options.sharing)
    searches = start(0, proof)
    limits.advance(searches)
    return [searches]


def _run_trace(trace: Trace, policy: Policy, options: SolveOptions) -> TraceResult:
    from solver.incremental.replay import replay
    from solver.incremental.search import IncrementalSearch

    if options.proof is not None or options.jobs > 1:
        raise InputError("an incremental trace is solved with one job, and has no proof.")
    load_kernel()
    limits = _Limits(options)
    search = IncrementalSearch(policy, options.seed, rule=options.rule, preprocess=options.preprocess)
    search.state.restarts.traced = options.trace
    answers = [
        Answer(
            status,
            search.model() if status == Status.SAT else None,
            search.core() if status == Status.UNSAT else None,
        )
        for status in replay(
            trace, search, ticks=limits.ticks, conflicts=limits.conflicts, interrupted=limits.late
        )
    ]
    status, model, _ = deciding_answer(answers, cubes=trace.is_cubes)
    return TraceResult(
        status=status,
        model=None if model is None else list(model),
        preprocess_seconds=0.0,
        trace=search.trace() if options.trace else None,
        queries=answers,
        **_costs(trace, [Searches(search)], limits),
    )


def _costs(
    formula: Formula, threads: Sequence[Searches], limits: _Limits, earlier: Sequence[Searches] = ()
) -> dict[str, Any]:
    """The counts are sums over the threads, and what came before them."""
    before, parts = sum(each.conflicts for each in earlier), [*threads, *earlier]
    states = [search.state for each in parts for search in each.all]
    return {
        "seconds": time.perf_counter() - limits.started,
        "parse_seconds": formula.parse_seconds,
        "ticks": sum(each.ticks for each in parts),
        "conflicts": sum(each.conflicts for each in parts),
        "decisions": sum(state.decisions for state in states),
        "propagations": sum(state.work.propagations for state in states),
        "restarts": sum(state.restarts.count for state in states),
        "policies": [(start and before + start, str(used)) for each in threads for start, used in each.used],
    }
