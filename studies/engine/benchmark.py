"""Every tuner on every scenario, at a small and a large budget, on one worker. Figures are held-out speed-ups."""

import argparse
from contextlib import suppress
from itertools import product
from pathlib import Path

import pandas as pd

from studies.engine.simulate import TUNERS, search, summary, tasks
from studies.engine.surrogate import load_scenario
from studies.support.common import SHARED, geomean, output_folder, publish
from studies.support.ledger import NoTimeLeftError
from tuner.support.arguments import PENALTIES

SPEAR = str(SHARED.parent / "recorded/spear-swv")
# In seconds: for about 300 and 3,000 runs of the best preset; for Spear, one hour and four.
BUDGETS = {
    "velev-pipe": (28, 280),
    "qspiflash": (86, 860),
    "flat200": (1, 10),
    SPEAR: (3600, 14400),
    "fifo": (120, 1200),
    "uuf200": (57, 570),
    "kissat-velev-pipe": (110, 1100),
}
AT_HAND = [name for name in BUDGETS if name != SPEAR or Path(name).is_dir()]
SIZES = ("small", "large")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", default=AT_HAND, choices=BUDGETS, metavar="NAME")
    parser.add_argument("--tuners", nargs="+", default=list(TUNERS), choices=TUNERS)
    parser.add_argument("--sizes", nargs="+", default=SIZES, choices=SIZES)
    parser.add_argument("--share", type=float, default=1.0, help="of each budget")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--objective", choices=PENALTIES, default="geomean")
    parser.add_argument(
        "--kept", action="store_true", help="make no search, and report on those that are kept"
    )
    given, rows = parser.parse_args(), []
    for name in given.scenarios:
        scenario = load_scenario(name)
        for size, tuner in product(given.sizes, given.tuners):
            time, searches = given.share * BUDGETS[name][SIZES.index(size)], []
            for task in tasks(scenario, given.objective, time, 1, given.seeds):
                with suppress(NoTimeLeftError):
                    searches.append(search(name, tuner, task, only_kept=given.kept or tuner == "released"))
            if searches:
                terms = {"size": size, "scenario": scenario.name, "tuner": tuner, "seeds": len(searches)}
                rows.append(terms | summary(searches))
    if not rows:
        raise SystemExit("error: no search is kept for these options.")
    table, folder = pd.DataFrame(rows), output_folder(__file__)
    publish(table, folder / "searches.csv", "Every tuner")
    for size, own in table.groupby("size", sort=False):
        speedups = own.pivot(index="scenario", columns="tuner", values="speedup")
        speedups.loc["mean"] = speedups.apply(geomean)
        publish(speedups.reset_index(), folder / f"{size}.csv", f"Speed-ups at the {size} budget")


if __name__ == "__main__":
    main()
