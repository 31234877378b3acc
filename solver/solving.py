"""Solving one formula from start to end: preprocessing, search, proof and result."""

import io
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
from solver.search import UNLIMITED, Search
from solver.short_search import ShortSearch
from solver.symmetry.automorphisms import is_available

NO_PARITY = "Gaussian elimination is off, since a proof cannot hold it"
NO_SYMMETRY = "symmetry breaking is off, since a proof cannot hold it"
NO_LIBRARY = "symmetry breaking is off, since the package pybliss is not installed"
NO_SHARING = "the threads share no clauses, since a proof cannot hold them"
FIRST_DECIDES = (
    "a later member's add_variables and symmetry are not used, since the first decides preprocessing"
)
REENCODING = ("add_variables", "symmetry")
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
        self, search: Search, until: int = UNLIMITED, stop: Callable[[], bool] = lambda: False
    ) -> bool:
        """Returns whether the search may go on."""
        status = search.advance(
            ticks=min(self.ticks, until), conflicts=self.conflicts, interrupted=lambda: self.late() or stop()
        )
        within = search.ticks < self.ticks and search.state.conflicts < self.conflicts
        return status == Status.UNKNOWN and within and not self.late()

    def deduct(self, search: Search) -> None:
        """What it has spent is not left for those that follow."""
        self.ticks -= search.ticks
        self.conflicts -= search.state.conflicts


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
        earlier, searches = _solve(formula, policy, preprocessing, options, file, limits)
        search, *others = searches
        if file is not None and search.status == Status.UNSAT:
            file.write(b"0\n")
    notes = []
    if file is not None and preprocessing and preprocessing.parity:
        notes.append(NO_PARITY)
    if preprocessing and preprocessing.symmetry and (file is not None or not is_available()):
        notes.append(NO_LIBRARY if file is None else NO_SYMMETRY)
    if any(each.values[key] and not policy.values[key] for each in policy.partners for key in REENCODING):
        notes.append(FIRST_DECIDES)
    if file is not None and others:
        notes.append(NO_SHARING)
    if len(searches) < options.jobs and not isinstance(search, ShortSearch):
        notes.append(f"the free memory allows only {len(searches)} of the {options.jobs} jobs")
    model = search.model() if search.status == Status.SAT else None
    trace = search.trace(earlier) if options.trace else None
    for each in searches:  # a model's list can take as much memory as the clauses
        each.state.release()
    return Result(
        status=search.status,
        model=None if model is None else as_result(model, formula),
        preprocess_seconds=search.problem.seconds,
        trace=trace,
        notes=notes,
        **_costs(formula, searches, limits, earlier),
    )


def _solve(
    formula: Formula,
    policy: Policy,
    preprocessing: Preprocessing | None,
    options: SolveOptions,
    proof: IO[bytes] | None,
    limits: _Limits,
) -> tuple[ShortSearch | None, list[Search]]:
    """The short search that was given up, if any, and the searches that ended the run."""
    short = None
    if preprocessing and policy.searches_first:
        plain = prepare(formula, None, interrupted=limits.late)
        lemmas = None if proof is None else io.BytesIO()
        short = ShortSearch(plain, policy, options.seed, proof=lemmas, trace=options.trace, rule=options.rule)
        if not limits.advance(short):
            if proof and lemmas:
                proof.write(lemmas.getbuffer())
            return None, [short]
        short.give_up()
        limits.deduct(short)
    problem = prepare(formula, preprocessing, proof=proof, interrupted=limits.late)
    return short, _search(problem, policy, options, proof, limits)


def _search(
    problem: Problem, policy: Policy, options: SolveOptions, proof: IO[bytes] | None, limits: _Limits
) -> list[Search]:
    """A search for each job. If one has an answer, it comes first."""
    policies = [policy]

    def start(thread: int, file: IO[bytes] | None) -> Search:
        seed = options.seed + thread * THREAD_SEEDS if thread else options.seed
        return Search(problem, policies[thread], seed, proof=file, trace=options.trace, rule=options.rule)

    if options.jobs > 1:
        from solver import parallel

        if (jobs := parallel.affordable_jobs(problem, options.jobs)) > 1:
            policies = parallel.policies_for(policy, jobs)
            return parallel.race(start, jobs, limits.advance, proof, sharing=options.sharing)
    search = start(0, proof)
    limits.advance(search)
    return [search]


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
        **_costs(trace, [search], limits),
    )


def _costs(
    formula: Formula, searches: Sequence[Search], limits: _Limits, earlier: Search | None = None
) -> dict[str, Any]:
    """The counts are sums over the threads, and the search that came before them."""
    before = earlier.state.conflicts if earlier else 0
    turns = [(start and before + start, str(used)) for search in searches for start, used in search.used]
    searches = [*searches, earlier] if earlier else searches
    states = [search.state for search in searches]
    return {
        "seconds": time.perf_counter() - limits.started,
        "parse_seconds": formula.parse_seconds,
        "ticks": sum(search.ticks for search in searches),
        "conflicts": sum(state.conflicts for state in states),
        "decisions": sum(state.decisions for state in states),
        "propagations": sum(state.work.propagations for state in states),
        "restarts": sum(state.restarts.count for state in states),
        "policies": turns,
    }
