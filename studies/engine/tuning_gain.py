"""The held-out speed-up that `tune --family` reaches on some families, for any solver and over several seeds."""

import argparse
import json
import math
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from studies.support.circuits import add_design_option, write_sides
from studies.support.common import SHARED, geomean, output_folder, publish, shared_index
from tuner.families.generated import GENERATED
from tuner.families.loading import load_family
from tuner.support.files import write_text


def run_study(family: str, seed: int, options: argparse.Namespace, folder: Path) -> dict[str, Any]:
    """A finished study is not run again, so the script can be stopped and resumed."""
    out = folder / "-".join([*Path(family).parts[-2:], str(seed)])
    summary = out / "outcome.json"
    if not summary.exists():
        shutil.rmtree(out, ignore_errors=True)  # a resumed study would have had more time
        given = {"family": family, "seed": seed, "time": options.time, "jobs": options.jobs, "out": out}
        if options.by_design:
            given["family"], given["test"] = write_sides(family, out.parent)
        flags = [f"--{key}={value}" for key, value in given.items()]
        command, started = (
            [sys.executable, "-m", "tuner", "--json", "-q", *flags, *options.more],
            time.monotonic(),
        )
        outcome = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        outcome["wall"] = time.monotonic() - started
        write_text(summary, json.dumps(outcome))
    outcome = json.loads(summary.read_text())
    candidate, over_preset = outcome["candidate"] or {}, outcome["over_preset"] or {}
    whole = candidate.get("basis") != "subproblems"  # a gain on sub-problems alone counts for nothing here
    return {
        "family": Path(family).name,
        "seed": seed,
        "improved": outcome["verdict"] == "improved",
        "delivered": outcome["speedup"],
        "candidate": candidate.get("speedup", 1.0) if whole else 1.0,
        "low": candidate.get("speedup_low") if whole else None,
        "high": candidate.get("speedup_high") if whole else None,
        "in seconds": candidate.get("cpu_speedup", 1.0) if whole else 1.0,
        "over best preset": over_preset["speedup"] if whole and over_preset.get("speedup_low") else math.nan,
        "tested": candidate.get("instances", 0) if whole else 0,
        "baseline s": candidate.get("baseline_mean_seconds") if whole else None,
        "sub-problems": bool(outcome["subproblems"]),
        "trials": outcome["trials"],
        "runs": outcome["runs"],
        "wall": outcome["wall"],
        "in solver": outcome["solver_seconds"] / options.jobs / outcome["wall"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", help="by default, the generated and the public ones")
    parser.add_argument("--time", type=float, default=120)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--jobs", type=int, default=2, help="workers of one study")
    parser.add_argument("--at-once", type=int, default=1, help="studies side by side")
    add_design_option(parser)
    parser.add_argument(
        "more", nargs="*", help="after --, further options for `tune`, such as --solver=kissat"
    )
    options = parser.parse_args()
    families = options.family or [
        "velev-pipe",
        "velev-pipe-bug",
        *(str(SHARED / name) for name in shared_index()["family"].unique()),
    ]
    setting = f"{revision()}-{options.time:g}s-{options.jobs}" + re.sub(r"\W+", "-", " ".join(options.more))
    folder = output_folder(__file__) / (f"{setting}-by-design" if options.by_design else setting)
    load_kernel()
    for family in GENERATED.keys() & families:
        load_family(family)  # generates it, if need be
    tasks = [(family, seed) for seed in options.seeds for family in families]
    with ThreadPoolExecutor(options.at_once) as pool:
        studies = pd.DataFrame(pool.map(lambda task: run_study(task[0], task[1], options, folder), tasks))
    publish(studies.sort_values(["family", "seed"]), folder / "studies.csv", "Every study")
    figures = ["delivered", "candidate", "in seconds", "over best preset"]
    means = {**dict.fromkeys(figures, geomean), "improved": "sum", "trials": "mean", "in solver": "mean"}
    by_family = studies.groupby("family").agg(means)
    by_family.loc["all"] = by_family.agg(means)
    publish(
        by_family.reset_index(),
        folder / "summary.csv",
        "Geometric means over seeds; a kept baseline delivers 1",
    )


if __name__ == "__main__":
    main()
