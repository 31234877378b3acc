"""What every phase of a study works with."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from solver.errors import InputError
from tuner.evaluation.objective import Objective
from tuner.runs.runner import Runner
from tuner.store.study import Study
from tuner.study.budget import Budget
from tuner.study.replay import Replay
from tuner.study.setup import Setup
from tuner.support.progress import Progress


@dataclass(frozen=True)
class Context:
    setup: Setup
    budget: Budget
    study: Study
    runner: Runner
    progress: Progress
    replay: Replay

    @property
    def worker_seconds(self) -> float | None:
        """The whole budget, over all workers. None without --time."""
        return self.budget.time and self.budget.time * self.runner.workers.count

    @property
    def objective(self) -> Objective:
        target = self.setup.target
        return Objective(
            self.setup.objective, (self.setup.cutoff or self.budget.cutoff) * target.per_second, target.floor
        )

    @property
    def own_starts(self) -> list[str]:
        """Those given with --start, then this study's winners from before its formulas or its solver changed."""
        starts = list(self.setup.starts.policies)
        for finished in self.study.recall_outdated("finished")[::-1]:
            with suppress(InputError):  # another version of the solver may lack its flags
                if candidate := finished["outcome"]["candidate"]:
                    starts.append(self.setup.target.policy(candidate["policy"]))
        return starts

    def now(self) -> float:
        return self.study.clock.now()

    def past(self, deadline: float) -> Callable[[], bool]:
        return self.study.clock.past(deadline)

    def after_share(self, share: float) -> Callable[[], bool]:
        """Says when this share of --time has passed from now."""
        return self.past(self.now() + share * (self.budget.time or math.inf))

    def show(
        self, stage: str, trials: Callable[[], int] = lambda: 0, detail: Callable[[], str] = str
    ) -> None:
        """Keep the progress display up to date while runs are under way."""

        def update() -> None:
            counts = f"{trials()} trials, " * bool(trials()) + f"{len(self.runner.table.runs)} runs"
            done, total = (
                (self.now(), self.budget.time) if self.budget.time else (trials(), self.budget.trials)
            )
            self.progress.update(stage, done, total, counts + detail())

        self.runner.on_wait = update
        update()
