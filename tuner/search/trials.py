"""The Optuna study: every trial is asked of it, and told to it. A trial's value is its estimated speed-up."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import optuna
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial, TrialState

from search_spaces.space import Dimension, Point, Value
from solver.errors import InputError
from tuner.search.constants import MAX_ATTEMPTS
from tuner.search.observations import Observations
from tuner.search.sampler import ThompsonSampler, distribution_of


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


class _Study(optuna.Study):
    """A sampler that has been through its whole grid calls `stop`, which Optuna allows only within `optimize`."""

    is_stopped = False

    def stop(self) -> None:
        self.is_stopped = True


class Trials:
    def __init__(self, seen: Observations, sampler: BaseSampler) -> None:
        self._seen, self._space, storage = seen, seen.space, optuna.storages.InMemoryStorage()
        name = optuna.create_study(direction="maximize", storage=storage).study_name
        self._study = _Study(name, storage, sampler)
        self.policies: list[str] = []  # by the trial's number
        self._open: dict[str, optuna.Trial | None] = {}  # None for a policy that the sampler did not propose
        self._is_ours = isinstance(sampler, ThompsonSampler)

    def take(self, policy: str) -> None:
        """A trial of a given policy. The sampler hears of it when it has a value."""
        self._seen.number(policy)
        self._begin(policy, None)

    def ask(self, speedup_of: Callable[[str], float | None]) -> str | None:
        """The sampler's next policy. None once it proposes nothing that is new and allowed."""
        for _ in range(1 if self._is_ours else MAX_ATTEMPTS):
            if self._study.is_stopped:
                break
            with self._naming_the_sampler():
                trial = self._study.ask()
                point = self._space.point(partial(suggest, trial))
            if not self._space.allows(point):
                self._tell(trial, None)
            elif (policy := self._space.render(point)) in self._seen.numbers:
                self._tell(trial, speedup_of(policy))
            else:
                self._seen.number(policy, point)
                trial.set_user_attr("policy", policy)
                self._begin(policy, trial)
                return policy
        return None

    def tell(self, policy: str, speedup: float | None) -> FrozenTrial | None:
        """None if it is no open trial. A policy that gave a wrong result has no speed-up, and its trial fails."""
        if policy not in self._open:
            return None
        if trial := self._open.pop(policy):
            return self._tell(trial, speedup)
        point = self._seen.points[self._seen.numbers[policy]] or {}
        finished = finished_trial(policy, point, self._space.dimensions, speedup)
        if point:  # one that lies outside the space has no parameters, which some samplers cannot take
            self._study.add_trial(finished)
        return finished

    def _begin(self, policy: str, trial: optuna.Trial | None) -> None:
        self.policies.append(policy)
        self._open[policy] = trial

    def _tell(self, trial: optuna.Trial, speedup: float | None) -> FrozenTrial:
        with self._naming_the_sampler():
            return self._study.tell(trial, speedup, _state(speedup))

    @contextmanager
    def _naming_the_sampler(self) -> Iterator[None]:
        """A user's sampler may not suit the space, or may lack a package, and can raise anything then."""
        try:
            yield
        except Exception as error:
            if self._is_ours:
                raise
            raise InputError(
                f"the sampler {type(self._study.sampler).__name__} cannot search this space: "
                f"{str(error).rstrip('.')} ({type(error).__name__}). Choose another sampler, or another --space."
            ) from None


def finished_trial(
    policy: str, point: Point, dimensions: Mapping[str, Dimension], speedup: float | None
) -> FrozenTrial:
    return optuna.trial.create_trial(
        state=_state(speedup),
        value=speedup,
        params=dict(point),
        distributions={name: distribution_of(dimensions[name]) for name in point},
        user_attrs={"policy": policy},
    )


def _state(speedup: float | None) -> TrialState:
    return TrialState.FAIL if speedup is None else TrialState.COMPLETE


def suggest(trial: optuna.Trial, name: str, dimension: Dimension) -> Value:
    if dimension.options:
        return trial.suggest_categorical(name, dimension.options)  # type: ignore[return-value]
    low, high = dimension.bounds
    if dimension.is_whole:
        return trial.suggest_int(name, int(low), int(high), log=dimension.log)
    return trial.suggest_float(name, low, high, log=dimension.log)
