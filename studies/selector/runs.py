"""What `selector_quality` runs: selectors that never saw a family, and everyone's runs on one formula."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from solver.compiling.revision import revision
from solver.policies.policy import Policy
from solver.problem import prepare
from solver.result import Status
from solver.search import TICKS_PER_SECOND, Search
from studies.support.ledger import Ledger, Record
from tuner.families.instance import Instance
from tuner.selector.controllers import Plan, plan_for, plan_turns
from tuner.selector.features.static import static_features
from tuner.selector.model import Model
from tuner.selector.training.costs import by_case, by_instance, weights_of
from tuner.selector.training.data import TrainingData
from tuner.selector.training.job import Trained
from tuner.selector.training.learning import learn
from tuner.selector.training.portfolio import choose_portfolio
from tuner.selector.training.schedules import MAX_FOR_UNFAMILIAR, propose, with_schedules
from tuner.selector.training.target import in_turns
from tuner.support.seeds import derive

TUNED_PRESETS = {"sticky": "qspiflash"}  # each with the family whose study found it


@dataclass(frozen=True)
class Learned:
    model: Model
    best_fixed: str  # of all the policies tried, by the geometric mean; the safe policy is chosen more warily
    specialists: tuple[str, ...]  # proposed for unfamiliar formulas, whether or not they proved to pay

    @classmethod
    def of(cls, model: Model, data: TrainingData) -> "Learned":
        cases = by_case(data.runs)
        costs = by_instance(cases)
        best = costs.mul(weights_of(costs), axis=0).sum().idxmin()
        return cls(model, str(best), propose(cases[list(model.portfolio)], model.safe, MAX_FOR_UNFAMILIAR))


def models_without(trained: Trained) -> Iterator[tuple[str, Learned]]:
    """For each family, a model made with none of its formulas and no policy that was tuned on any of them."""
    data, tried, seed = trained.data, trained.schedules, trained.setup.seed
    assert tried is not None
    for family in trained.setup.families:
        presets = [str(Policy.parse(name)) for name, origin in TUNED_PRESETS.items() if origin == family]
        own = data.runs["policy"].isin([*data.own_policies[family], *presets])
        runs = data.runs[(data.runs["family"] != family) & ~own]
        others = replace(data, runs=runs)
        model = learn(others, choose_portfolio(by_case(runs), data.trusted, data.baseline), seed).model
        yield family, Learned.of(with_schedules(model, others, tried[tried["family"] != family]), others)


class Contest:
    """Runs on one formula, all with one new seed. A cost is in nominal seconds, and twice the cutoff if unsolved."""

    def __init__(self, instance: Instance, ledger: Ledger, cutoff: float) -> None:
        self._key, self._ledger, self._cutoff = (revision(), instance.digest, cutoff), ledger, cutoff
        self._formula = cache(instance.read)
        self._problem = cache(lambda: prepare(self._formula()))
        self._seed, self._ticks = derive("scoring", instance.digest), int(cutoff * TICKS_PER_SECOND)

    def schedule(self, policies: Sequence[str]) -> float:
        """The first policy, with turns for the others."""

        def make() -> Record:
            main, *specialists = map(Policy.parse, policies)
            return self._run(plan_turns(main, specialists))

        name = in_turns(policies[0], policies[1:]) if policies[1:] else policies[0]
        return float(self._ledger.run((*self._key, name), make)["cost"])

    def static(self) -> Record:
        """The formula's static `features`, and the CPU `seconds` that they took."""

        def measure() -> Record:
            formula, started = self._formula(), time.thread_time()
            return {"features": static_features(formula), "seconds": time.thread_time() - started}

        return self._ledger.run((*self._key, "features"), measure)

    def selector(self, model: Model) -> tuple[float, float]:
        """In the modes `once` and `dynamic`, with the CPU time of the features and the prediction added."""
        measured, started = self.static(), time.thread_time()
        policies = model.schedule(measured["features"])
        own = float(measured["seconds"]) + time.thread_time() - started
        return own + self.schedule(policies[:1]), own + self.schedule(policies)

    def bandit(self, model: Model) -> float:
        """Its own time is not charged."""

        def make() -> Record:
            return self._run(plan_for("bandit", model, self._formula()))

        return float(self._ledger.run((*self._key, "bandit", *model.portfolio), make)["cost"])

    def _run(self, plan: Plan) -> Record:
        search = Search(self._problem(), plan.first, self._seed)
        plan.advance(search, ticks=self._ticks)
        if search.status == Status.SAT:
            search.model()  # which checks it
        unsolved = search.status == Status.UNKNOWN
        return {"cost": 2 * self._cutoff if unsolved else search.ticks / TICKS_PER_SECOND}


def family_policies(trained: Trained) -> Mapping[str, str]:
    """For each family, the winner of its study. With no study, the policy that did best on it in the training."""
    costs: pd.DataFrame = by_instance(by_case(trained.data.runs)).groupby("family").mean()
    studied = {name: trained.tuned[name][0] for name in trained.setup.splits}
    return {str(name): str(policy) for name, policy in costs.idxmin(axis=1).items()} | studied
