"""What the best policy for each family of circuits gains over `minisat-2.2`, in ticks.

Each family chooses among a few candidates on its development designs, and the choice is scored on its held-out
designs.
"""

import argparse

import pandas as pd

from studies.support.circuits import Circuit, add_circuit_options, find_circuits
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import add_ledger_options
from studies.support.tick_runs import TickRuns, speedups

CHOOSING_SHARE = 0.75  # of --minutes
CANDIDATES = (
    "minisat-2.2",
    "alternate:phase=target,rephase=1000,reuse=reused,bump=reasons",
    "alternate:reuse=reused,bump=reasons,stable_share=0.2",
    "ema:reuse=reused,bump=reasons,vivify=0,reduce_first=5000",
    "luby:unit=100,reuse=reused,bump=reasons",
    "luby-1-star",
    "modern",
    "modern-unsat",
    "modern-miter",
    "modern:sweep=0",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_circuit_options(parser, per_group=4)
    add_ledger_options(parser)
    parser.add_argument("--cutoff", type=float, default=5, help="seconds for one run")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    runs = TickRuns(options.cutoff, options.seed, options.jobs, CHOOSING_SHARE * options.minutes)
    training = find_circuits(options.folders, options.per_group, development=True)
    gains = speedups(runs.costs(training, lambda _: {name: name for name in CANDIDATES}))
    chosen = gains.idxmax(axis=1).rename("choice")

    def finalists(circuit: Circuit) -> dict[str, str]:
        return {"minisat-2.2": "minisat-2.2", "modern": "modern", "choice": str(chosen[circuit.group])}

    runs.ledger.minutes = options.minutes
    held_out = find_circuits(options.folders, options.per_group, development=False)
    costs = runs.costs([each for each in held_out if each.group in chosen.index], finalists)
    table = speedups(costs).drop(columns="minisat-2.2")
    best, means = table["choice"].idxmax(), {"all families": table.agg(geomean)}
    if len(table) > 1:
        means[f"without {best}"] = table.drop(best).agg(geomean)
    table = pd.concat([table.assign(formulas=costs.groupby("group").size()), pd.DataFrame(means).T])
    folder = output_folder(__file__)
    publish(chosen.reset_index(), folder / "chosen.csv", "Chosen on the development designs")
    publish(table.reset_index(names="family"), folder / "speedups.csv", "Speed-up over minisat-2.2, held out")


if __name__ == "__main__":
    main()
