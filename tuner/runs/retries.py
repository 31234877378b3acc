"""Telling a policy's own failure from a fault of the machine, such as a full disk or a lost licence.

A run that fails is made again at once. If it fails again, the baseline is run on the same worker, instance
and seed, as a control. If that goes well and the policy then fails a third time, the failure is the policy's.
The baseline has no control, so its failure is never a result: it is repeated after growing pauses, and if it
still fails, the job stops. A run that gave a wrong model is never repeated, since once is proof enough.

Only a run's last attempt is stored, with the kinds of failure of those before it. Controls are not stored.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from solver.errors import InputError
from tuner.runs.executor import Abandoned
from tuner.runs.run import Request, Run
from tuner.runs.soundness import WRONG
from tuner.runs.workers import WorkerLost
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.targets.target import CAPPED, FAILED, MEMORY, Target

PAUSES: tuple[float, ...] = (
    0.0,
    1.0,
    4.0,
    10.0,
)  # seconds before each repeat of a failed run of the baseline
MAX_REPEAT_SECONDS = 120  # of CPU time; once its repeats have used this, the baseline gets no more
MAX_CONTROLS = 3  # for one run, if the baseline keeps failing and recovering

Attempt = Callable[[Request], Run]  # makes a run once, on a given worker


class BaselineFails(InputError):
    """The fault is the machine's, or the solver's whatever its policy."""


def is_lasting(run: Run) -> bool:
    """Whether a stored failure holds on resuming. It must have been repeated; and there may be more memory now."""
    return run.failure in WRONG or (bool(run.retried) and run.failure != MEMORY)


class Retries:
    def __init__(
        self,
        target: Target,
        baseline: str,
        solved_runs: Callable[[], Sequence[tuple[Request, Run]]],
        progress: Progress,
        clock: Clock,
    ) -> None:
        self.baseline, self._solved_runs, self._progress, self._clock = baseline, solved_runs, progress, clock
        self._who = target.name + (f' with "{baseline}"' if baseline else "")

    def make(self, request: Request, attempt: Attempt, stop: threading.Event) -> Run:
        """The run, failed only if that is the policy's own doing. Raises `BaselineFails` otherwise."""
        if request.policy == self.baseline:
            return self._make_baseline(request, attempt, stop)
        runs = [attempt(request)]
        if _is_worth_repeating(runs[-1]):
            runs.append(attempt(request))
        for _ in range(MAX_CONTROLS):
            if not _is_worth_repeating(runs[-1]):
                break
            steady = self._control(request, attempt, stop)
            runs.append(attempt(request))
            if steady:
                break
        else:
            if _is_worth_repeating(runs[-1]):
                raise self._failure(runs[-1], "fails now and then")
        if runs[-1].failure in WRONG:  # a full disk may cut a model short, but then the baseline's too
            with suppress(Abandoned, WorkerLost):
                self._control(request, attempt, stop)
        return _last_of(runs)

    def unsound_baseline(self, run: Run) -> InputError:
        return InputError(
            f"the baseline {self._who} gave a {run.failure} on {run.instance} with seed {run.seed}: "
            f"{run.detail}. Nothing can be measured against it: mend the solver, or choose another --baseline."
        )

    def _control(self, request: Request, attempt: Attempt, stop: threading.Event) -> bool:
        """Run the baseline in this run's place. Returns whether it went well at the first attempt."""
        runs = [self._make_baseline(replace(request, policy=self.baseline), attempt, stop)]
        if runs[0].status == CAPPED:  # a fault may only show when the solver writes its answer
            known = [(run.cost, each) for each, run in self._solved_runs() if run.policy == self.baseline]
            if known:
                runs.append(self._make_baseline(min(known, key=lambda pair: pair[0])[1], attempt, stop))
        return not any(run.retried for run in runs)

    def _make_baseline(self, request: Request, attempt: Attempt, stop: threading.Event) -> Run:
        runs = [attempt(request)]
        # A solver that has never worked is more likely set up wrongly than waiting for a fault to pass.
        has_worked = runs[0].status != FAILED or bool(self._solved_runs())
        for pause in PAUSES:
            if not _is_worth_repeating(runs[-1]) or sum(run.seconds for run in runs[1:]) > MAX_REPEAT_SECONDS:
                break
            if pause and has_worked:
                self._progress.note(
                    f"The baseline failed on {runs[-1].instance}: {runs[-1].detail}. Trying again in {pause:g} s."
                )
                with self._clock.stopped():
                    if stop.wait(pause):
                        raise Abandoned
            runs.append(attempt(request))
        if runs[-1].failure in WRONG:
            raise self.unsound_baseline(runs[-1])
        if runs[-1].status == FAILED:
            has_solved = any(run.policy == self.baseline for _, run in self._solved_runs())
            raise self._failure(runs[-1], "fails" if has_solved else "fails on every formula tried")
        return _last_of(runs)

    def _failure(self, run: Run, how: str) -> BaselineFails:
        if run.failure == MEMORY:
            advice = (
                "Raise --memory if you gave it (a bare number is megabytes), or free some, and run again."
            )
        else:
            advice = "Remove the cause and run the same command again."
        if self._solved_runs():
            advice += " If the cause is this one formula, take it out of the family."
        return BaselineFails(
            f"the baseline {self._who} {how}, as on {run.instance} on host {run.host}: {run.detail.rstrip('.')}. "
            f"That is no policy's cost, so nothing is concluded. {advice}"
        )


def _is_worth_repeating(run: Run) -> bool:
    """Whether it failed in a way that another attempt might not."""
    return run.status == FAILED and run.failure not in WRONG


def _last_of(runs: Sequence[Run]) -> Run:
    if len(runs) == 1:
        return runs[0]
    return replace(runs[-1], retried=",".join(run.failure for run in runs[:-1]))
