"""Runs on a Dask cluster whose workers share no files with this machine, and come and go at any time.

A thread watches the scheduler's list of workers. Each new one is checked before it gets any task. This side
chooses the worker for each run, and not the scheduler: a run should go where its formula already is, and a
failed run's control must be made on the same machine. While no worker can be used, the job's clock stands still.
"""

import logging
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import distributed

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.runs import remote
from tuner.runs.cluster_worker import POLL_SECONDS, ClusterWorker, check_release
from tuner.runs.executor import Abandoned, RealTime
from tuner.runs.workers import Worker, WorkerLost
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.targets.target import Target

CONNECT_SECONDS = 10
WATCH_SECONDS = 0.25
MAX_PAUSE_SECONDS = 60  # a worker that Dask has paused for longer counts as lost, so that its runs move on
REMINDER_SECONDS = 30  # between notes that say what the job is waiting for
CALLERS = 2048  # threads that only wait, and are started only as runs are asked for
LOADING = "is loading or compiling the solver"


class Cluster:
    def __init__(
        self, target: Target, address: str, run_bytes: int, progress: Progress, clock: Clock
    ) -> None:
        """Returns once a worker is ready. `run_bytes` is the memory that one run may need."""
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: cannot reach a Dask scheduler there ({error})."
            ) from None
        warnings.filterwarnings("ignore", "Sending large graph")  # that is a formula, sent on purpose
        for logger in ("asyncio", "distributed.client"):
            logging.getLogger(logger).addFilter(_is_news)
        self._target, self._address, self._run_bytes = target, address, run_bytes
        self._progress, self._clock, self.executor = progress, clock, RealTime(CALLERS)
        self._workers: dict[str, ClusterWorker] = {}  # by id; replaced and never changed
        self._error: BaseException | None = None  # what ends the job
        self._closed, self._changed, self._queue = threading.Event(), threading.Condition(), threading.Lock()
        self._watcher = threading.Thread(target=self._watch, name="cluster", daemon=True)
        try:
            with clock.stopped():
                check_release(f"--scheduler {address}: the scheduler", self._client.run_on_scheduler)
                self._watcher.start()
                progress.update("Waiting for a worker", 0, None)
                with self._changed:
                    while not self._usable():
                        self._wait(self._closed)
        except BaseException:
            self.close()
            raise

    @property
    def count(self) -> int:
        """Workers that are still loading the solver count too."""
        return max(1, sum(worker.threads for worker in self._workers.values() if not worker.fault))

    @contextmanager
    def reserve(
        self, instance: Instance, stop: threading.Event, preferred: Callable[[str], bool]
    ) -> Iterator[Worker]:
        with self._queue, self._changed:  # the first lock serves the callers in order
            while (worker := self._choose(instance.whole.digest, preferred)) is None:
                self._wait(stop)
            worker.reserved += 1
        try:
            yield worker
        finally:
            with self._changed:
                worker.reserved -= 1
                self._changed.notify()

    def dismiss(self, worker: Worker, cause: InputError) -> bool:
        assert isinstance(worker, ClusterWorker)
        with self._changed:
            if not any(other is not worker for other in self._usable()):
                return False
            if not worker.fault:
                self._refuse(worker, cause)
        return True

    def close(self) -> None:
        self._closed.set()
        if self._watcher.is_alive():
            self._watcher.join(CONNECT_SECONDS)
        self._client.close()

    def _usable(self) -> list[ClusterWorker]:
        return [worker for worker in self._workers.values() if worker.is_usable]

    def _choose(self, digest: str, preferred: Callable[[str], bool]) -> ClusterWorker | None:
        """An idle thread comes first, then a worker that has the formula, then the least busy."""
        usable = self._usable()
        processors = {
            name for name, _ in Counter(each.processor for each in usable).most_common() if preferred(name)
        }
        free = (
            worker
            for worker in usable
            if worker.reserved < worker.capacity and (worker.processor in processors or not processors)
        )
        return min(
            free,
            key=lambda each: (
                each.reserved >= each.threads,
                digest not in each.formulas,
                each.reserved / each.threads,
            ),
            default=None,
        )

    def _wait(self, stop: threading.Event) -> None:
        if stop.is_set():
            raise Abandoned
        if self._error:
            raise self._error
        self._changed.wait(POLL_SECONDS)

    def _watch(self) -> None:
        try:
            while self._look():
                if not self._usable():
                    self._wait_for_a_worker()
                self._closed.wait(WATCH_SECONDS)
        except BaseException as error:
            lost = self._client.status != "running" or isinstance(error, OSError | distributed.CancelledError)
            advice = "Finished runs are kept; run the command again."
            self._error = (
                InputError(f"--scheduler {self._address}: lost the scheduler. {advice}") if lost else error
            )
        finally:
            for worker in self._workers.values():
                worker.close()

    def _look(self) -> bool:
        """Bring the list of workers up to date. False once the job has ended."""
        if self._closed.is_set():
            return False
        present, workers = self._client.run_on_scheduler(remote.list_workers), {}
        now = time.monotonic()
        for name, (address, threads, is_running) in present.items():
            worker = self._workers.get(name)
            if worker is None or worker.is_lost:
                worker = ClusterWorker(self._client, address, threads)
                threading.Thread(target=self._admit, args=(worker,), name="admit", daemon=True).start()
            workers[name], worker.is_running = worker, is_running
            if is_running:
                worker.running_at = now
            elif worker.is_ready and now > worker.running_at + MAX_PAUSE_SECONDS:
                worker.close()
        earlier, self._workers = self._workers, workers
        for name, worker in earlier.items():
            if workers.get(name) is not worker:
                worker.close()
        faults = [worker.fault for worker in workers.values() if worker.fault]
        if faults and len(faults) == len(workers):
            raise faults[0]
        return True

    def _admit(self, worker: ClusterWorker) -> None:
        threads = worker.threads
        try:
            worker.open(self._target, self._run_bytes, self._closed)
        except (WorkerLost, Abandoned):
            worker.close()
        except InputError as error:
            self._refuse(worker, error)
        except Exception as error:
            self._refuse(worker, InputError(f"the worker at {worker.address} cannot be used: {error!r}."))
        if worker.threads < threads:
            self._progress.note(
                f"The worker at {worker.address} has memory for {worker.threads} runs at once."
            )

    def _refuse(self, worker: ClusterWorker, cause: InputError) -> None:
        if not self._closed.is_set() and len(self._workers) > 1:
            self._progress.note(f"warning: {worker.address} gets no runs: {cause}")
        worker.fault = cause

    def _wait_for_a_worker(self) -> None:
        """Says why at once, whenever the reason changes, and as a reminder."""
        started, next_note, said = time.monotonic(), 0.0, ""
        with self._clock.stopped():
            while not self._usable() and not self._closed.wait(POLL_SECONDS) and self._look():
                waited, reason = time.monotonic() - started, self._reason_to_wait()
                if (waited >= next_note or reason != said) and not self._usable():
                    next_note, said = waited + REMINDER_SECONDS, reason
                    since = f" after {waited:.0f} s" if waited >= REMINDER_SECONDS else ""
                    say = self._progress.note if reason == LOADING else self._progress.waiting
                    say(f"The cluster at {self._address} {reason}{since}. Waiting; this time is not counted.")

    def _reason_to_wait(self) -> str:
        workers = [worker for worker in self._workers.values() if not worker.fault]
        if any(worker.is_running for worker in workers):
            return LOADING
        return "has only workers that are retiring or short of memory" if workers else "has no worker"


def _is_news(record: logging.LogRecord) -> bool:
    """Not so for what Dask logs, with a traceback, when a result is lost with its worker: that run is made again."""
    abandoned_fetch = record.exc_info and type(record.exc_info[1]).__name__ == "AllExit"
    return not abandoned_fetch and not record.getMessage().startswith("Couldn't gather")
