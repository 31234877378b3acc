"""The table of runs: every run is added once, and looked up ever after."""

import shlex
import threading
from collections.abc import Callable, Iterable
from dataclasses import fields

import pandas as pd

from solver.errors import InputError
from tuner.runs.run import Request, Run
from tuner.runs.soundness import Answers, without_disputes
from tuner.targets.target import FAILED, Target


class RunTable:
    """The runs of one revision of one solver. Safe to use from several threads."""

    def __init__(
        self, target: Target, earlier: Iterable[Run] = (), save: Callable[[Run], None] | None = None
    ) -> None:
        self.runs: list[Run] = []
        self._target, self._save = target, save
        self._best: dict[tuple[str, str, int], Run] = {}
        self._answers = Answers()
        self._lock = threading.Lock()
        for run in without_disputes([run for run in earlier if run.revision == target.revision]):
            self._index(run)

    @property
    def unsound(self) -> dict[str, Run]:
        """By policy: the run that showed it to give wrong results."""
        return self._answers.unsound

    def find(self, request: Request) -> Run | None:
        if request.policy in self.unsound:
            return self.disqualified(request)
        run = self._best.get((request.policy, request.instance.digest, request.seed))
        return run.under(request.cap) if run and run.answers(request.cap) else None

    def so_far(self, request: Request) -> Run | None:
        """The run, even if it was stopped short of the cap."""
        return self.find(request) or self._best.get((request.policy, request.instance.digest, request.seed))

    def disqualified(self, request: Request) -> Run | None:
        """Every run of an unsound policy counts as failed, whether or not it was made. None for a sound one."""
        proof = self.unsound.get(request.policy)
        return None if proof is None else _failed_for(proof, request)

    def add(self, run: Run, path: str) -> None:
        """Raises `InputError` if the run contradicts another, and no model shows which is wrong."""
        with self._lock:
            if self._save:
                self._save(run)
            self._index(run)
            dispute = self._answers.dispute(run)
        if dispute:
            commands = "".join(
                f"\n  {each.status}: {shlex.join(self._target.command(each.policy, each.seed, path))}"
                + (f" (on the sub-problem {each.instance})" if each.digest != each.whole_digest else "")
                for each in dispute
            )
            raise InputError(
                f"{path}: the solver contradicts itself, and printed no model that would show which run is wrong. "
                f"Have it print its models, or take the wrong setting out of the space.{commands}"
            )

    def _index(self, run: Run) -> None:
        self.runs.append(run)
        key = (run.policy, run.digest, run.seed)
        if key not in self._best or not self._best[key].answers(run.cap):
            self._best[key] = run
        self._answers.add(run)


def _failed_for(proof: Run, request: Request) -> Run:
    return Run(
        policy=request.policy,
        instance=request.instance.name,
        seed=request.seed,
        cap=request.cap,
        status=FAILED,
        cost=0.0,
        seconds=0.0,
        conflicts=None,
        phase=request.phase,
        digest=request.instance.digest,
        revision=proof.revision,
        detail=f"it is disqualified for a {proof.failure} on {proof.instance}",
        failure=proof.failure,
    )


def to_frame(runs: Iterable[Run]) -> pd.DataFrame:
    frame = pd.DataFrame([vars(run) for run in runs], columns=[field.name for field in fields(Run)])
    return frame.astype({"conflicts": "Int64", "cap": float, "cost": float, "seconds": float})
