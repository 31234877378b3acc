"""The Optuna study: every trial is asked of it, and told to it. A trial's value is its estimated speed-up."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import optuna
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from search_spaces.space import Dimension, Point, Value
from tuner.search.constants import MAX_ATTEMPTS
from tuner.search.observations import Observations
from tuner.search.sampler import ThompsonSampler


@contextmanager
def quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.simplefilter("ignore", UserWarning)  # such as of a parameter that few trials had
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


class Trials:
    def __init__(self, seen: Observations, sampler: BaseSampler) -> None:
        self._seen, self._space = seen, seen.space
        self._study = optuna.create_study(direction="maximize", sampler=sampler)
        self.policies: list[str] = []  # by the trial's number
        self._open: dict[str, optuna.Trial] = {}
        self._attempts = 1 if isinstance(sampler, ThompsonSampler) else MAX_ATTEMPTS
        self._is_stopped = False

    def take(self, policy: str) -> None:
        """A trial of a given policy. One that lies outside the space has no parameters."""
        point = self._seen.points[self._seen.number(policy)]
        self._study.enqueue_trial(point or {})
        trial = self._study.ask()
        if point:
            self._suggested(trial)
        self._begin(policy, trial)

    def ask(self, speedup_of: Callable[[str], float | None]) -> str | None:
        """The sampler's next policy. None once it proposes nothing that is new and allowed."""
        for _ in range(0 if self._is_stopped else self._attempts):
            point = self._suggested(trial := self._study.ask())
            if not self._space.allows(point):
                self._tell(trial, None)
            elif (policy := self._space.render(point)) in self._seen.numbers:
                self._tell(trial, speedup_of(policy))
            else:
                self._seen.number(policy, point)
                self._begin(policy, trial)
                return policy
        return None

    def tell(self, policy: str, speedup: float | None) -> FrozenTrial | None:
        """None if it is no open trial. A policy that gave a wrong result has no speed-up, and its trial fails."""
        trial = self._open.pop(policy, None)
        return None if trial is None else self._tell(trial, speedup)

    def _begin(self, policy: str, trial: optuna.Trial) -> None:
        trial.set_user_attr("policy", policy)
        self.policies.append(policy)
        self._open[policy] = trial

    def _tell(self, trial: optuna.Trial, speedup: float | None) -> FrozenTrial | None:
        try:
            return self._study.tell(
                trial, speedup, TrialState.FAIL if speedup is None else TrialState.COMPLETE
            )
        except RuntimeError as error:  # a sampler that has been through its whole grid calls `Study.stop`
            if "stop" not in str(error):
                raise
            self._is_stopped = True
            return None

    def _suggested(self, trial: optuna.Trial) -> Point:
        return self._space.point(lambda name, dimension: suggest(trial, name, dimension))


def suggest(trial: optuna.Trial, name: str, dimension: Dimension) -> Value:
    if dimension.options:
        return trial.suggest_categorical(name, dimension.options)  # type: ignore[return-value]
    low, high = dimension.bounds
    if dimension.is_whole:
        return trial.suggest_int(name, int(low), int(high), log=dimension.log)
    return trial.suggest_float(name, low, high, log=dimension.log)
