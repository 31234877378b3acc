"""When runs happen. Everything above waits for runs through this, so a study runs unchanged in virtual time."""

import threading
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol

from tuner.runs.run import Run

POLL_SECONDS = 0.05


class Abandoned(Exception):
    """The run was no longer wanted. `run` is what it had done by then, as a capped run, where that is known."""

    def __init__(self, run: Run | None = None) -> None:
        self.run = run


Make = Callable[[threading.Event], Run]  # makes a run, and raises `Abandoned` once the event is set
Keep = Callable[[Run], Run]  # is given a run when it has ended, and returns the future's result


class Executor(Protocol):
    def submit(self, make: Make, keep: Keep) -> Future[Run]:
        """Runs start in this order, each as soon as a worker is free."""

    def wait(self, futures: Collection[Future[Run]]) -> None:
        """Until one of them has ended. It may return sooner, so that the caller can look at the clock."""

    def abandon(self, futures: Collection[Future[Run]]) -> None:
        """Given all that have not ended: drop those that are waiting, and cut short those under way."""

    def close(self) -> None: ...


class RealTime:
    """A thread for each run under way. It makes the run itself, or waits for a cluster's worker to."""

    def __init__(self, threads: int) -> None:
        self._pool, self._stop = ThreadPoolExecutor(threads, thread_name_prefix="run"), threading.Event()

    def submit(self, make: Make, keep: Keep) -> Future[Run]:
        return self._pool.submit(_make_and_keep, make, keep, self._stop)

    def wait(self, futures: Collection[Future[Run]]) -> None:
        wait(futures, POLL_SECONDS, FIRST_COMPLETED)

    def abandon(self, futures: Collection[Future[Run]]) -> None:
        stop, self._stop = self._stop, threading.Event()
        started = [future for future in reversed(list(futures)) if not future.cancel()]
        stop.set()
        wait(started)

    def close(self) -> None:
        self._pool.shutdown()


def _make_and_keep(make: Make, keep: Keep, stop: threading.Event) -> Run:
    try:
        return keep(make(stop))
    except Abandoned as abandoned:
        if abandoned.run:
            keep(abandoned.run)
        raise
