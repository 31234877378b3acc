"""A portfolio on several cores: each thread has a search of its own, and the first answer stops the rest.

Between slices, each thread hands its new units and clauses of low glue to the others, in the input's numbers. That
matters more than how the members differ, as the authors of MallobSat and Gimsatul find. Every such clause follows
from the problem, so a search may take any whose variables it still has. A proof would need the derivations too, so
with one nothing is shared, and the winner's alone is kept.
"""

import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import cycle, islice
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.io.memory import available_memory
from solver.policies.policy import Policy, portfolio_of
from solver.policies.presets import FURTHER_MEMBERS
from solver.problem import Problem
from solver.result import Status
from solver.search import Search
from solver.searches import Searches

SHARED_GLUE = 6
EXCHANGE_TICKS = 10_000_000
BASE_BYTES, BYTES_PER_LITERAL = 64 << 20, 120  # that a search may come to need, sweeping included
Batch = tuple[NDArray[np.int64], NDArray[np.int64]]  # clauses as in DIMACS, and the glue of each


def policies_for(policy: Policy, jobs: int) -> list[Policy]:
    """One for each thread. Spare members take turns, and spare threads get other presets."""
    members = list(policy.members)
    further = [each for each in map(Policy.parse, FURTHER_MEMBERS) if each not in members]
    members += islice(cycle(further or members.copy()), max(jobs - len(members), 0))
    return [portfolio_of(members[thread::jobs]) for thread in range(jobs)]


def affordable_jobs(problem: Problem, jobs: int) -> int:
    need = BASE_BYTES + BYTES_PER_LITERAL * len(problem.formula.literals)
    return max(1, min(jobs, available_memory() // need))


def race(
    start: Callable[[int, IO[bytes] | None], Searches],
    jobs: int,
    advance: Callable[[Searches, int, Callable[[], bool]], object],
    proof: IO[bytes] | None,
    *,
    sharing: bool = True,
) -> list[Searches]:
    """The searches, with the one that has the answer first.

    `start` makes a thread's search, given its number and its proof. `advance` takes a search up to so many
    ticks unless told to stop, and returns whether it may go on.
    """
    with ExitStack() as stack:
        proofs = [proof and stack.enter_context(tempfile.TemporaryFile()) for _ in range(jobs)]
        searches = [start(thread, file) for thread, file in enumerate(proofs)]
        _run_threads(searches, advance, sharing=sharing and proof is None)
        first = next((n for n, each in enumerate(searches) if each.status != Status.UNKNOWN), 0)
        if proof and (file := proofs[first]):
            file.seek(0)
            shutil.copyfileobj(file, proof)
    return [searches.pop(first), *searches]


def _run_threads(
    searches: Sequence[Searches],
    advance: Callable[[Searches, int, Callable[[], bool]], object],
    *,
    sharing: bool,
) -> None:
    over, mail = threading.Event(), [deque[Batch]() for _ in searches]
    running = set(range(len(searches)))

    def work(thread: int) -> None:
        own, search = searches[thread], searches[thread].main
        search.state.sharing.max_glue = SHARED_GLUE if sharing else 0
        try:
            while advance(own, own.ticks + EXCHANGE_TICKS, over.is_set) and not over.is_set():
                batch = _take_exports(search)
                for other in running.copy() - {thread} if len(batch[1]) else ():
                    mail[other].append(batch)
                while mail[thread]:
                    _offer(search, *mail[thread].popleft())
        except MemoryError:  # the others may still get by
            search.state.release()
            if running == {thread}:
                raise
        except BaseException:
            over.set()
            raise
        finally:
            running.discard(thread)
        if own.status != Status.UNKNOWN:
            over.set()

    with ThreadPoolExecutor(len(searches)) as pool:
        try:
            list(pool.map(work, range(len(searches))))
        finally:
            over.set()


def _take_exports(search: Search) -> Batch:
    words = search.state.sharing.outbox.copy()
    search.state.sharing.outbox.clear()
    ends = words < 0
    return np.where(ends, 0, search.numbering.to_input(np.where(ends, 0, words))), -words[ends]


def _offer(search: Search, literals: NDArray[np.int64], glues: NDArray[np.int64]) -> None:
    """Put in its inbox the clauses whose variables it has."""
    numbers, sizes, ends = search.common_numbering.numbers, np.abs(literals).astype(np.int32), literals == 0
    if not len(numbers):
        return
    variables = search.common_numbering.find(sizes)
    strange = ~ends & (numbers[variables] != sizes)
    clauses = np.cumsum(ends) - ends
    words = 2 * variables + (literals < 0)
    words[ends] = -glues
    inbox = search.state.sharing.inbox
    inbox.load(np.concatenate([inbox.copy(), words[np.bincount(clauses, strange)[clauses] == 0]]))
