"""Whatever wants a run asks here, and gets it from the table or from the workers."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.runs.executor import Abandoned
from tuner.runs.options import WorkerOptions
from tuner.runs.retries import BaselineFails, Retries
from tuner.runs.run import Request, Run
from tuner.runs.soundness import against_list
from tuner.runs.speeds import Speeds
from tuner.runs.table import RunTable
from tuner.runs.workers import Worker, WorkerLost, Workers
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.targets import cutting
from tuner.targets.external import External
from tuner.targets.target import CAPPED, Target

MAX_LOSSES = 4  # a run that loses this many workers is taken to be what kills them
MAX_FAULTY_WORKERS = 2  # if the baseline fails on this many workers for one run, the fault is not a worker's
SWITCH_SECONDS = 0.0005  # at Python's 5 ms, workers would idle whenever Optuna holds the GIL

# `Runner.stream`, with its deadline fixed.
Stream = Callable[[Iterable[Sequence[Request]]], Iterator[list[Run]]]


class Runner:
    def __init__(
        self,
        target: Target,
        table: RunTable,
        workers: Workers,
        instances: Iterable[Instance],
        baseline: str,
        progress: Progress,
        clock: Clock,
    ) -> None:
        self.target, self.table, self.workers = target, table, workers
        self._instances = {instance.digest: instance for instance in instances}
        self._retries = Retries(target, baseline, self._solved_runs, progress, clock)
        self._speeds = Speeds(table.runs, self._solved_runs, target.floor, progress)
        # The first, which ends the job even if nobody waits for its run.
        self._error: InputError | None = None
        self.preparing = 0.0  # CPU seconds
        self._cpu_seconds = self._wall_seconds = 0.0  # of the runs
        self.on_wait: Callable[[], None] = lambda: None
        self._pending: dict[Request, Future[Run]] = {}

    @property
    def cpu_share(self) -> float:
        """The share of a core that the runs got. Other work on the machine lowers it."""
        return self._cpu_seconds / self._wall_seconds if self._wall_seconds else 1.0

    def submit(self, request: Request) -> Future[Run]:
        self._instances.setdefault(request.instance.digest, request.instance)
        if pending := self._pending.get(request):
            return pending
        if known := self.table.find(request):
            future: Future[Run] = Future()
            future.set_result(known)
            return future
        future = self.workers.executor.submit(partial(self._make, request), partial(self._keep, request))
        self._pending[request] = future
        future.add_done_callback(lambda _: self._pending.pop(request, None))
        return future

    def wait(self, futures: Collection[Future[Run]]) -> None:
        """Until one of them has ended, but never long."""
        self.workers.executor.wait(futures)
        if self._error:
            raise self._error
        self.on_wait()

    def stream(
        self, groups: Iterable[Sequence[Request]], late: Callable[[], bool] = lambda: False
    ) -> Iterator[list[Run]]:
        """The runs of each group, in order, with the workers kept busy ahead. When late, only those at hand."""
        groups = takewhile(lambda group: not late() or all(map(self.table.find, group)), groups)
        ahead = 8 * self.workers.count
        waiting: deque[list[Future[Run]]] = deque()
        try:
            while True:
                waiting.extend(
                    list(map(self.submit, group)) for group in islice(groups, ahead - len(waiting))
                )
                if not waiting:
                    return
                while unfinished := [future for future in waiting[0] if not future.done()]:
                    if late():
                        return
                    self.wait(unfinished[-1:])
                yield [future.result() for future in waiting.popleft()]
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Drop the runs that are waiting, and cut short those under way. These are kept as capped runs."""
        self.workers.executor.abandon(list(self._pending.values()))
        self._pending.clear()

    def _make(self, request: Request, stop: threading.Event) -> Run:
        if disqualified := self.table.disqualified(request):  # since it was asked for
            return disqualified
        with self._ending_the_job():
            return self._on_some_worker(request, stop)

    def _keep(self, request: Request, run: Run) -> Run:
        if run != self.table.disqualified(request):
            with self._ending_the_job():
                run = against_list(run, request.instance)
                self.table.add(run, str(request.instance.path))
                self.check_baseline()
        return self.table.disqualified(request) or run.under(request.cap)

    @contextmanager
    def _ending_the_job(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._error = self._error or error
            raise

    def _on_some_worker(self, request: Request, stop: threading.Event) -> Run:
        """A worker that is lost, or on which the baseline fails, is replaced by another if there is one."""
        losses = faults = 0
        preferred = (lambda _: True) if self._is_in_ticks(request) else self._speeds.is_comparable
        while True:
            with self.workers.reserve(request.instance, stop, preferred) as worker:
                try:
                    return self._on_worker(worker, request, stop)
                except WorkerLost:
                    losses += 1
                    if losses == MAX_LOSSES:
                        raise InputError(
                            f"{request.instance.path}: workers keep dying on it; do they lack memory?"
                        ) from None
                except BaselineFails as fault:
                    faults += 1
                    if faults == MAX_FAULTY_WORKERS or not self.workers.dismiss(worker, fault):
                        raise

    def _on_worker(self, worker: Worker, request: Request, stop: threading.Event) -> Run:
        def at_speed(speed: float, request: Request) -> Run:
            return self._retries.make(request, partial(self._attempt, worker, speed, stop), stop)

        if self._is_in_ticks(request):
            return at_speed(1.0, request)
        return at_speed(self._speeds.of(worker, partial(at_speed, 1.0)), request)

    def _is_in_ticks(self, request: Request) -> bool:
        """Ticks are the same on every machine."""
        return self.target.is_builtin or request.phase == cutting.PHASE

    def _attempt(self, worker: Worker, speed: float, stop: threading.Event, request: Request) -> Run:
        work = worker.run(request if speed == 1 else replace(request, cap=request.cap / speed), stop)
        found = work.measurement
        self.preparing += work.preparing
        self._cpu_seconds += found.seconds
        self._wall_seconds += found.seconds / work.cpu_share
        run = Run(
            policy=request.policy,
            instance=request.instance.name,
            seed=request.seed,
            cap=request.cap,
            phase=request.phase,
            digest=request.instance.digest,
            revision=self.target.revision,
            host=worker.host,
            processor=worker.processor,
            speed=speed,
            **vars(found if speed == 1 else replace(found, cost=found.cost * speed)),
        )
        if not work.interrupted:
            return run
        reached = min(run.cost if self.target.is_builtin else run.seconds * speed, run.cap)
        if request.phase == cutting.PHASE or not reached:
            raise Abandoned
        raise Abandoned(
            replace(run, status=CAPPED, cap=reached, cost=reached, detail="", failure="", verified=False)
        )

    def _solved_runs(self) -> list[tuple[Request, Run]]:
        """Those that can be made again: a sub-problem is known only once it has been asked for."""
        return [
            (Request(run.policy, self._instances[run.digest], run.seed, run.cap, run.phase), run)
            for run in self.table.runs
            if run.solved and run.digest in self._instances and run.policy not in self.table.unsound
        ]

    def check_baseline(self) -> None:
        if self.table.unsound and (proof := self.table.unsound.get(self._retries.baseline)):
            raise self._retries.unsound_baseline(proof)

    def close(self) -> None:
        self.abandon()
        self.workers.executor.close()
        self.workers.close()


@contextmanager
def open_runner(
    target: Target,
    table: RunTable,
    instances: Iterable[Instance],
    options: WorkerOptions,
    progress: Progress,
    clock: Clock | None = None,
    *,
    baseline: str | None = None,
) -> Iterator[Runner]:
    """Waits for a first worker. `clock` is that of the job, if it has a budget: it stops while no run can be made.

    `baseline` is the policy whose failure means that the fault is not a policy's; by default, the solver's own.
    """
    instances, clock = list(instances), clock or Clock()
    for trace in (each for each in instances if each.is_trace and isinstance(target, External)):
        raise InputError(
            f"{trace.path}: this is an incremental trace, which only the built-in solver can be tuned on."
        )
    baseline = target.policy("default") if baseline is None else baseline
    workers = options.open(target, instances, progress, clock)
    runner = Runner(target, table, workers, instances, baseline, progress, clock)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(min(interval, SWITCH_SECONDS))
    try:
        runner.check_baseline()
        yield runner
    finally:
        sys.setswitchinterval(interval)
        runner.close()
    runner.check_baseline()
