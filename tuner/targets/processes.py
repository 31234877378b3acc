"""Running a program under limits on its CPU time and memory, through a supervisor for each thread."""

import marshal
import os
import selectors
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import psutil

from search_spaces.description import HANG_SECONDS
from solver.errors import InputError, reason
from tuner.targets.supervisor import cpu_of, descendants

ABANDONED = "abandoned"
POLL_SECONDS = 0.02
_SCRIPT = Path(__file__).with_name("supervisor.py")
_local = threading.local()


@dataclass(frozen=True)
class Ending:
    cause: str  # one of the supervisor's, or ABANDONED
    code: int = 0  # the exit code, or minus the signal
    seconds: float = 0.0  # CPU time, with that of all descendants
    output: bytes = b""
    errors: bytes = b""
    whole: bool = True  # or else the middle of the output is missing


@dataclass(frozen=True)
class Limits:
    cap: float  # CPU seconds
    output_bytes: int  # kept of each end of the output
    hang_seconds: float = HANG_SECONDS  # the wall time for which a program may sit idle
    memory: int = 0  # resident bytes of all its processes; 0 for no limit


def run_program(
    command: Sequence[str], limits: Limits, interrupted: Callable[[], bool], unset: Sequence[str] = ()
) -> Ending:
    """Run it without the environment variables in `unset`.

    When this returns or raises, no process of the run is alive, and its temporary folder is gone.
    """
    supervisor: _Supervisor | None = getattr(_local, "supervisor", None)
    if supervisor is None or supervisor.owner != os.getpid() or supervisor.process.poll() is not None:
        supervisor = _local.supervisor = _Supervisor()
    try:
        folder, scratch = os.getcwd(), tempfile.mkdtemp(prefix="restart-tuner-run-")
    except OSError as error:
        raise InputError(
            f"cannot make a temporary folder for a run: {reason(error)}. Make room, or set TMPDIR."
        ) from None
    cap, *others = astuple(limits)
    ending, seconds = None, 0.0
    try:
        ending = supervisor.ask(
            (list(command), folder, scratch, float(cap), *others, list(unset)), interrupted
        )
    finally:
        if ending is None:
            with suppress(psutil.Error):
                seconds = sum(map(cpu_of, descendants(supervisor.process.pid)))
            supervisor.close()
            shutil.rmtree(scratch, ignore_errors=True)  # the supervisor does this, unless it was killed
    return ending or Ending(ABANDONED, seconds=seconds)


class _Supervisor:
    def __init__(self) -> None:
        self.owner = os.getpid()
        # In a session of its own, it is spared the signals that a terminal or `timeout` sends to our group.
        self.process = subprocess.Popen(
            [sys.executable, "-P", _SCRIPT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self.close = weakref.finalize(self, _dismiss, self.process, self.owner)

    def ask(self, request: tuple[Any, ...], interrupted: Callable[[], bool]) -> Ending | None:
        requests, replies = self.process.stdin, self.process.stdout
        assert requests and replies
        with suppress(EOFError, BrokenPipeError), selectors.PollSelector() as selector:
            requests.write(marshal.dumps(request))
            requests.flush()
            selector.register(replies, selectors.EVENT_READ)
            while not interrupted():
                if selector.select(POLL_SECONDS):
                    return Ending(*marshal.load(replies))
        return None


def _dismiss(process: "subprocess.Popen[bytes]", owner: int) -> None:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    if owner != os.getpid():
        return
    process.terminate()  # a fork of this process may hold the pipes open
    if process.wait() != 0:  # it was killed, and may have left its program behind
        for pid in psutil.pids():
            with suppress(OSError):
                if os.getsid(pid) == process.pid:
                    os.kill(pid, signal.SIGKILL)
