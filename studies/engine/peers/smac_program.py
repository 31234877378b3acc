"""SMAC3 on the scenario.json of the current folder, by ask and tell through a pipe. Runs in SMAC's own environment."""

import json
import math
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

UNLIMITED = 10**9
MOST_LEAVES = (
    1 << 13
)  # more than its trees ever have here. Clearing room for its own limit takes most of its time
PAIRS = 60  # of formula and seed, at the least; each one slows the model down


def configuration_space(spaces: Any, dimensions: list[dict[str, Any]], seed: int) -> Any:
    space = spaces.ConfigurationSpace(seed=seed)
    for each in dimensions:
        name, default = each["name"], each["default"]
        if each["choices"]:
            space.add(
                spaces.Categorical(name, range(each["choices"]), default=default, ordered=each["ordered"])
            )
        else:
            kind = spaces.Integer if each["whole"] else spaces.Float
            space.add(kind(name, tuple(each["range"]), default=default, log=each["log"]))
        conditions = [
            spaces.InCondition(space[name], space[parent], wanted) for parent, wanted in each["when"].items()
        ]
        if conditions:
            space.add(spaces.AndConjunction(*conditions) if conditions[1:] else conditions[0])
    return space


def values_of(configuration: Any) -> dict[str, float]:
    return {name: float(value) for name, value in configuration.items()}


def mean_over_instances(forest: Any, configurations: Any, features: Any, log_y: bool) -> Any:
    """The numbers that SMAC's forest gives, in one call for each tree. Its own makes a job of each instance."""
    distinct, counts = np.unique(features, axis=0, return_counts=True)
    rows = [np.repeat(configurations, len(distinct), axis=0), np.tile(distinct, (len(configurations), 1))]
    inputs = np.hstack(rows).astype(np.float32)
    costs = np.array([tree.tree_.predict(inputs) for tree in forest.estimators_])
    return (costs.reshape(len(costs), len(configurations), len(distinct)) @ (counts / counts.sum())).T


def best_predicted(selector: Any, configurations: Any) -> tuple[Any, float]:
    """The one that SMAC's selector picks, in one call for all of them."""
    costs = selector._model.predict_marginalized(configurations)[0][:, 0]
    return configurations[costs.argmin()], costs.min()


def identity(configuration: Any) -> frozenset[Any]:
    """SMAC searches lists for a configuration, and would spend most of its time on reading their values anew."""
    if "identity" not in vars(configuration):
        configuration.identity = frozenset(configuration.items())
    return frozenset(configuration.identity)


def make_optimizer(smac: Any, spaces: Any, given: dict[str, Any]) -> Any:
    def never_called(config: Any, instance: str, cutoff: float, seed: int = 0) -> float:
        raise NotImplementedError

    space, rows = configuration_space(spaces, given["dimensions"], given["seed"]), given["features"]
    # SMAC warns that its capping does not support several seeds on one instance, so each pair is an instance.
    features = {str(index): row for index, row in enumerate(rows * math.ceil(PAIRS / len(rows)))}
    scenario = smac.Scenario(
        space,
        deterministic=True,
        instances=list(features),
        instance_features=features,
        n_trials=UNLIMITED,
        seed=given["seed"],
        crash_cost=given["crash_cost"],
        adaptive_capping=True,
        adaptive_capping_slackfactor=1.0,  # the caller adds the slack, to the time and not to its logarithm
        runtime_cutoff=UNLIMITED,  # SMAC takes this as a limit on the sum of the incumbent's runs
    )
    facade = smac.AlgorithmConfigurationFacade
    starts = [spaces.Configuration(space, values=start) for start in given["starts"]]
    design = facade.get_initial_design(scenario, additional_configs=starts)
    model = facade.get_model(scenario)
    model._rf_opts["max_leaf_nodes"] = MOST_LEAVES
    return facade(scenario, never_called, model=model, initial_design=design, overwrite=True)


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr
    smac, given = import_module("smac"), json.loads(Path("scenario.json").read_text())
    forest = import_module("smac.model.random_forest.random_forest").EPMRandomForest
    forest.predict_marginalized_over_instances_batch = mean_over_instances
    import_module("smac.main.config_selector").ConfigSelector._get_x_best = best_predicted
    spaces = import_module("ConfigSpace")
    spaces.Configuration.__eq__ = lambda one, other: (
        isinstance(other, spaces.Configuration) and identity(one) == identity(other)
    )
    spaces.Configuration.__hash__ = lambda one: hash(identity(one))
    optimizer, trials = make_optimizer(smac, spaces, given), []
    for word, *rest in map(json.loads, sys.stdin):
        answer: object = None
        if word == "ask":
            trials.append(trial := optimizer.ask())
            answer = [
                len(trials) - 1,
                values_of(trial.config),
                int(trial.instance),
                trial.additional_info["cutoff"],
            ]
        elif word == "tell":
            optimizer.tell(
                trials[rest[0]], smac.runhistory.TrialValue(cost=rest[1], time=rest[1]), save=False
            )
        else:
            answer = values_of(optimizer.intensifier.get_incumbent() or trials[0].config)
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
