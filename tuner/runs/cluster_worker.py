"""One worker of a Dask cluster, as the client sees it."""

import pickle
import pkgutil
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import distributed

from solver.errors import InputError
from tuner.runs import remote
from tuner.runs.executor import Abandoned
from tuner.runs.instance_cache import Work
from tuner.runs.run import Request
from tuner.runs.workers import WorkerLost
from tuner.targets.target import Target

POLL_SECONDS = 0.1
FETCH_SECONDS = 5  # a result that takes longer to fetch may have been lost with its worker
SHORT_RUN_SECONDS = (
    1.0  # while runs are shorter, a second one is queued for each thread to hide the network's delay
)
MEMORY_SHARE = 0.6  # of the worker's free memory, for its runs; a third more holds formulas


def check_release(who: str, call: Callable[..., Any]) -> None:
    """`call` runs a function on that machine. This one is the standard library's, so any machine can unpickle it."""
    advice = "Install the same release of restart-tuner there as here."
    try:
        release = call(pkgutil.resolve_name, f"{remote.__name__}:RELEASE")
    except (ImportError, AttributeError, SyntaxError) as error:
        raise InputError(f"{who} cannot import restart-tuner ({error}). {advice}") from None
    if release != remote.RELEASE:
        raise InputError(f"{who} has another release of restart-tuner. {advice}")


class ClusterWorker:
    def __init__(self, client: Any, address: str, dask_threads: int) -> None:
        self._client, self.address, self._dask_threads = client, address, dask_threads
        self.host, self.processor, self.threads = "", "", dask_threads
        self.is_ready = False  # checked, and with the solver loaded
        self.is_running = True  # as opposed to paused or retiring
        self.running_at = time.monotonic()  # when it was last seen so
        self.is_lost = False
        self.fault: InputError | None = None  # why it gets no runs
        self.reserved = 0
        self.formulas: set[str] = set()  # the digests of those that it was sent
        self._has_short_runs = False
        self._session: Any = None  # see `remote`
        self._sending: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._lock = threading.Lock()

    @property
    def is_usable(self) -> bool:
        return self.is_ready and self.is_running and not self.is_lost and not self.fault

    @property
    def capacity(self) -> int:
        """How many runs it may be given at once. If memory limits its threads, Dask would not queue the rest."""
        return self.threads * (2 if self._has_short_runs and self.threads == self._dask_threads else 1)

    def open(self, target: Target, run_bytes: int, stop: threading.Event) -> None:
        """Check the worker and load the solver there. Raises `InputError` if it cannot make this job's runs."""
        who = f"the worker at {self.address}"
        try:
            check_release(who, lambda *call: self._client.run(*call, workers=[self.address])[self.address])
        except (OSError, KeyError):
            raise WorkerLost from None
        self._session = self._submit(remote.open_session, pickle.dumps(target))
        try:
            machine = self._result(self._session, stop)
        except (InputError, ImportError, AttributeError) as error:
            raise InputError(f"{who} cannot run the solver: {error}") from None
        self.host, self.processor = machine.host, machine.processor
        self.threads = max(1, min(self.threads, int(MEMORY_SHARE * machine.memory / max(run_bytes, 1))))
        self.is_ready = True

    def run(self, request: Request, stop: threading.Event) -> Work:
        formula, pickled, loading = request.instance.whole, pickle.dumps(request), 0.0
        with self._lock:
            only_one = self._sending[formula.digest]
        with only_one:
            if formula.digest not in self.formulas:
                loading = self._call(remote.load, pickled, remote.pack(formula.read()), stop)
                self.formulas.add(formula.digest)
        work = self._call(remote.run, pickled, None, stop)
        if isinstance(
            work, remote.LacksFormula
        ):  # sent with the run this time, so that it cannot be dropped first
            work = self._call(remote.run, pickled, remote.pack(formula.read()), stop)
        self._has_short_runs = work.measurement.seconds < SHORT_RUN_SECONDS
        return Work(work.measurement, work.preparing + loading, work.cpu_share)

    def close(self) -> None:
        self.is_lost, self._session = True, None

    def _call(
        self, function: Callable[..., Any], pickled: bytes, packed: bytes | None, stop: threading.Event
    ) -> Any:
        if self.is_lost or (session := self._session) is None:
            raise WorkerLost
        # As bytes, since Dask would replace a key with its task's result.
        return self._result(self._submit(function, session.key.encode(), pickled, packed), stop)

    def _submit(self, function: Callable[..., Any], *arguments: object) -> Any:
        key = f"{function.__name__}-{uuid.uuid4().hex}"
        try:
            return self._client.submit(function, *arguments, key=key, workers=[self.address])
        except Exception:
            if self._client.status == "running":
                raise
            self.is_lost = True
            raise WorkerLost from None

    def _result(self, future: Any, stop: threading.Event) -> Any:
        """A task for a lost worker stays pending for ever, so this never waits without looking up."""
        finished = threading.Event()
        future.add_done_callback(lambda _: finished.set())
        while not stop.is_set() and not self.is_lost:
            try:
                if finished.wait(POLL_SECONDS):
                    result = future.result(timeout=FETCH_SECONDS)
                    if result is not None:
                        return result
                    self.is_lost = True
            except TimeoutError:
                continue
            except (distributed.KilledWorker, distributed.CancelledError, OSError):
                self.is_lost = True
            except Exception:
                if self._client.status == "running":
                    raise
                self.is_lost = True
        future.release()
        raise Abandoned if stop.is_set() else WorkerLost
