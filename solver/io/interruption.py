"""Ending a solve in good order on the signals that a benchmarking harness or Ctrl-C sends."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGXCPU)


@dataclass
class Interruption:
    signal: int = 0  # the first one that came
    watched: bool = False  # whether a search has begun, and will notice it
    abandoned: bool = False  # nobody waits for the answers any more

    def watch(self) -> Callable[[], bool]:
        """For a search to call as it begins. The function returned says whether it should stop."""
        self.watched = True
        return lambda: bool(self.signal) or self.abandoned

    @property
    def exit_code(self) -> int:
        """As a shell reports a program that the signal ended; 0 if there was none."""
        return self.signal and 128 + self.signal


_NEVER = Interruption()
INTERRUPTION = ContextVar("interruption", default=_NEVER)


@contextmanager
def catching_signals(report: Callable[[], None]) -> Iterator[Interruption]:
    """Within this, a signal makes a search return as it would at a limit.

    Reading and compiling cannot be asked to stop, so a signal before the search calls `report` and exits.
    """
    interruption = Interruption()

    def handle(number: int, _: object) -> None:
        if interruption.signal:  # SIGXCPU comes again each second, and `timeout` sends its signal twice
            return
        interruption.signal = number
        if not interruption.watched:
            try:
                report()
                sys.stdout.flush()
            finally:
                os._exit(interruption.exit_code)

    numbers = SIGNALS if threading.current_thread() is threading.main_thread() else ()
    earlier = {number: signal.signal(number, handle) for number in numbers}
    token = INTERRUPTION.set(interruption)
    try:
        yield interruption
    finally:
        INTERRUPTION.reset(token)
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_IGN if interruption.signal else handler)
