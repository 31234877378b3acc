"""What a tuner delivers on real families, on designs that it never had.

Speed-ups are over `default`, and over the preset that is best on the tuner's own formulas. A budget is the time for so
many runs of that preset. Every run and every finished study is kept, so the command can be stopped and repeated.
"""

import argparse
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from solver.compiling.revision import PACKAGES, hash_code
from solver.policies.short_form import short_form
from studies.engine.peers.programs import with_irace, with_smac
from studies.engine.peers.released import with_released
from studies.engine.peers.task import Task
from studies.engine.yardstick import ours
from studies.engine.yardstick.changes import GROUPS, contributions, count_changes
from studies.engine.yardstick.families import FAMILIES
from studies.engine.yardstick.runs import KeptRuns
from studies.engine.yardstick.scoring import best_preset, run_seconds, speedup
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import Ledger, Record
from tuner.study.job import run_study
from tuner.support.seeds import fingerprint

TUNERS: dict[str, Callable[[Task, Path], Record]] = {
    "ours": ours.with_ours,
    "portfolio": partial(ours.with_ours, portfolio=3),
    "subproblems": partial(ours.with_ours, subproblems="on"),
    "whole": partial(ours.with_ours, subproblems="off"),
    "irace": with_irace,
    "smac": with_smac,
    "released": with_released,
}


def code_of(tuner: str, folder: Path = PACKAGES) -> str:
    """A hash of what decides its studies. Imports are followed only within the packages of the roots."""
    module = getattr(function := TUNERS[tuner], "func", function).__module__
    roots = [module, run_study.__module__] if module == ours.__name__ else [module]
    return hash_code(roots, [KeptRuns.__module__], folder)


def tuned(tuner: str, task: Task) -> Record:
    """It is known by the code of its tuner, and by the space."""
    runs = task.runs
    terms = code_of(tuner), runs.target.revision, task.space.fingerprint
    name = f"{tuner}-{task.time:g}-{task.seed}-{fingerprint(*terms)[:8]}"

    def make() -> Record:
        shutil.rmtree(folder := runs.family.folder / name, ignore_errors=True)
        folder.mkdir()
        return TUNERS[tuner](task, folder)

    return Ledger(runs.family.folder / "studies.jsonl").run([name], make)


def rows_of(
    name: str, tuners: Sequence[str], budgets: Sequence[int], seeds: Sequence[int], ablate: bool = False
) -> list[Record]:
    runs, rows = KeptRuns(FAMILIES[name]), []
    for seed, budget, tuner in product(seeds, budgets, tuners):
        split = runs.family.split(seed)
        preset, time = best_preset(runs, split.train), float(f"{budget * run_seconds(runs, split.train):.2g}")
        found = tuned(tuner, task := Task(runs, split.train, time, seed))
        policy = found["policy"]
        over_default, in_total = speedup(runs, policy, runs.presets["default"], split.test)
        row = {
            "family": name,
            "budget": budget,
            "tuner": tuner,
            "seed": seed,
            **found,
            "over default": over_default,
            "in total time": in_total,
            "over preset": speedup(runs, policy, runs.presets[preset], split.test)[0],
            "preset": preset,
            "changes": count_changes(task, policy),
            **(contributions(task, policy, split.test) if ablate else {}),
            "policy": short_form(policy) if runs.target.is_builtin else policy,
        }
        print(*(f"{each:.2f}" if isinstance(each, float) else each for each in row.values()), flush=True)
        rows.append(row)
    return rows


def by_family(table: pd.DataFrame, figure: str) -> pd.DataFrame:
    means = table.pivot_table(figure, "family", ["budget", "tuner"], aggfunc=geomean)
    aside = means[[FAMILIES[name].is_set_aside for name in means.index]]
    totals = {
        "mean": means.apply(geomean),
        "without the best": means.apply(
            lambda each: geomean(each.drop(each.idxmax())) if len(each) > 1 else None
        ),
        **({"those set aside": aside.apply(geomean)} if len(aside) else {}),
    }
    means = pd.concat([means, pd.DataFrame(totals).T])
    means.columns = [f"{tuner} {budget}" for budget, tuner in means.columns]
    return means.rename_axis("family").reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, metavar="NAME", help=", ".join(FAMILIES))
    parser.add_argument("--all", action="store_true", help="the families that are set aside too")
    parser.add_argument("--tuners", nargs="+", default=["ours"], choices=TUNERS)
    parser.add_argument("--runs", type=int, nargs="+", default=[100, 3000], help="the budgets")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument(
        "--ablate", action="store_true", help="measure what each group of changes contributes"
    )
    parser.add_argument("--jobs", type=int, default=2, help="families at once")
    given, folder = parser.parse_args(), output_folder("yardstick")
    usual = [each for each in FAMILIES.values() if each.is_usual]
    names = given.families or [each.name for each in usual if given.all or not each.is_set_aside]
    with ProcessPoolExecutor(given.jobs) as pool:
        found = pool.map(
            partial(rows_of, tuners=given.tuners, budgets=given.runs, seeds=given.seeds, ablate=given.ablate),
            names,
        )
        table = pd.DataFrame([row for rows in found for row in rows])
    table.to_csv(folder / "studies.csv", index=False)
    for figure in ("over default", "over preset", *(GROUPS if given.ablate else ())):
        publish(by_family(table, figure), folder / f"{figure.replace(' ', '-')}.csv", f"Delivered: {figure}")
    changes = table.groupby(["budget", "tuner"])["changes"].agg(["median", "max"]).reset_index()
    publish(changes, folder / "changes.csv", "Changes to the nearest preset")


if __name__ == "__main__":
    main()
