"""Our tuner, SMAC3, irace and plain Optuna tune MiniSat on equal terms, and are scored on held-out formulas.

All have the same space, starting points, training formulas, cutoff, workers and wall time, and minimise PAR2.
Of the starting points, irace takes only the defaults and the first other one.
Ours also runs in half the time. The peers' clocks leave out their start-up and the copying of formulas; ours
runs from the call to its return, its own held-out test included. Rows are appended to results.csv, and a
second call with the same options goes on from them.
"""

import argparse
import csv
import hashlib
import shutil
import statistics
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from threading import Event

import pandas as pd

import tuner
from studies._peers_arena import PENALTY, Arena
from studies._peers_rivals import smac_environment, with_irace, with_optuna, with_smac
from tuner.families.loading import load_family
from tuner.families.split import split_family
from tuner.targets.copies import Copy
from tuner.targets.external import load_external
from tuner.targets.target import SOLVED

TUNERS = ("ours", "ours-half", "smac", "irace", "optuna")
SETTING = ("time", "cutoff", "jobs", "repeats")
FRESH_SEEDS = 1 << 40  # beyond any that a tuner draws
Row = dict[str, str | float]


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", required=True, help="a name or a folder; repeatable")
    parser.add_argument("--tuner", action="append", choices=TUNERS, help="repeatable; by default all")
    parser.add_argument("--time", type=float, default=120.0, help="wall seconds for each tuning run")
    parser.add_argument("--cutoff", type=float, default=5.0, help="CPU seconds for one run of MiniSat")
    parser.add_argument("--seeds", type=int, default=3, help="tuning runs for each tuner and family")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="scoring runs on each held-out formula")
    parser.add_argument(
        "--smac-python", type=Path, help="a Python with smac; by default one is set up in --out"
    )
    parser.add_argument("--out", type=Path, default=Path(__file__).with_suffix(""))
    return parser.parse_args()


def with_ours(arena: Arena, family: str, held_out: Sequence[str]) -> tuple[str, float]:
    started = time.monotonic()
    outcome = tuner.tune(
        family,
        solver="minisat",
        time=arena.seconds,
        cutoff=arena.cutoff,
        objective="par2",
        jobs=arena.jobs,
        seed=arena.seed,
        out=arena.folder,
    )
    if set(outcome.test) != set(held_out):
        raise SystemExit("error: our tuner held out other formulas than the peers.")
    # The peers report their best without proof, so ours is its candidate too.
    return (outcome.candidate or outcome).policy, time.monotonic() - started


def search(name: str, arena: Arena, family: str, held_out: Sequence[str], smac: Path) -> tuple[str, float]:
    shutil.rmtree(arena.folder, ignore_errors=True)  # a resumed run would have had more time
    arena.folder.mkdir(parents=True)
    if name == "smac":
        return with_smac(arena, smac)
    if name == "irace":
        return with_irace(arena)
    if name == "optuna":
        return with_optuna(arena)
    return with_ours(
        replace(arena, seconds=arena.seconds / (2 if name == "ours-half" else 1)), family, held_out
    )


def score(flags: str, arena: Arena, test: Sequence[Copy], repeats: int) -> Row:
    """The flags and the defaults run by turns, so that a change in the machine's load meets both."""
    stop = Event()

    def cost(policy: str, number: int) -> float:
        seed = FRESH_SEEDS * (arena.seed + 1) + number
        run = arena.target.run(test[number % len(test)], policy, seed, arena.cutoff, stop.is_set)
        return run.cost if run.status in SOLVED and run.cost <= arena.cutoff else PENALTY * arena.cutoff

    def pair(number: int) -> tuple[float, float]:
        default = cost("", number)
        return cost(flags, number) if flags else default, default

    with ThreadPoolExecutor(arena.jobs) as pool:
        try:
            tuned, default = zip(*pool.map(pair, range(repeats * len(test))), strict=True)
        finally:
            stop.set()
    return {
        "par2": statistics.fmean(tuned),
        "default_par2": statistics.fmean(default),
        "geomean": statistics.geometric_mean(tuned),
        "default_geomean": statistics.geometric_mean(default),
        "timeouts": tuned.count(PENALTY * arena.cutoff),
    }


def read_rows(path: Path, setting: Row) -> list[dict[str, str]]:
    rows = csv.DictReader(path.read_text().splitlines() if path.exists() else [])
    return [row for row in rows if all(float(row[key]) == value for key, value in setting.items())]


def append_row(path: Path, row: Row) -> None:
    with path.open("a", newline="") as file:
        writer = csv.DictWriter(file, list(row))
        if not file.tell():
            writer.writeheader()
        writer.writerow(row)


def summary(rows: list[dict[str, str]]) -> str:
    table = pd.DataFrame(rows)
    for measure in ("par2", "geomean"):
        table[measure] = table[f"default_{measure}"].astype(float) / table[measure].astype(float)
    groups = table.astype({"seconds": float}).groupby(["family", "tuner"], sort=False)
    columns = groups.agg(
        seeds=("seed", "count"),
        seconds=("seconds", "mean"),
        par2_speedup=("par2", statistics.geometric_mean),
        worst=("par2", "min"),
        best=("par2", "max"),
        geomean_speedup=("geomean", statistics.geometric_mean),
    )
    return str(columns.round(2).to_string())


def main() -> None:
    given = options()
    out, names = given.out.absolute(), given.tuner or TUNERS
    out.mkdir(parents=True, exist_ok=True)
    results, setting = out / "results.csv", {key: getattr(given, key) for key in SETTING}
    if "irace" in names and not shutil.which("Rscript"):
        raise SystemExit("error: irace needs R. Install both with `apt install r-cran-irace`.")
    smac = given.smac_python or (smac_environment(out / "smac-venv") if "smac" in names else Path())
    target = load_external("minisat")
    for family in given.family:
        for seed in range(given.seeds):
            rows = read_rows(results, setting)
            done = {row["tuner"] for row in rows if (row["family"], row["seed"]) == (family, str(seed))}
            if done.issuperset(names):
                continue
            split = split_family(load_family(family), None, seed)
            train, test = ([Copy(each.read()) for each in part] for part in (split.train, split.test))
            label = f"{Path(family).name}-{hashlib.sha256(repr((family, setting)).encode()).hexdigest()[:6]}"
            for name in (name for name in names if name not in done):
                folder = out / "runs" / label / f"{name}-{seed}"
                arena = Arena(target, train, given.time, given.cutoff, given.jobs, seed, folder)
                flags, seconds = search(
                    name, arena, family, [each.name for each in split.test], smac.absolute()
                )
                row = {"family": family, "seed": seed, "tuner": name, **setting, "seconds": round(seconds, 1)}
                append_row(results, {**row, **score(flags, arena, test, given.repeats), "flags": flags})
                print(f"{family}, seed {seed}, {name}: {flags or 'the defaults'}", file=sys.stderr)
    print(summary(read_rows(results, setting)))


if __name__ == "__main__":
    main()
