"""`tune --family --time` by the real clock, on the yardstick's families: its promises, and the rivals' times.

The delivered policy then runs on the designs that were set aside, in ticks. Run nothing beside this.
"""

import argparse
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from solver.policies.short_form import short_form
from studies.engine.yardstick.families import FAMILIES, Family
from studies.engine.yardstick.runs import KeptRuns
from studies.engine.yardstick.scoring import best_preset, run_seconds, speedup
from studies.support.common import output_folder, publish
from tuner.report.history import read_history
from tuner.support.files import list_text, write_text

START_SECONDS = 3  # added to each budget, for starting and for reading the family


def tune(*arguments: object) -> Any:
    command = [sys.executable, "-m", "tuner", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)


def run_study(family: Family, time: int, seed: int, out: Path) -> dict[str, Any]:
    """A finished study is not run again, so the script can be stopped and resumed."""
    if not (summary := out / "outcome.json").exists():
        shutil.rmtree(out, ignore_errors=True)  # a resumed study would have had more time
        out.mkdir(parents=True)
        write_text(listed := out / "formulas.txt", list_text(each.path for each in family.split(seed).train))
        outcome = tune("--family", listed, "--time", time, "--seed", seed, "--out", out, "--quiet")
        write_text(summary, json.dumps(outcome | {"by tune solve": _repeated(family, out, outcome)}))
    return dict(json.loads(summary.read_text()))


def _repeated(family: Family, out: Path, outcome: dict[str, Any]) -> float | None:
    """The speed-up in total time when `tune solve` repeats the runs of the study's test, without its own start."""
    if outcome["verdict"] == "kept-baseline" or outcome["speedup_low"] is None:
        return None
    paths, runs = {each.digest: each.path for each in family.formulas}, read_history(out).test_runs
    own = {(run.digest, run.seed) for run in runs if run.policy == outcome["policy"]}
    rows = []
    for run in runs:
        if run.policy in (outcome["baseline"], outcome["policy"]) and (run.digest, run.seed) in own:
            result = tune("solve", paths[run.digest], "--policy", run.policy, "--seed", run.seed)
            rows.append((run.policy, run.digest, result["parse_seconds"] + result["seconds"]))
    totals = pd.DataFrame(rows).groupby([0, 1])[2].mean().groupby(0).sum()
    return float(totals[outcome["baseline"]] / totals[outcome["policy"]])


def row_of(runs: KeptRuns, budget: int, seed: int, cores: int) -> dict[str, object]:
    family, split = runs.family, runs.family.split(seed)
    time = math.ceil(START_SECONDS + budget * run_seconds(runs, split.train) / cores)
    out = output_folder(__file__) / runs.target.revision / f"{family.name}-{time}-{seed}"
    outcome, preset = run_study(family, time, seed, out), best_preset(runs, split.train)
    return {
        "family": family.name,
        "seed": seed,
        "time": time,
        "runs": outcome["runs"],
        "verdict": outcome["verdict"],
        "promised": outcome["speedup"],
        "over default": speedup(runs, outcome["policy"], runs.presets["default"], split.test)[0],
        "over preset": speedup(runs, outcome["policy"], runs.presets[preset], split.test)[0],
        "total promised": 1.0
        if outcome["verdict"] == "kept-baseline"
        else outcome["candidate"]["total_speedup"],
        "by tune solve": outcome["by tune solve"],
        "rivals": ", ".join(
            f"{each['name']} {each['seconds']:.2f}{'+' if each['solved'] < each['formulas'] else ''}"
            f"/{each['own_seconds'] or math.nan:.2f}"
            for each in outcome["rivals"]
        ),
        "run this": outcome["command"].split()[0].rpartition("/")[2],
        "policy": short_form(outcome["policy"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="+", choices=FAMILIES, metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--runs", type=int, default=300, help="the budget, in runs of the best preset")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--cores", type=int, default=2, help="that a study will find, to set its --time")
    given = parser.parse_args()
    rows = [
        row_of(KeptRuns(FAMILIES[name]), given.runs, seed, given.cores)
        for name in given.families
        for seed in given.seeds
    ]
    title = "A rival's seconds are followed by ours on the same formulas"
    publish(pd.DataFrame(rows), output_folder(__file__) / "studies.csv", title)


if __name__ == "__main__":
    main()
