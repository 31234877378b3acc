"""A small process that runs one program at a time, and lets nothing of it survive.

It is run as a script and imports nothing of the tuner. Requests come on standard input and replies leave on
standard output, both by `marshal`. When its input closes, as it does however the tuner ends, it stops every
process beneath it, removes the run's temporary folder and exits.
"""

import ctypes
import errno
import marshal
import math
import os
import resource
import select
import shutil
import signal
import sys
import time
from contextlib import suppress
from typing import NamedTuple

EXITED, CAPPED, STALLED, UNSTARTED, TOO_LARGE = "exited", "capped", "stalled", "unstarted", "too large"
# How it ended, the exit code, the CPU time, the output, the errors, and whether the output is whole.
Reply = tuple[str, int, float, bytes, bytes, bool]

SHORTEST_WAIT, LONGEST_WAIT = 0.002, 0.25  # seconds between two readings of the CPU time
MEMORY_WAIT = 0.02  # the same, under a memory limit
GRACE_SECONDS = 0.5  # between SIGTERM and SIGKILL, for a wrapper to clean up
LEAST_SHARE = 0.01  # of a core: a program that gets less is waiting for something
ERROR_BYTES = 2000
PR_SET_CHILD_SUBREAPER = 36
CORES = os.cpu_count() or 1
PROC_LISTS_CHILDREN = os.path.exists(f"/proc/self/task/{os.getpid()}/children")


class Request(NamedTuple):
    command: list[str]
    folder: str  # to run in
    scratch: str  # the run's temporary folder
    cap: float
    output_bytes: int
    hang_seconds: float
    memory: int
    unset: list[str]  # environment variables


def descendants(pid: int) -> list[int]:
    """Parents come before their children."""
    if not PROC_LISTS_CHILDREN:
        import psutil

        return [child.pid for child in psutil.Process(pid).children(recursive=True)]
    found = [pid]
    for parent in found:
        with suppress(OSError):
            for thread in os.listdir(f"/proc/{parent}/task"):
                with open(f"/proc/{parent}/task/{thread}/children") as file:
                    found += map(int, file.read().split())
    return found[1:]


def cpu_of(pid: int) -> float:
    """The CPU time of a process and of the children it has waited for; 0 if it is gone."""
    if sys.platform == "linux":
        with suppress(OSError), open(f"/proc/{pid}/stat", "rb") as file:
            fields = file.read().rpartition(b")")[2].split()
            own = time.clock_gettime(~pid << 3 | 2)  # clock_getcpuclockid(3), which is finer than /proc
            return own + sum(map(int, fields[13:15])) / os.sysconf("SC_CLK_TCK")
    else:
        import psutil

        with suppress(psutil.Error):
            return float(sum(psutil.Process(pid).cpu_times()[:4]))
    return 0.0


def memory_of(pid: int) -> int:
    """The resident bytes of a process; 0 if it is gone."""
    if sys.platform == "linux":
        with suppress(OSError, IndexError), open(f"/proc/{pid}/statm", "rb") as file:
            return int(file.read().split()[1]) * resource.getpagesize()
    else:
        import psutil

        with suppress(psutil.Error):
            return int(psutil.Process(pid).memory_info().rss)
    return 0


def peak_of(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def cpu_of_reaped() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def reap() -> tuple[dict[int, tuple[int, int]], bool]:
    """The exit code and the peak memory of each child that has ended, and whether any are left."""
    ends = {}
    try:
        while (ended := os.wait4(-1, os.WNOHANG))[0]:
            ends[ended[0]] = os.waitstatus_to_exitcode(ended[1]), peak_of(ended[2])
    except ChildProcessError:
        return ends, False
    return ends, True


def signal_descendants(number: int) -> None:
    for pid in descendants(os.getpid()):
        with suppress(OSError):
            os.kill(pid, number)


def stop_all(group: int, pipes: "list[Capture]") -> None:
    """Ask every process of the run to end, and kill those that have not after a moment.

    Orphans become children of this process, so nothing is left once it has no children.
    """
    deadline = time.monotonic() + GRACE_SECONDS
    if reap()[1]:
        signal_descendants(signal.SIGTERM)
    while reap()[1] and time.monotonic() < deadline:
        if not sum(pipe.read() for pipe in pipes):  # a full pipe would block the clean-up
            time.sleep(0.001)
    with suppress(OSError):
        os.killpg(group, signal.SIGKILL)
    while reap()[1]:
        signal_descendants(signal.SIGKILL)
        time.sleep(0.0005)


class Capture:
    """A pipe, and the start and the end of what came through it."""

    def __init__(self, limit: int) -> None:
        self.source, self.sink = os.pipe()
        os.set_blocking(self.source, False)
        self.limit, self.text, self.whole = limit, bytearray(), True

    def read(self) -> bool:
        try:
            chunk = os.read(self.source, 1 << 16)
        except BlockingIOError:
            return False
        self.text += chunk
        if len(self.text) > 3 * self.limit:
            self.text[self.limit : -self.limit] = b"\n"
            self.whole = False
        return bool(chunk)

    def close(self) -> bytes:
        os.close(self.sink)
        while self.read():
            pass
        os.close(self.source)
        return bytes(self.text)


def spawn(request: Request, output: Capture, errors: Capture) -> int:
    actions = [
        (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
        (os.POSIX_SPAWN_DUP2, output.sink, 1),
        (os.POSIX_SPAWN_DUP2, errors.sink, 2),
    ]
    usual = signal.SIGPIPE, signal.SIGXFSZ  # which Python ignores
    os.chdir(request.folder)
    environment = {**os.environ, **dict.fromkeys(("TMPDIR", "TMP", "TEMP"), request.scratch)}
    for name in request.unset:
        environment.pop(name, None)
    command = request.command
    pid = os.posix_spawn(command[0], command, environment, file_actions=actions, setpgroup=0, setsigdef=usual)
    if sys.platform == "linux" and request.cap < 1e9:
        with suppress(OSError, ValueError):  # in case this process is killed together with the tuner
            resource.prlimit(pid, resource.RLIMIT_CPU, (math.ceil(request.cap) + 2,) * 2)
    return pid


def why_unstarted(program: str, error: OSError) -> str:
    if error.errno == errno.ENOENT and os.path.exists(program):
        return "the file exists, but the interpreter or loader that it names does not"
    if error.errno == errno.ENOEXEC:
        return "it is neither a program for this machine nor a script with a #! line"
    return str(error.strerror)


def watch(pid: int, request: Request, spent: float, pipes: list[Capture], wake_up: int) -> tuple[str, int]:
    """Wait for the program's end, a limit or a hang. CPU time is read only when the cap could be near."""
    sources = [0, wake_up, *(pipe.source for pipe in pipes)]
    longest = MEMORY_WAIT if request.memory else LONGEST_WAIT
    used = used_at_progress = 0.0
    checked = last_progress = time.monotonic()
    while True:
        due = checked + min(max((request.cap - used) / CORES, SHORTEST_WAIT), longest)
        ready = select.select(sources, [], [], max(due - time.monotonic(), 0))[0]
        if 0 in ready or os.getppid() != PARENT or stop_requests:
            raise SystemExit
        for pipe in pipes:
            if pipe.source in ready:
                pipe.read()
        if wake_up in ready:
            os.read(wake_up, 4096)
            if end := reap()[0].get(pid):
                # A child's peak starts at that of this process, so only a higher one says anything.
                floor = max(request.memory, own_peak()) if request.memory else math.inf
                return TOO_LARGE if end[1] > floor else EXITED, end[0]
        if (now := time.monotonic()) < due:
            continue
        processes = descendants(os.getpid())
        checked, used = now, cpu_of_reaped() - spent + sum(map(cpu_of, processes))
        if request.memory and sum(map(memory_of, processes)) > request.memory:
            return TOO_LARGE, 0
        if used >= request.cap:
            return CAPPED, 0
        if used - used_at_progress >= LEAST_SHARE * request.hang_seconds:
            last_progress, used_at_progress = now, used
        elif now - last_progress > request.hang_seconds:
            return STALLED, 0


def own_peak() -> int:
    """On Linux, `getrusage` would include the peak of the tuner that started this process."""
    with suppress(OSError, StopIteration), open("/proc/self/status") as file:
        return 1024 * int(next(line for line in file if line.startswith("VmHWM:")).split()[1])
    return peak_of(resource.getrusage(resource.RUSAGE_SELF))


def run(request: Request, wake_up: int) -> Reply:
    output, errors, spent = Capture(request.output_bytes), Capture(ERROR_BYTES), cpu_of_reaped()
    try:
        pid = spawn(request, output, errors)
    except OSError as error:
        cause = why_unstarted(request.command[0], error).encode()
        return UNSTARTED, 0, 0.0, output.close(), errors.close() + cause, True
    try:
        end, code = watch(pid, request, spent, [output, errors], wake_up)
        seconds = cpu_of_reaped() - spent + sum(map(cpu_of, descendants(os.getpid())))  # without the clean-up
    finally:
        stop_all(pid, [output, errors])
    return end, code, seconds, output.close(), errors.close(), output.whole


def next_request(wake_up: int) -> Request:
    while not stop_requests:
        if 0 in select.select([0, wake_up], [], [])[0]:
            return Request(*marshal.load(sys.stdin.buffer))
        os.read(wake_up, 4096)
    raise SystemExit


def serve() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    wake_up, wake_up_writer = os.pipe()  # a byte arrives here with every signal, as when a child ends
    os.set_blocking(wake_up_writer, False)
    signal.set_wakeup_fd(wake_up_writer, warn_on_full_buffer=False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda received, _: stop_requests.append(received))
    with suppress(EOFError, BrokenPipeError), open(1, "wb", closefd=False) as replies:
        while True:
            request = next_request(wake_up)
            try:
                reply = run(request, wake_up)
            finally:
                shutil.rmtree(request.scratch, ignore_errors=True)
            marshal.dump(reply, replies)
            replies.flush()


PARENT = os.getppid()
stop_requests: list[int] = []  # signals are only noted, so that none cuts a clean-up short

if __name__ == "__main__":
    serve()
