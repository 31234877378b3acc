"""Workers and a clock in virtual time. A run's outcome is looked up at once, and delivered when it would have ended.

The runner, the table, the journal and the study above them are the real ones. The clock jumps to the end of the
next run whenever the study waits, and otherwise goes on by the CPU time that the study itself uses.
"""

import heapq
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from itertools import count

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.runs.executor import POLL_SECONDS, Abandoned, Keep, Make
from tuner.runs.instance_cache import Work
from tuner.runs.options import WorkerOptions
from tuner.runs.run import Request, Run
from tuner.runs.workers import Worker, Workers
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.targets import cutting
from tuner.targets.target import CAPPED, Measurement, Target

POLL_SHARE = 1e-3  # of the time so far: the longest wait, after which the study may look at the clock again


class VirtualClock(Clock):
    """Unless `charged`, the study's own work takes no time, and nothing depends on the machine's speed."""

    def __init__(self, charged: bool = True) -> None:
        self._processor = time.thread_time if charged else float
        self._origin, self._waited = self._processor(), 0.0

    @property
    def engine_seconds(self) -> float:
        return self._processor() - self._origin

    def now(self) -> float:
        return self._waited + self.engine_seconds

    def advance(self, seconds: float) -> None:
        self._waited += seconds

    @contextmanager
    def stopped(self) -> Iterator[None]:
        started = self._processor()
        try:
            yield
        finally:
            self._origin += self._processor() - started


@dataclass(order=True)
class _Running:
    end: float
    number: int
    start: float = field(compare=False)
    run: Run = field(compare=False)
    keep: Keep = field(compare=False)
    future: Future[Run] = field(compare=False)


class VirtualTime:
    """An `Executor`."""

    def __init__(self, workers: int, clock: VirtualClock) -> None:
        self._workers, self._clock, self._numbers = workers, clock, count()
        self._waiting: deque[tuple[Make, Keep, Future[Run]]] = deque()
        self._running: list[_Running] = []  # a heap
        self._never = threading.Event()

    def submit(self, make: Make, keep: Keep) -> Future[Run]:
        self._deliver(now := self._clock.now())
        self._waiting.append((make, keep, future := Future[Run]()))
        self._start(now)
        return future

    def wait(self, futures: Collection[Future[Run]]) -> None:
        self._deliver(self._clock.now())
        if self._running and not any(future.done() for future in futures):
            now = self._clock.now()
            self._clock.advance(
                min(max(self._running[0].end - now, 0) + 1e-9, max(POLL_SECONDS, now * POLL_SHARE))
            )
            self._deliver(self._clock.now())

    def abandon(self, futures: Collection[Future[Run]]) -> None:
        self._deliver(now := self._clock.now())
        for *_, future in self._waiting:
            future.cancel()
        for each in self._running:
            share = (now - each.start) / (each.end - each.start)
            if share and each.run.phase != cutting.PHASE:
                reached = share * each.run.cost
                each.keep(replace(each.run.under(reached), seconds=now - each.start, verified=False))
            each.future.set_exception(Abandoned())
        self._waiting.clear()
        self._running.clear()

    def close(self) -> None:
        pass

    def _start(self, at: float) -> None:
        while self._waiting and len(self._running) < self._workers:
            make, keep, future = self._waiting.popleft()
            run = make(self._never)
            heapq.heappush(
                self._running, _Running(at + run.seconds, next(self._numbers), at, run, keep, future)
            )

    def _deliver(self, now: float) -> None:
        """A worker takes the next waiting run when its own ends, even if the study is thinking then."""
        while self._running and self._running[0].end <= now:
            ended = heapq.heappop(self._running)
            ended.future.set_result(ended.keep(ended.run))
            self._start(ended.end)


Measure = Callable[[Request], Measurement]


class VirtualWorkers:
    """Both the `Workers` and each `Worker`."""

    host = processor = "virtual"

    def __init__(self, count: int, clock: VirtualClock, measure: Measure) -> None:
        self.count, self.executor = count, VirtualTime(count, clock)
        self._clock, self._measure = clock, measure

    def reserve(
        self, instance: Instance, stop: threading.Event, preferred: Callable[[str], bool]
    ) -> AbstractContextManager[Worker]:
        return nullcontext(self)

    def run(self, request: Request, stop: threading.Event) -> Work:
        with self._clock.stopped():
            return Work(self._measure(request), 0.0)

    def dismiss(self, worker: Worker, cause: InputError) -> bool:
        return False

    def close(self) -> None:
        pass


@dataclass(frozen=True, kw_only=True)
class VirtualOptions(WorkerOptions):
    measure: Measure

    def open(
        self, target: Target, instances: Sequence[Instance], progress: Progress, clock: Clock
    ) -> Workers:
        assert isinstance(clock, VirtualClock)
        return VirtualWorkers(self.jobs or 1, clock, self.measure)


def capped(seconds: float, cap: float) -> Measurement:
    """An unsatisfiable formula's run that would take so long."""
    return Measurement("UNSAT", seconds, seconds) if seconds < cap else Measurement(CAPPED, cap, cap)
