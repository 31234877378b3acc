"""Ryvchin and Strichman: for each claim, the rows of figures 3 to 5 that bear on it most."""

import math
from collections.abc import Iterator

import pandas as pd

from studies.papers.claims import NO_GAIN, Claim, best
from studies.papers.experiment import answer

# The presets give only the schedules. The paper's MiniSat saved no phases, and made some decisions at random.
MINISAT_2007 = "phase=false,random=0.02,reduce=activity,vivify=0"
ORIGINAL, CHAMPION = "geom-global-100-1.5", "io-local-100-1000-1.1"
# Each strategy's best row of figure 3, and the global forms of the two best local ones. Both sides have five.
GLOBAL = [ORIGINAL, "io-global-100-1000-1.5", "luby-global-1024", "io-global-100-1000-1.1", "luby-global-32"]
LOCAL = [CHAMPION, "luby-local-32", "arith-local-100-10", "geom-local-100-1.1", "io-local-100-1000-1.5"]
DYNAMIC_IO = ["d-io-local-0.5-10", "d-io-local-5-50"]  # the best of figure 5, and a steeper one
DYNAMIC_FIXED = "d-arith-local-1000-0.1-20-10"
POLICIES = {
    **{name: f"rs-{name}:{MINISAT_2007}" for name in (*GLOBAL, *LOCAL, *DYNAMIC_IO, DYNAMIC_FIXED)},
    "none": f"none:{MINISAT_2007}",
}


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    cost, size = runs["cost"], runs["literals"] / runs["conflicts"]
    unsatisfiable = (runs["status"] == "UNSAT").any(axis=1).groupby(["family", "formula"]).transform("any")
    yield Claim("the best local policy beats the best global one", best(cost[GLOBAL]) / best(cost[LOCAL]))
    yield Claim(
        "it saves 15% or more over MiniSat's own", cost[ORIGINAL] / best(cost[LOCAL]), (1 / 0.85, math.inf)
    )
    for name in (CHAMPION, "luby-local-32"):
        yield Claim(f"{name} beats its global form", cost[name.replace("local", "global")] / cost[name])
    yield Claim(
        "dynamic thresholds do not help inner-outer", cost[CHAMPION] / best(cost[DYNAMIC_IO]), NO_GAIN
    )
    yield Claim(
        "dynamic-fix beats MiniSat's own if unsatisfiable",
        (cost[ORIGINAL] / cost[DYNAMIC_FIXED])[unsatisfiable],
    )
    yield Claim("learned clauses are longer without restarts", size["none"] / size[CHAMPION])


if __name__ == "__main__":
    answer(__file__, __doc__, POLICIES, claims)
