"""What every phase of a study works with."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from solver.errors import InputError
from tuner.evaluation.objective import Objective
from tuner.runs.options import WorkerOptions
from tuner.runs.runner import Runner
from tuner.store.study import Study
from tuner.study.budget import Budget
from tuner.study.replay import Replay
from tuner.study.setup import Setup
from tuner.support.progress import Progress
from tuner.targets.portfolios import joined, members_of


@dataclass
class BestSoFar:
    """What an interrupted study hands over. Each phase puts in its own way to find that."""

    find: Callable[[], str | None] = lambda: None


@dataclass(frozen=True)
class Context:
    setup: Setup
    budget: Budget
    study: Study
    runner: Runner
    progress: Progress
    replay: Replay
    workers: WorkerOptions
    best: BestSoFar = field(default_factory=BestSoFar)

    @property
    def end(self) -> float:
        """On the study's clock."""
        return self.budget.time or math.inf

    @property
    def worker_seconds(self) -> float:
        """The whole budget, over all workers."""
        return self.end * self.runner.workers.count

    @property
    def objective(self) -> Objective:
        """That of the search."""
        target = self.setup.target
        return Objective(
            self.setup.objective, (self.setup.cutoff or self.budget.cutoff) * target.per_second, target.floor
        )

    @property
    def patient_objective(self) -> Objective:
        """That of the races and the test. A run may take what time there is, unless the cutoff has a meaning."""
        objective = self.objective
        if self.setup.cutoff or not objective.is_geometric or not self.budget.time:
            return objective
        return replace(objective, cutoff=self.budget.time * self.setup.target.per_second)

    @property
    def earlier_winners(self) -> list[str]:
        """This study's own, from before its formulas or its solver changed."""
        winners = []
        for finished in self.study.recall_outdated("finished")[::-1]:
            with suppress(InputError):  # another version of the solver may lack its flags
                if candidate := finished["outcome"]["candidate"]:
                    winners.append(self.setup.target.policy(candidate["policy"]))
        return winners

    def as_run(self, policy: str) -> str:
        """Another solver's portfolio has a core for each member, so a single policy gets as many, with a seed each."""
        is_alone = not self.setup.target.is_builtin and len(members_of(policy)) == 1
        return joined([policy] * self.setup.portfolio) if is_alone else policy

    def is_sound(self, policy: str) -> bool:
        return self.runner.table.unsound.keys().isdisjoint([policy, self.as_run(policy)])

    def now(self) -> float:
        return self.study.clock.now()

    def past(self, deadline: float) -> Callable[[], bool]:
        return self.study.clock.past(deadline)

    def after(self, share: float, deadline: float) -> float:
        """When this share of the time from now to the deadline will have passed."""
        return self.now() + share * (deadline - self.now())

    def show(
        self,
        stage: str,
        trials: Callable[[], int] = lambda: 0,
        detail: Callable[[], str] = str,
        runner: Runner | None = None,
    ) -> None:
        """Keep the progress display up to date while runs are under way."""

        def update() -> None:
            counts = f"{len(self.runner.table.runs)} runs"
            if trials():
                counts = f"{trials()} trials, {counts}"
            done, total = (
                (self.now(), self.budget.time) if self.budget.time else (trials(), self.budget.trials)
            )
            self.progress.update(stage, done, total, counts + detail())

        (runner or self.runner).on_wait = update
        update()
