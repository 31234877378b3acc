"""Our tuner, SMAC3, irace and plain Optuna tune one solver on equal terms, and are scored on held-out formulas.

All have the same space, starting points, training formulas, cutoff, workers and wall time, and minimise PAR2.
Of the starting points, irace takes only the defaults and the first other one.
Ours also runs in a share of the time. The peers' clocks leave out their start-up and the copying of formulas; ours
runs from the call to its return, its own held-out test included. A second call with the same options goes on
from the searches and scores that were finished.
"""

import argparse
import json
import random
import shutil
import statistics
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

import tuner
from studies._peers_arena import PENALTY, Arena
from studies._peers_rivals import smac_environment, with_irace, with_optuna, with_smac
from studies.circuits import add_design_option, write_sides
from studies.common import SHARED, geomean, output_folder, publish
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.families.split import Split, split_family
from tuner.support.files import write_text
from tuner.targets.copies import Copy
from tuner.targets.external import load_external
from tuner.targets.target import SOLVED

TUNERS = ("ours", "ours-short", "smac", "irace", "optuna")
FAMILIES = ("velev-pipe", str(SHARED / "uuf200"), str(SHARED / "flat200"))
FRESH_SEEDS = 1 << 40  # beyond any that a tuner draws


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", help="a name or a folder; repeatable")
    parser.add_argument("--solver", default="minisat")
    parser.add_argument("--space", default="restarts", help="restarts or full")
    parser.add_argument("--tuners", nargs="+", default=TUNERS, choices=TUNERS)
    parser.add_argument("--share", type=float, default=0.25, help="of the time, for ours-short")
    parser.add_argument("--time", type=float, default=60.0, help="wall seconds for each tuning run")
    parser.add_argument("--cutoff", type=float, default=3.0, help="CPU seconds for one run of the solver")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--jobs", type=int, default=2, help="workers of one tuner")
    parser.add_argument("--at-once", type=int, default=1, help="tuners side by side")
    parser.add_argument(
        "--scoring", type=float, default=40.0, help="seconds after which no scoring repetition begins"
    )
    parser.add_argument("--smac-python", type=Path, help="a Python with smac; by default one is set up")
    add_design_option(parser)
    return parser.parse_args()


def folder_of(given: argparse.Namespace, family: str, seed: int) -> Path:
    setting = f"{given.solver}-{given.space}-{given.time:g}s-{given.share:g}-{given.cutoff:g}s-{given.jobs}"
    if given.by_design:
        setting += "-by-design"
    return output_folder(__file__) / setting / f"{Path(family).name}-{seed}"


def split_of(given: argparse.Namespace, family: str, seed: int) -> Split:
    if not given.by_design:
        return split_family(load_family(family), None, seed)
    development, held_out = map(load_family, write_sides(family, folder_of(given, family, seed)))
    return split_family(development, held_out, seed)


def with_ours(arena: Arena, family: str, held_out: Sequence[Instance]) -> tuple[str, float]:
    write_text(arena.folder / "test.txt", "".join(f"{each.path}\n" for each in held_out))
    started = time.monotonic()
    outcome = tuner.tune(
        family,
        test=arena.folder / "test.txt",
        solver=arena.target.name,
        space=arena.space_name,
        time=arena.seconds,
        cutoff=arena.cutoff,
        objective="par2",
        jobs=arena.jobs,
        seed=arena.seed,
        out=arena.folder,
    )
    # The peers report their best without proof, so ours is its candidate too.
    return (outcome.candidate or outcome).policy, time.monotonic() - started


def search(given: argparse.Namespace, task: tuple[int, str, str]) -> None:
    seed, family, name = task
    folder = folder_of(given, family, seed) / name
    if (folder / "found.json").exists():
        return
    shutil.rmtree(folder, ignore_errors=True)  # a resumed run would have had more time
    folder.mkdir(parents=True)
    split = split_of(given, family, seed)
    train = [] if name.startswith("ours") else [Copy(each.read()) for each in split.train]
    arena = Arena(
        load_external(given.solver), given.space, train, given.time, given.cutoff, given.jobs, seed, folder
    )
    ours = partial(with_ours, family=family, held_out=split.test)
    flags, seconds = {
        "ours": lambda: ours(arena),
        "ours-short": lambda: ours(replace(arena, seconds=given.time * given.share)),
        "smac": lambda: with_smac(arena, given.smac_python.absolute()),
        "irace": lambda: with_irace(arena),
        "optuna": lambda: with_optuna(arena),
    }[name]()
    write_text(folder / "found.json", json.dumps({"flags": flags, "seconds": seconds}))


def score(given: argparse.Namespace, task: tuple[int, str]) -> list[dict[str, Any]]:
    """All the tuners' flags and the defaults run by turns, so that a change in the machine's speed meets each."""
    seed, family = task
    folder, target = folder_of(given, family, seed), load_external(given.solver)
    found = {name: json.loads((folder / name / "found.json").read_text()) for name in given.tuners}
    path = folder / f"costs-{'-'.join(given.tuners)}.json"
    if not path.exists():
        test = [Copy(each.read()) for each in split_of(given, family, seed).test]
        costs: dict[str, list[float]] = {"": [], **{each["flags"]: [] for each in found.values()}}
        deadline = time.monotonic() + given.scoring
        while not costs[""] or time.monotonic() < deadline:
            for copy in test:
                run_seed = FRESH_SEEDS * (seed + 1) + len(costs[""])
                for flags, values in costs.items():
                    run = target.run(copy, flags, run_seed, given.cutoff, lambda: False)
                    solved = run.status in SOLVED and run.cost <= given.cutoff
                    values.append(run.cost if solved else PENALTY * given.cutoff)
        write_text(path, json.dumps(costs))
    costs = json.loads(path.read_text())
    return [
        {
            "family": Path(family).name,
            "seed": seed,
            "tuner": name,
            "par2": statistics.fmean(costs[""]) / statistics.fmean(costs[each["flags"]]),
            "geomean": geomean(costs[""]) / geomean(costs[each["flags"]]),
            "runs": len(costs[""]),
            **each,
        }
        for name, each in found.items()
    ]


def summary(table: pd.DataFrame) -> pd.DataFrame:
    return (
        table.groupby(["family", "tuner"], sort=False)
        .agg(
            seconds=("seconds", "mean"),
            par2=("par2", geomean),
            worst=("par2", "min"),
            best=("par2", "max"),
            geomean=("geomean", geomean),
        )
        .reset_index()
    )


def main() -> None:
    given = options()
    if "irace" in given.tuners and not shutil.which("Rscript"):
        raise SystemExit("error: irace needs R. Install both with `apt install r-cran-irace`.")
    if "smac" in given.tuners:
        given.smac_python = given.smac_python or smac_environment(output_folder(__file__) / "smac-venv")
    families = given.family or FAMILIES
    for family in families:
        load_family(family)  # generates it, if need be
    searches = list(product(given.seeds, families, given.tuners))
    random.Random(0).shuffle(searches)  # so that no tuner always has the same neighbour
    with ProcessPoolExecutor(given.at_once) as pool:
        list(pool.map(partial(search, given), searches))
        scores = pool.map(partial(score, given), product(given.seeds, families))
        table = pd.DataFrame(row for rows in scores for row in rows)
    folder = folder_of(given, families[0], 0).parent
    publish(table.sort_values(["family", "seed"]), folder / "searches.csv", "Every search")
    publish(summary(table), folder / "summary.csv", "Held-out speed-ups over the solver's defaults")


if __name__ == "__main__":
    main()
