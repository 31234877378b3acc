"""The shipped selector on formulas that it never saw, and selectors like it on families that they never saw.

It reads the runs of `shipped_selector`, and makes them first if they are not there. Costs are ticks, with the CPU time
of the features and the prediction added for a selector; an unsolved run counts as twice the cutoff.
"""

import argparse
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from solver import Policy
from solver.compiling.revision import revision
from solver.problem import prepare
from solver.search import TICKS_PER_SECOND, Search
from studies.selector.shipped_selector import add_training_options, train_shipped
from studies.support.circuits import lot
from studies.support.common import FLOOR, output_folder, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.selector.features.static import static_features
from tuner.selector.model import Model
from tuner.selector.training.costs import by_case
from tuner.selector.training.data import TrainingData
from tuner.selector.training.learning import learn
from tuner.selector.training.portfolio import choose_portfolio
from tuner.support.seeds import derive
from tuner.support.sequences import interleave

RESAMPLES = 300
TUNED_PRESETS = {"sticky": "qspiflash"}  # each with the family whose study found it
RATIOS = {
    "known, over minisat-2.2": ("known", "minisat-2.2"),
    "known, over default": ("known", "default"),
    "left out, over minisat-2.2": ("left out", "minisat-2.2"),
    "left out, over default": ("left out", "default"),
    "default, over minisat-2.2": ("default", "minisat-2.2"),
}


def model_without(family: str, data: TrainingData, seed: int) -> Model:
    """Made with none of the family's formulas, and no policy that was tuned on any of them."""
    presets = [str(Policy.parse(name)) for name, origin in TUNED_PRESETS.items() if origin == family]
    own = data.runs["policy"].isin([*data.own_policies.get(family, ()), *presets])
    runs = data.runs[(data.runs["family"] != family) & ~own]
    portfolio = choose_portfolio(by_case(runs), data.baseline)
    return learn(replace(data, runs=runs), portfolio, seed).model


def costs_on(
    instance: Instance, models: Mapping[str, Model], seeds: int, cutoff: float, ledger: Ledger
) -> Record:
    """Mean log costs over the seeds; empty if nothing solves the formula."""
    formula = cache(instance.read)
    problem = cache(lambda preprocessing: prepare(formula(), preprocessing))

    def measure() -> Record:
        read, started = formula(), time.thread_time()
        return {"features": static_features(read), "seconds": time.thread_time() - started}

    def cost(policy: Policy | str, seed: int) -> float:
        def make() -> Record:
            search = Search(
                problem((parsed := Policy.parse(policy)).preprocessing),
                parsed,
                derive("scoring", instance.digest, seed),
            )
            if search.advance(ticks=int(cutoff * TICKS_PER_SECOND)) == "SAT":
                search.model()  # which checks it
            return {"cost": 2 * cutoff if search.status == "UNKNOWN" else search.ticks / TICKS_PER_SECOND}

        return float(ledger.run((revision(), instance.digest, cutoff, seed, policy), make)["cost"])

    static = ledger.run((instance.digest, "features"), measure)
    plans: dict[str, tuple[Policy | str, float]] = {
        "minisat-2.2": ("minisat-2.2", 0.0),
        "default": ("default", 0.0),
    }
    for name, model in models.items():
        started = time.thread_time()
        plans[name] = (
            model.predict(static["features"]).policy,
            static["seconds"] + time.thread_time() - started,
        )
    costs = {
        name: [own + cost(policy, seed) for seed in range(seeds)] for name, (policy, own) in plans.items()
    }
    if min(map(min, costs.values())) >= 2 * cutoff:
        return {}
    return {name: float(np.log(np.maximum(each, FLOOR)).mean()) for name, each in costs.items()}


def summarise(gains: pd.DataFrame) -> pd.DataFrame:
    """Means over the families, with 95% intervals from resampling each family's designs. `gains` are in logs."""
    families = gains.groupby("family")
    means = families.mean()
    again = pd.DataFrame(
        families.sample(frac=1, replace=True, random_state=seed).groupby("family").mean().mean()
        for seed in range(RESAMPLES)
    )
    table = {
        "all": means.mean(),
        "from": again.quantile(0.025),
        "to": again.quantile(0.975),
        "without the best family": (means.sum() - means.max()) / (len(means) - 1),
        "worst family": means.min(),
    }
    return np.exp(pd.DataFrame(table)).assign(**{"below 0.9": (np.exp(means) < 0.9).sum()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_training_options(parser)
    add_ledger_options(parser)
    parser.add_argument("--formulas", type=int, default=6, help="the most from one family")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--cutoff", type=float, default=6)
    parser.add_argument(
        "--new", nargs="+", type=Path, default=[], help="families that had no part in anything, scored apart"
    )
    options, folder = parser.parse_args(), output_folder(__file__)
    trained, held_out = train_shipped(options)
    new = {path.name: list(load_family(path).instances) for path in options.new}
    known = sorted(set(trained.data.runs["family"]))
    models = Parallel(options.jobs)(
        delayed(model_without)(family, trained.data, trained.setup.seed) for family in known
    )
    held_out = {family: held_out[family] for family in known}
    left_out = dict(zip(known, models, strict=True)) | dict.fromkeys(new, trained.model)
    ledger = Ledger(folder / "runs.jsonl", options.minutes)

    def score(item: tuple[str, Instance]) -> Record:
        family, instance = item
        costs = costs_on(
            instance,
            {"known": trained.model, "left out": left_out[family]},
            options.seeds,
            options.cutoff,
            ledger,
        )
        gains = {name: costs[other] - costs[who] for name, (who, other) in RATIOS.items() if costs}
        return gains and {"family": family, "design": instance.unit, **gains}

    items = interleave(
        [(family, each) for each in sorted(formulas, key=lambda each: lot(each.name))[: options.formulas]]
        for family, formulas in (held_out | new).items()
    )
    gains = (
        pd.DataFrame(filter(None, ledger.complete(score, items, options.jobs)))
        .groupby(["family", "design"])
        .mean()
    )
    table = np.exp(gains.groupby("family").mean()).assign(designs=gains.groupby("family").size())
    publish(table.reset_index(), folder / "families.csv", "Speed-ups")
    is_new = gains.index.get_level_values("family").isin(list(new))
    for name, rows in (("trained", gains[~is_new]), ("new", gains[is_new])):
        if len(rows):
            publish(
                summarise(rows).reset_index(names="who"), folder / f"{name}.csv", f"Over the {name} families"
            )


if __name__ == "__main__":
    main()
