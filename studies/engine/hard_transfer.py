"""Whether a policy tuned on one tier of a family is faster on hard formulas of designs that it never met.

Each `--tier FOLDER SECONDS` is a study on the development designs in that folder. Its winner, whatever the verdict,
then meets the solver's defaults on held-out designs of the hard folder, in CPU time from parsing to the answer.
"""

import argparse
import json
import shlex
import shutil
from pathlib import Path

import pandas as pd

import tuner
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from studies.support.circuits import Circuit, find_circuits, write_sides
from studies.support.common import geomean, output_folder, program, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer
from tuner.support.files import write_text


def winner_on(tier: str, seconds: float, options: argparse.Namespace) -> str:
    """A finished study is not run again."""
    setting = [revision(), options.solver, *Path(tier).parts[-2:], f"{seconds:g}s", str(options.seed)]
    out = output_folder(__file__) / "-".join(setting)
    if not (found := out / "winner.json").exists():
        shutil.rmtree(out, ignore_errors=True)  # a resumed study would have had more time
        family, _ = write_sides(tier, out.with_suffix(".lists"))
        outcome = tuner.tune(
            family, solver=options.solver, time=seconds, jobs=options.jobs, seed=options.seed, out=out
        )
        policy = (outcome.candidate or outcome).policy
        write_text(
            found, json.dumps({"policy": policy, "verdict": outcome.verdict, "trials": outcome.trials})
        )
    print(tier, found.read_text(), flush=True)
    return str(json.loads(found.read_text())["policy"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hard", help="a folder of hard formulas")
    parser.add_argument("--tier", nargs=2, action="append", default=[], metavar=("FOLDER", "SECONDS"))
    parser.add_argument(
        "--policy", action="append", default=[], help="a winner found elsewhere, to score too"
    )
    parser.add_argument("--solver", default="builtin", choices=["builtin", "kissat", "cadical"])
    parser.add_argument("--formulas", type=int, default=6, help="hard ones to score on")
    parser.add_argument("--limit", type=float, default=300, help="seconds for one run")
    parser.add_argument("--seed", type=int, default=1)
    add_ledger_options(parser)
    options = parser.parse_args()
    builtin, folder, limit = options.solver == "builtin", output_folder(__file__), options.limit
    load_kernel()
    policies = {"defaults": "default" if builtin else ""}
    policies |= {tier: winner_on(tier, float(seconds), options) for tier, seconds in options.tier}
    policies |= {policy: policy for policy in options.policy}
    ledger = Ledger(folder / "runs.jsonl", options.minutes)

    def run(path: Path, policy: str) -> Record:
        if builtin:
            return time_ours(ledger, path, policy, limit, options.seed)
        return time_peer(ledger, path, [program(options.solver), "-q", "-n", *shlex.split(policy)], limit)

    def measure(circuit: Circuit) -> Record:
        runs = {name: run(circuit.path, policy) for name, policy in policies.items()}
        solved = {name: each for name, each in runs.items() if each["status"] != "UNKNOWN"}
        assert len({each["status"] for each in solved.values()}) <= 1, f"the answers disagree: {runs}"
        return {"formula": circuit.name, **{name: solved.get(name, {}).get("seconds") for name in runs}}

    circuits = find_circuits([options.hard], options.formulas, development=False)
    if rows := ledger.complete(measure, circuits, options.jobs):
        seconds = pd.DataFrame(rows).set_index("formula").astype(float)
        publish(
            seconds.reset_index(), folder / f"seconds-{options.solver}.csv", "CPU seconds; NaN if unsolved"
        )
        gains = seconds.fillna(limit).rdiv(seconds["defaults"].fillna(limit), axis=0)
        summary = pd.DataFrame(
            {
                "speed-up": gains.agg(geomean),
                "least": gains.min(),
                "most": gains.max(),
                "solved": seconds.count(),
            }
        )
        title = "Over the defaults; an unsolved run counts as the limit"
        publish(summary.reset_index(names="tuned on"), folder / f"summary-{options.solver}.csv", title)


if __name__ == "__main__":
    main()
