"""Keeping the workers busy for a caller that decides each run from the results so far."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue

from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.support.clock import Clock

DEFAULT_BATCH = (
    8  # runs at once without a deadline; fixed, so that the outcome does not depend on the workers
)


def feed(
    runner: Runner,
    ask: Callable[[], Request | None],
    tell: Callable[[Run], None],
    clock: Clock,
    deadline: float,
    batch: int | None,
) -> None:
    """Until the deadline, or until `ask` has nothing more and every run has ended.

    `ask` gives None if nothing is worth running before another run has ended. Without a deadline, results are told
    in the order in which they were asked for, a fixed number of runs late, so that nothing depends on the workers or
    their timing. At the deadline, the runs under way are cut short, and are told as capped runs.
    """
    in_order = deadline == math.inf
    under_way, ended = dict[Future[Run], Request](), SimpleQueue[Future[Run]]()
    while clock.now() < deadline:
        # A few more runs than workers let them go on while the caller thinks.
        width = (
            (batch or DEFAULT_BATCH) if in_order else max(batch or 0, math.ceil(1.1 * runner.workers.count))
        )
        if len(under_way) < width and (request := ask()):
            under_way[future := runner.submit(request)] = request
            if not in_order:
                future.add_done_callback(ended.put)
        elif not under_way:
            return
        elif (oldest := next(iter(under_way))).done() if in_order else not ended.empty():
            del under_way[future := oldest if in_order else ended.get()]
            tell(future.result())
        else:
            runner.wait([oldest] if in_order else under_way)
    runner.abandon()
    for run in filter(None, map(runner.table.so_far, under_way.values())):
        tell(run)
