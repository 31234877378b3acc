"""The code that runs on a Dask cluster. `cluster.py` calls it.

Arguments arrive pickled, so that Dask neither takes them apart nor imports anything to look at them. A job's
formulas live on a worker only as long as the client holds the future of `open_session`. Dask releases that
future when the client goes, however it ends, so a killed job leaves nothing behind.
"""

import ctypes
import gc
import pickle
import socket
import threading
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import distributed
import psutil

from solver.compiling.revision import hash_code
from solver.formula import Formula
from solver.io.memory import available_memory
from tuner.runs.instance_cache import InstanceCache, Work
from tuner.runs.workers import processor_name

# Must be the same on every machine. The second module reaches the workers with a training's target.
RELEASE = hash_code([__name__, "tuner.selector.training.target"])
WATCH_SECONDS = 0.5
USABLE_SHARE = 0.7  # of a worker's memory limit; by default, Dask pauses a worker at 0.8


class LacksFormula(Exception):
    """The worker has dropped the formula to make room."""


@dataclass(frozen=True)
class Machine:
    host: str
    processor: str
    memory: int  # the bytes that the job may use


_sessions: dict[str, InstanceCache] = {}  # by the key of the task that opened each


def list_workers(dask_scheduler: Any) -> dict[str, tuple[str, int, bool]]:
    """On the scheduler. By each worker's id, which is new after a restart: its address, threads and readiness."""
    return {
        worker.server_id: (worker.address, worker.nthreads, worker.status.name == "running")
        for worker in dask_scheduler.workers.values()
    }


def open_session(pickled_target: bytes) -> Machine:
    worker, target = distributed.get_worker(), pickle.loads(pickled_target)
    target.start()
    session, memory = worker.get_current_task(), available_memory()
    if limit := worker.memory_manager.memory_limit:
        memory = min(memory, max(0, int(USABLE_SHARE * limit) - psutil.Process().memory_info().rss))
    _sessions[session] = InstanceCache(target, memory)
    threading.Thread(target=_watch, args=(worker, session), name="session", daemon=True).start()
    return Machine(socket.gethostname(), processor_name(), memory)


def _watch(worker: Any, session: str) -> None:
    """Drop the formulas when the client has gone, and whenever Dask pauses the worker for lack of memory."""
    while session in worker.state.tasks and worker.status.name in ("running", "paused"):
        if worker.status.name == "paused":
            _sessions[session].clear()
            _return_memory()
        time.sleep(WATCH_SECONDS)
    _sessions.pop(session).clear()
    time.sleep(WATCH_SECONDS)  # for cancelled runs to end
    gc.collect()
    _return_memory()


def _return_memory() -> None:
    """Dask judges a worker by its resident memory, in which glibc keeps what was freed until it is asked."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def pack(formula: Formula) -> bytes:
    return zlib.compress(pickle.dumps(formula), 1)


def load(session: bytes, pickled_request: bytes, packed: bytes) -> float | None:
    """Prepare and keep the request's formula. Returns the CPU seconds, or None if the session is gone."""
    if (cache := _sessions.get(session.decode())) is None:
        return None
    started = time.thread_time()
    cache.prepare(pickle.loads(pickled_request).instance.whole, partial(_unpack, packed), _cancellation())
    _return_memory()
    return time.thread_time() - started


def run(session: bytes, pickled_request: bytes, packed: bytes | None) -> Work | LacksFormula | None:
    """None if the session is gone. `LacksFormula` is returned and not raised, since Dask would log it."""
    if (cache := _sessions.get(session.decode())) is None:
        return None
    try:
        work = cache.run(pickle.loads(pickled_request), partial(_unpack, packed), _cancellation())
        return None if work is None or work.interrupted else work
    except LacksFormula:
        return LacksFormula()
    finally:
        if packed:
            _return_memory()


def _unpack(packed: bytes | None) -> Formula:
    if packed is None:
        raise LacksFormula
    formula: Formula = pickle.loads(zlib.decompress(packed))
    return formula


def _cancellation() -> Callable[[], bool]:
    """A function that says whether the present task has been cancelled, or its worker is closing."""
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return lambda: task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")
