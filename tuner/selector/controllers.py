"""How a selector conducts one search: which policy it starts with, and when it changes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from solver.formula import Formula
from solver.policies.policy import Policy
from solver.search import UNLIMITED
from tuner.selector.epochs import checkpoint, steer
from tuner.selector.features.measuring import needs_probe
from tuner.selector.features.probing import PROBE_CONFLICTS
from tuner.selector.features.static import static_features
from tuner.selector.model import Model
from tuner.selector.turns import first_policy, take_turns


@dataclass(frozen=True)
class Plan:
    """`advance` takes a search under the `first` policy and the limits of `Search.advance`, as `steer` does."""

    first: Policy
    advance: Callable[..., list[tuple[int, Policy]]]


def plan_for(mode: str, model: Model, formula: Formula) -> Plan:
    if mode == "bandit":
        return Plan(
            model.policies[model.safe], partial(steer, controller=Bandit(list(model.policies.values())))
        )
    if needs_probe(model.features):
        controller = AfterProbe(model, formula, mode == "dynamic")
        return Plan(model.policies[model.safe], partial(steer, controller=controller))
    main, *others = (model.policies[each] for each in model.schedule(static_features(formula)))
    return plan_turns(main, others if mode == "dynamic" else [])


def plan_turns(main: Policy, specialists: Sequence[Policy]) -> Plan:
    """The one schedule that solving, training and scoring must all run alike."""
    return Plan(first_policy(main, specialists), partial(take_turns, specialists=specialists))


class AfterProbe:
    """For a model of version 1, which predicts from a probe under the safe policy, and may switch again later."""

    def __init__(self, model: Model, formula: Formula, dynamic: bool) -> None:
        self._model, self._static = model, static_features(formula)
        self._current, self._switches = model.safe, dynamic

    def end_of(self, epoch: int) -> int:
        return checkpoint(epoch) if epoch == 0 or self._switches else UNLIMITED

    def choose(self, epoch: int, reading: Mapping[str, float]) -> Policy:
        features = {**self._static, **reading}
        if epoch == 1:
            prediction = self._model.predict(features)
            self._current = str(prediction.policy)
            self._switches &= prediction.familiar and self._model.switching is not None
        else:
            self._current = self._model.reconsider(features, self._current)
        return self._model.policies[self._current]


class Bandit:
    """Discounted UCB, rewarded for clauses of low glue, as in Nejati and others' adaptive restarts (2017)."""

    DISCOUNT, EXPLORATION = 0.95, 0.2

    def __init__(self, arms: Sequence[Policy]) -> None:
        self._arms, self._arm = arms, 0
        self._pulls, self._rewards = [0.0] * len(arms), [0.0] * len(arms)

    def end_of(self, epoch: int) -> int:
        """Each epoch is longer than the one before by half the conflicts of the probe."""
        return PROBE_CONFLICTS * (epoch + 1) * (epoch + 4) // 4

    def choose(self, epoch: int, reading: Mapping[str, float]) -> Policy:
        self._pulls = [self.DISCOUNT * pulls for pulls in self._pulls]
        self._rewards = [self.DISCOUNT * reward for reward in self._rewards]
        self._pulls[self._arm] += 1
        self._rewards[self._arm] += math.exp(-reading["log_glue"])
        self._arm = epoch if epoch < len(self._arms) else max(range(len(self._arms)), key=self._bound)
        return self._arms[self._arm]

    def _bound(self, arm: int) -> float:
        pulls, total = max(self._pulls[arm], 1e-9), sum(self._pulls)
        relative = self._rewards[arm] / pulls / (sum(self._rewards) / total)
        return relative + self.EXPLORATION * math.sqrt(math.log(total) / pulls)
