"""Where runs are made: in this process, or on a cluster."""

import os
import platform
import socket
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Protocol

from solver.errors import InputError
from solver.io.memory import available_memory
from tuner.families.instance import Instance
from tuner.runs.executor import Abandoned, Executor, RealTime
from tuner.runs.instance_cache import InstanceCache, Work
from tuner.runs.run import Request
from tuner.targets.target import Target


class WorkerLost(Exception):
    """The worker went away during a run."""


class Worker(Protocol):
    """A process that makes runs."""

    @property
    def host(self) -> str: ...

    @property
    def processor(self) -> str: ...

    def run(self, request: Request, stop: threading.Event) -> Work:
        """Make a run and wait for it. Once `stop` is set, it is interrupted or `Abandoned`. May raise `WorkerLost`."""


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many runs go on at once."""

    @property
    def executor(self) -> Executor:
        """What keeps them all busy."""

    def reserve(
        self, instance: Instance, stop: threading.Event, preferred: Callable[[str], bool]
    ) -> AbstractContextManager[Worker]:
        """Wait for a free thread on a worker. While any worker has a `preferred` processor, only those count."""

    def dismiss(self, worker: Worker, cause: InputError) -> bool:
        """Give this worker no more runs, unless it is the last. Returns whether others are left."""

    def close(self) -> None: ...


class Threads:
    """This process as the only worker. Runs are made in the calling threads: the solver releases the GIL."""

    def __init__(self, target: Target, count: int) -> None:
        self.count, self.executor = count, RealTime(count)
        self.host, self.processor = socket.gethostname(), processor_name()
        self._cache = InstanceCache(target, available_memory())

    def reserve(
        self, instance: Instance, stop: threading.Event, preferred: Callable[[str], bool]
    ) -> AbstractContextManager[Worker]:
        return nullcontext(self)

    def run(self, request: Request, stop: threading.Event) -> Work:
        work = self._cache.run(request, request.instance.read, stop.is_set)
        if work is None:
            raise Abandoned
        return work

    def dismiss(self, worker: Worker, cause: InputError) -> bool:
        return False

    def close(self) -> None:
        self._cache.clear()


def processor_name() -> str:
    """Machines with the same name here are taken to be equally fast."""
    if given := os.environ.get("RESTART_TUNER_PROCESSOR"):
        return given
    try:
        first = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
    except OSError:
        return platform.processor() or platform.machine()
    facts = {
        key.strip(): value.strip() for key, _, value in (line.partition(":") for line in first.split("\n"))
    }
    # Virtual machines hide the model's name, but not its numbers. The last two are ARM's.
    numbers = [facts[key] for key in ("cpu family", "model", "CPU implementer", "CPU part") if key in facts]
    return f"{facts.get('model name', platform.machine())} ({'/'.join(numbers)})"
