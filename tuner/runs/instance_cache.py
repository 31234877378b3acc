"""One machine's prepared formulas, shared by its threads."""

import threading
import time
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from solver.formula import Formula
from solver.io.cores import available_cores
from solver.io.memory import available_memory
from solver.preparations import Preparations
from tuner.families.instance import Instance
from tuner.runs.run import Request
from tuner.targets import cutting
from tuner.targets.target import Measurement, Target

KEPT_BYTES_PER_LITERAL = (
    16  # for each simplified form: it, the formula, and the clauses that complete a model
)
RUN_BYTES_PER_LITERAL, RUN_BYTES_PER_VARIABLE = 60, 200
DELAY_SECONDS = (
    0.05  # by which a run may outlast its CPU time even on an idle machine, as when a program starts
)
LEARNED_BYTES = 200 << 20  # allowed for the clauses that a run learns


@dataclass(frozen=True)
class Work:
    measurement: Measurement
    preparing: float  # CPU seconds spent on the formula first, if no earlier run had prepared it in this way
    cpu_share: float = 1.0  # of a core, during the run
    interrupted: bool = False  # if so, the measurement only says how far the run had come


def largest_run_bytes(instances: Iterable[Instance]) -> int:
    """The memory with which a run on the largest formula starts. Variables that do not occur take none."""
    sizes = (
        RUN_BYTES_PER_LITERAL * each.literals + RUN_BYTES_PER_VARIABLE * min(each.variables, each.literals)
        for each in instances
    )
    return max(sizes, default=0)


def affordable_threads(instances: Iterable[Instance]) -> int:
    """One for each core, unless so many runs of the largest formula would not fit in half the free memory."""
    need = largest_run_bytes(instances) + LEARNED_BYTES
    return max(1, min(available_cores(), available_memory() // 2 // need))


class InstanceCache:
    """Prepares each formula once. When they outgrow a third of `memory`, the least recently used are dropped.

    The built-in solver's grow as runs ask for other preprocessing, and are dropped one simplified form at a time.
    """

    def __init__(self, target: Target, memory: int) -> None:
        self._target, self._capacity, self._size = target, memory // 3, 0
        self._prepared: OrderedDict[Instance, Any] = OrderedDict()
        self._sizes: dict[Instance, int] = {}  # in bytes, when each was last used
        self._lock = threading.Lock()
        self._preparing: defaultdict[Instance, threading.Lock] = defaultdict(threading.Lock)

    def run(
        self, request: Request, fetch: Callable[[], Formula], interrupted: Callable[[], bool]
    ) -> Work | None:
        """None if it was interrupted before the run began."""
        instance, started = request.instance.whole, time.thread_time()
        with _naming_memory_errors(instance):
            prepared = self.prepare(instance, fetch, interrupted)
            if request.phase == cutting.PHASE:
                prepared = self._target.problem(prepared, interrupted)
            elif request.instance.cube and not interrupted():
                prepared = self._target.restrict(prepared, request.instance.cube)
            if interrupted():
                return None
            run = cutting.cut if request.phase == cutting.PHASE else self._target.run
            began, cpu_began = time.monotonic(), time.thread_time()
            measurement = run(prepared, request.policy, request.seed, request.cap, interrupted)
        seconds = max(measurement.seconds, time.thread_time() - cpu_began)  # a run may preprocess first
        preparing = cpu_began - started + seconds - measurement.seconds
        cpu_share = (seconds + DELAY_SECONDS) / (time.monotonic() - began)
        with self._lock:
            self._make_room(instance)
        return Work(measurement, preparing, min(cpu_share, 1.0), interrupted())

    def prepare(
        self, instance: Instance, fetch: Callable[[], Formula], interrupted: Callable[[], bool]
    ) -> Any:
        """The whole formula as the target prepares it. `fetch` is called only if it is not kept."""
        with self._lock:
            only_one = self._preparing[instance]
        with only_one, _naming_memory_errors(instance):
            with self._lock:
                if instance in self._prepared:
                    self._prepared.move_to_end(instance)
                    return self._prepared[instance]
            prepared = self._target.prepare(fetch(), interrupted)
            if not interrupted():  # else it may be only partly prepared, and runs on it would not repeat
                self._keep(instance, prepared)
            return prepared

    def clear(self) -> None:
        with self._lock:
            self._prepared.clear()
            self._sizes.clear()
            self._size = 0

    def _keep(self, instance: Instance, prepared: Any) -> None:
        with self._lock:
            self._prepared[instance] = prepared
            self._make_room(instance)

    def _make_room(self, grown: Instance) -> None:
        self._measure(grown)
        while self._size > self._capacity:
            oldest, prepared = next(iter(self._prepared.items()))
            if _forms(prepared) > 1:
                prepared.drop_one()
            elif len(self._prepared) > 1:
                del self._prepared[oldest]
            else:
                break
            self._measure(oldest)

    def _measure(self, instance: Instance) -> None:
        forms = _forms(self._prepared[instance]) if instance in self._prepared else 0
        size = KEPT_BYTES_PER_LITERAL * instance.literals * forms
        self._size += size - self._sizes.get(instance, 0)
        self._sizes[instance] = size


def _forms(prepared: object) -> int:
    return max(len(prepared), 1) if isinstance(prepared, Preparations) else 1


@contextmanager
def _naming_memory_errors(instance: Instance) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise MemoryError(f"{instance.path}: out of memory. Try fewer --jobs.") from None
