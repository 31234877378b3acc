"""What `tune --family DIR --time S` delivers on designs that it never had, beside what it promised.

A third of each family's designs is set aside, and the study gets the rest. Its --time is what so many runs of `default`
take. The delivered policy and every preset then run on the designs that were set aside, in ticks.
"""

import argparse
import json
import math
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import pandas as pd

from solver.compiling.revision import revision
from solver.policies.short_form import short_form
from solver.search import TICKS_PER_SECOND
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import Ledger, Record
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.families.split import spread_split
from tuner.families.twins import grouped
from tuner.report.history import read_history
from tuner.support.files import list_text, write_text
from tuner.targets.builtin import BuiltIn

MOST_FORMULAS = 45  # of a family
LIMIT = (
    4  # seconds; a formula that takes `default` longer is left out, so that hundreds of runs can be afforded
)
PAIRS = 24  # of formula and seed, at least, on which policies are scored
START_SECONDS = 3  # added to each budget, for starting and for reading the family
TARGET = BuiltIn()


@dataclass(frozen=True)
class Family:
    name: str
    given: Sequence[Instance]
    unseen: Sequence[Instance]
    run_seconds: float  # the mean of `default`


class Scorer:
    """Makes each run once. An unsolved one counts as twice its cutoff."""

    def __init__(self, jobs: int) -> None:
        self._ledger, self._jobs = Ledger(output_folder(__file__) / "runs.jsonl"), jobs

    def seconds(
        self, instances: Sequence[Instance], policies: Sequence[str], seeds: Sequence[int], cutoff: float
    ) -> pd.DataFrame:
        """A row for each formula and seed, and a column for each policy."""

        def rows(instance: Instance) -> list[list[float]]:
            prepared = cache(lambda: TARGET.prepare(instance.read(), bool))

            def cost(policy: str, seed: int) -> float:
                def make() -> Record:
                    found = TARGET.run(prepared(), policy, seed, cutoff * TICKS_PER_SECOND, bool)
                    return {"status": found.status, "seconds": found.cost / TICKS_PER_SECOND}

                run = self._ledger.run((revision(), instance.digest, policy, seed, cutoff), make)
                return float(run["seconds"]) if run["status"] in ("SAT", "UNSAT") else 2 * cutoff

            return [[cost(TARGET.policy(each), seed) for each in policies] for seed in seeds]

        with ThreadPoolExecutor(self._jobs) as pool:
            return pd.DataFrame([row for each in pool.map(rows, instances) for row in each], columns=policies)


def load(folder: str, scorer: Scorer) -> Family:
    [family] = grouped([load_family(folder, sketched=True)], None)
    some = sorted(family.instances, key=lambda each: each.digest)[:MOST_FORMULAS]
    seconds = dict(zip(some, scorer.seconds(some, ["default"], [0], LIMIT)["default"], strict=True))
    kept = [each for each in some if seconds[each] < LIMIT]
    split = spread_split(kept, (), (), seed=-1)
    return Family(Path(folder).name, split.train, split.test, fmean(seconds[each] for each in split.train))


def tune(*arguments: object) -> Any:
    command = [sys.executable, "-m", "tuner", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)


def run_study(family: Family, runs: int, seed: int, jobs: int) -> dict[str, Any]:
    """A finished study is not run again, so the script can be stopped and resumed."""
    out = output_folder(__file__) / revision() / f"{family.name}-{runs}-{seed}"
    if not (summary := out / "outcome.json").exists():
        shutil.rmtree(out, ignore_errors=True)  # a resumed study would have had more time
        out.mkdir(parents=True)
        write_text(listed := out / "formulas.txt", list_text(each.path for each in family.given))
        time = math.ceil(START_SECONDS + runs * family.run_seconds / jobs)
        outcome = tune(
            "--family", listed, "--time", time, "--jobs", jobs, "--seed", seed, "--out", out, "--quiet"
        )
        write_text(
            summary, json.dumps(outcome | {"time": time, "by tune solve": _repeated(family, out, outcome)})
        )
    return dict(json.loads(summary.read_text()))


def _repeated(family: Family, out: Path, outcome: dict[str, Any]) -> float | None:
    """The speed-up in total time when `tune solve` repeats the runs of the study's test, without its own start."""
    if outcome["verdict"] == "kept-baseline" or outcome["speedup_low"] is None:
        return None
    paths, runs = {each.digest: each.path for each in family.given}, read_history(out).test_runs
    own = {(run.digest, run.seed) for run in runs if run.policy == outcome["policy"]}
    rows = []
    for run in runs:
        if run.policy in (outcome["baseline"], outcome["policy"]) and (run.digest, run.seed) in own:
            result = tune("solve", paths[run.digest], "--policy", run.policy, "--seed", run.seed)
            rows.append((run.policy, run.digest, result["parse_seconds"] + result["seconds"]))
    seconds = pd.DataFrame(rows)
    totals = seconds.groupby([0, 1])[2].mean().groupby(0).sum()
    return float(totals[outcome["baseline"]] / totals[outcome["policy"]])


def score(family: Family, policies: Sequence[str], scorer: Scorer) -> pd.DataFrame:
    seeds = range(1, 1 + min(math.ceil(PAIRS / len(family.unseen)), 4))
    return scorer.seconds(family.unseen, list(dict.fromkeys(policies)), seeds, 1.5 * LIMIT)


def row_of(family: Family, runs: int, seed: int, scorer: Scorer, jobs: int) -> dict[str, object]:
    outcome, presets = run_study(family, runs, seed, jobs), ["default", *TARGET.space(None).starts]
    costs = score(family, [*presets, outcome["policy"]], scorer)
    means, is_delivered = costs.agg(geomean), outcome["verdict"] != "kept-baseline"
    best, tested = means[presets].idxmin(), outcome["candidate"] if is_delivered else None
    return {
        "family": family.name,
        "budget": runs,
        "seed": seed,
        "time": outcome["time"],
        "runs": outcome["runs"],
        "verdict": outcome["verdict"],
        "promised": outcome["speedup"],
        "over default": means["default"] / means[outcome["policy"]],
        "over best preset": means[best] / means[outcome["policy"]],
        "best preset": best,
        "total promised": tested["total_speedup"] if tested else 1.0,
        "by tune solve": outcome["by tune solve"],
        "total delivered": costs["default"].sum() / costs[outcome["policy"]].sum(),
        "rivals": ", ".join(
            f"{each['name']} {each['seconds']:.1f}{'+' if each['solved'] < each['formulas'] else ''}"
            f"/{each['own_seconds'] or math.nan:.1f}"
            for each in outcome["rivals"]
        ),
        "run this": outcome["command"].split()[0].rpartition("/")[2],
        "policy": short_form(outcome["policy"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="+", help="folders")
    parser.add_argument(
        "--runs", type=int, nargs="*", default=[12, 300], help="the budgets; none to score the presets only"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    TARGET.start()
    scorer, rows = Scorer(given.jobs), []
    for family in (load(folder, scorer) for folder in given.families):
        means = score(family, ["default", *TARGET.space(None).starts], scorer).agg(geomean)
        sizes = (
            f"{len(family.given)} formulas of {family.run_seconds:.2f} s, and {len(family.unseen)} set aside"
        )
        print(
            f"{family.name}: {sizes}. Over default: {(means['default'] / means).round(2).to_dict()}",
            flush=True,
        )
        rows += [
            row_of(family, runs, seed, scorer, given.jobs) for runs in given.runs for seed in given.seeds
        ]
    if rows:
        table = pd.DataFrame(rows).sort_values(["budget", "family", "seed"])
        publish(
            table,
            output_folder(__file__) / "studies.csv",
            "A rival's seconds are followed by ours on the same formulas",
        )


if __name__ == "__main__":
    main()
