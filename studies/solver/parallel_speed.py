"""Two threads on one formula beside one: wall time of the search, with and without shared clauses.

A family's single policy is the best, on these very formulas, of some presets and of all that its threads run. That
flatters it. Run nothing beside this.
"""

import argparse
from functools import partial
from pathlib import Path

import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.parallel import policies_for
from solver.policies.policy import changed
from solver.solving import SolveOptions, run
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from tuner import Selector

SINGLES = ("modern", "minisat-2.2")
THREADS = 2


def timed(path: Path, policy: Policy, seed: int, limit: float, jobs: int, sharing: bool) -> Record:
    result = run(
        read_dimacs(path),
        policy,
        SolveOptions(seed, limit, None, None, True, False, jobs=jobs, sharing=sharing),
    )
    return {"status": str(result.status), "seconds": result.seconds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="a formula's family is its folder")
    parser.add_argument("--single", action="append", help=f"by default, {' and '.join(SINGLES)}")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--seeds", type=int, default=2)
    add_ledger_options(parser)
    options, folder, selector = parser.parse_args(), output_folder(__file__), Selector.load()
    ledger = Ledger(folder / "runs.jsonl", options.minutes)
    predicted = {path: Policy.parse(selector.predict(read_dimacs(path))) for path in options.files}
    singles = {path.parent.name: set(map(Policy.parse, options.single or SINGLES)) for path in options.files}
    for path, policy in predicted.items():
        for thread in policies_for(policy, THREADS):
            singles[path.parent.name] |= {changed(each, {"share": 1}) for each in thread.members}
    items = [(100 + seed, path) for seed in range(options.seeds) for path in options.files]

    answers: dict[Path, str] = {}

    def seconds(item: tuple[int, Path], policy: Policy, jobs: int = 1, sharing: bool = True) -> float:
        seed, path = item
        make = partial(timed, path, policy, seed, options.limit, jobs, sharing)
        found = ledger.run((revision(), path.name, policy, seed, options.limit, jobs, sharing), make)
        if found["status"] != "UNKNOWN":
            assert answers.setdefault(path, found["status"]) == found["status"], (
                f"the answers differ on {path}"
            )
        return float(found["seconds"])

    def alone(item: tuple[int, Path]) -> Record:
        return {str(policy): seconds(item, policy) for policy in singles[item[1].parent.name]}

    def measure(item: tuple[int, Path]) -> Record:
        policy = predicted[item[1]]
        together = {
            "sharing": seconds(item, policy, THREADS),
            "not sharing": seconds(item, policy, THREADS, sharing=False),
        }
        return {"family": item[1].parent.name, "formula": item[1].name, **alone(item), **together}

    ledger.complete(alone, items, options.jobs)
    runs = pd.DataFrame(ledger.complete(measure, items, 1)).set_index(["family", "formula"]).sort_index()
    runs.to_csv(folder / "seconds.csv")
    means, ways = runs.groupby("family").agg(geomean), ["sharing", "not sharing"]
    gains = means[ways].rdiv(means.drop(columns=ways).min(axis=1), axis=0)
    summary = {
        "all": gains.agg(geomean),
        "without the best": gains.drop(gains["sharing"].idxmax()).agg(geomean),
    }
    table = pd.concat([gains, pd.DataFrame(summary).T]).reset_index(names="family")
    publish(table, folder / "summary.csv", "Speed-up of two threads over the family's best single policy")


if __name__ == "__main__":
    main()
