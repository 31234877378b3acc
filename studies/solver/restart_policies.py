"""Every published restart policy side by side on held-out circuits, in ticks. Only the restarts differ."""

import argparse

from studies.support.circuits import add_circuit_options, find_circuits
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import add_ledger_options
from studies.support.tick_runs import TickRuns, speedups

POLICIES = (
    *("minisat-2.2", "none", "zchaff", "siege", "minisat-1.14", "rsat", "picosat"),
    *("rs-io-local-100-1000-1.1", "luby-1-permuted", "random-jump"),
    *("glucose", "ema", "alternate"),
    *("picosat-agility", "ml-restart", "cold-restart", "restart-or-reset"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_circuit_options(parser, per_group=4)
    add_ledger_options(parser)
    parser.add_argument("--cutoff", type=float, default=5, help="seconds for one run")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--policy", action="append", help="in place of the usual ones, after minisat-2.2")
    parser.add_argument("--development", action="store_true", help="use the development designs")
    options = parser.parse_args()
    policies = {name: name for name in ("minisat-2.2", *(options.policy or POLICIES))}
    circuits = find_circuits(options.folders, options.per_group, development=options.development)
    runs = TickRuns(options.cutoff, options.seed, options.jobs, options.minutes)
    costs = runs.costs(circuits, lambda _: policies)

    sizes = costs.groupby("group").size()
    table = speedups(costs).rename(index=lambda group: f"{group} ({sizes[group]})").T
    table["all groups"] = table.agg(geomean, axis=1)
    table[f"solved of {len(costs)}"] = (costs <= options.cutoff).sum()
    table = table.sort_values("all groups", ascending=False).rename_axis("policy").reset_index()
    publish(table, output_folder(__file__) / "speedups.csv", "Speed-up over minisat-2.2, by group (formulas)")


if __name__ == "__main__":
    main()
