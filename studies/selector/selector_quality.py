"""The shipped selector on formulas that it never saw, and selectors like it on families that they never saw.

It reads the runs of `shipped_selector`, and makes them first if they are not there.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from solver.io.dimacs import write_dimacs
from studies.selector.runs import Contest, Learned, family_policies, models_without
from studies.selector.shipped_selector import CUTOFF, add_training_options, train_shipped
from studies.support.circuits import find_circuits
from studies.support.common import FLOOR, geomean, output_folder, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from tuner.evaluation.speedup import SECONDS_FLOOR
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.families.synthetic import FAMILIES
from tuner.support.files import replacing
from tuner.support.sequences import interleave

RESAMPLES = 1000
SEED_STEP = 1000  # added to the last argument of a generated formula: a seed, or the number to factor
LONG = 1.0  # seconds
KNOWN = ["safe", "best fixed", "family's", "once", "dynamic", "bandit"]
LEFT_OUT = ["out: best fixed", "out: once", "out: dynamic", "out: forced turns"]
RATIOS = [("dynamic", "best fixed"), ("dynamic", "family's"), ("dynamic", "once"), ("dynamic", "bandit")]
RATIOS += [("out: dynamic", "out: best fixed"), ("out: forced turns", "safe")]


def further_formulas(family: str, deeper: Sequence[str], folder: Path) -> Iterator[Instance]:
    """For a family that has too few held out: its held-out designs at other depths, or its generator's next seeds."""
    for circuit in find_circuits(deeper, sys.maxsize, development=False):
        if circuit.group == family:
            yield replace(load_family(circuit.path).instances[0], group=circuit.design)
    for member in (
        each for generator in FAMILIES if generator.name == family for each in generator.members[::-1]
    ):
        fresh = replace(member, arguments=(*member.arguments[:-1], int(member.arguments[-1]) + SEED_STEP))
        folder.mkdir(exist_ok=True)
        with replacing(path := folder / f"{fresh.name}.cnf") as file:
            write_dimacs(fresh.formula(), file)
        yield load_family(path).instances[0]


def costs_of(contest: Contest, known: Learned, unfamiliar: Learned, own: str) -> dict[str, float]:
    (once, dynamic), (out_once, out_dynamic) = (
        contest.selector(known.model),
        contest.selector(unfamiliar.model),
    )
    return {
        "default": contest.schedule([known.model.baseline]),
        "safe": contest.schedule([known.model.safe]),
        "best fixed": contest.schedule([known.best_fixed]),
        "family's": contest.schedule([own]),
        "once": once,
        "dynamic": dynamic,
        "bandit": contest.bandit(known.model),
        "out: best fixed": contest.schedule([unfamiliar.best_fixed]),
        "out: once": out_once,
        "out: dynamic": out_dynamic,
        "out: forced turns": contest.schedule([unfamiliar.model.safe, *unfamiliar.specialists]),
    }


def summarise(gains: pd.DataFrame) -> pd.DataFrame:
    """Means over the families, with 95% intervals from resampling each family's designs. `gains` are in logs."""
    gains = gains.assign(**{f"{a} over {b}": gains[a] - gains[b] for a, b in RATIOS})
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
    return np.exp(pd.DataFrame(table)).assign(**{"below 0.95": (np.exp(means) < 0.95).sum()})


def report(runs: pd.DataFrame, floor: float, folder: Path) -> None:
    """Costs leave out parsing and preprocessing. So with no floor, the features' time swamps the shortest runs."""
    logs = np.log(runs[["default", *KNOWN, *LEFT_OUT]].clip(lower=floor))
    gains = logs.rsub(logs.pop("default"), axis=0).groupby(["family", "design"]).mean()
    families = runs.groupby("family")
    table = np.exp(gains.groupby("family").mean())
    table = table.assign(formulas=families.size(), recognised=families["recognised"].mean())
    title = f"Speed-ups over default, with runs of at least {floor:g} s; out: with the family left out"
    publish(table.reset_index(), folder / f"families-{floor:g}.csv", title)
    publish(summarise(gains).reset_index(names="who"), folder / f"summary-{floor:g}.csv", "Over the families")


def report_long_runs(runs: pd.DataFrame, folder: Path) -> None:
    """Each is compared with `default` where either of the two is slow, which favours neither."""
    costs, rows = runs[["default", *KNOWN, *LEFT_OUT]].clip(lower=FLOOR), []
    for who in (*KNOWN, *LEFT_OUT):
        long = costs[costs[["default", who]].max(axis=1) >= LONG]
        rows.append({"who": who, "formulas": len(long), "speed-up": geomean(long["default"] / long[who])})
    publish(pd.DataFrame(rows), folder / "long.csv", f"Where a run takes {LONG:g} s or more")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_training_options(parser)
    add_ledger_options(parser)
    parser.add_argument("--formulas", type=int, default=10, help="the most from one family")
    parser.add_argument(
        "--deeper", nargs="+", default=[], help="folders of circuits, to fill up small groups from"
    )
    options, folder = parser.parse_args(), output_folder(__file__)
    trained, held_out = train_shipped(options.folders, options.training_time)
    known, own = Learned.of(trained.model, trained.data), family_policies(trained)
    left_out, ledger = dict(models_without(trained)), Ledger(folder / "runs.jsonl", options.minutes)

    def score(item: tuple[str, Instance]) -> Record:
        family, instance = item
        contest = Contest(instance, ledger, CUTOFF)
        costs = costs_of(contest, known, left_out[family], own[family])
        promise = trained.model.predict(contest.static()["features"])
        low, high = promise.speedup_low, promise.speedup_high
        gain = (costs["default"] + SECONDS_FLOOR) / (costs["once"] + SECONDS_FLOOR)
        return {
            "family": family,
            "design": instance.unit,
            "formula": instance.name,
            **costs,
            "recognised": promise.familiar and promise.nearest_family == family,
            "in range": float(low <= gain <= high) if low and high and low < high else np.nan,
        }

    def sample(family: str) -> list[Instance]:
        more = further_formulas(family, options.deeper, folder / "formulas")
        found: dict[str, Instance] = {}
        for each in chain(held_out[family], more):
            if len(found) == options.formulas:
                break
            if each.digest not in trained.setup.instances:
                found.setdefault(each.digest, each)
        return list(found.values())

    columns = [[(family, each) for each in sample(family)] for family in own]
    rows = ledger.complete(score, interleave(columns), options.jobs)
    runs = pd.DataFrame(rows).set_index(["family", "design", "formula"])
    runs = runs[runs[["default", *KNOWN, *LEFT_OUT]].min(axis=1) < 2 * CUTOFF]
    runs.to_csv(folder / "costs.csv")
    for floor in (FLOOR, SECONDS_FLOOR):
        report(runs, floor, folder)
    report_long_runs(runs, folder)
    print(f"\nThe promised range holds {runs['in range'].mean():.0%} of {runs['in range'].count()} runs.")


if __name__ == "__main__":
    main()
