"""Where runs are made: in this process, or on a cluster."""

import threading
from typing import Protocol

from tuner.runs.run import Request
from tuner.runs.workbench import Work, Workbench
from tuner.targets.target import Target


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many runs go on at once."""

    @property
    def callers(self) -> int:
        """How many threads should call `run` to keep them all busy."""

    def run(self, request: Request, stop: threading.Event) -> Work | None:
        """Make a run and wait for it. None once `stop` is set."""

    def close(self) -> None: ...


class Threads:
    """Runs are made in the calling threads: the solver releases the GIL."""

    def __init__(self, target: Target, count: int) -> None:
        self.count = self.callers = count
        self._workbench = Workbench(target)

    def run(self, request: Request, stop: threading.Event) -> Work | None:
        return self._workbench.run(request, request.instance.read, stop.is_set)

    def close(self) -> None:
        del self._workbench
