"""Van der Tak, Ramos and Heule 2011: table 1 and figures 4 to 6, in ticks, which charge for trail reuse."""

from collections.abc import Iterator

import pandas as pd

from studies.papers.claims import NO_DIFFERENCE, Claim
from studies.papers.experiment import answer

# The presets vivify, which MiniSat does not. Vivification waits for a restart, and that one then keeps no level.
MINISAT = "reduce=activity,vivify=0"
POLICIES = {
    name: f"{name}:{MINISAT}"
    for name in (
        *("luby-100", "luby-100-permuted", "luby-512"),
        *("luby-1", "luby-1-matching", "luby-1-permuted", "luby-1-star"),
        *("const-1", "const-1-permuted", "const-1-star"),
    )
}


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    cost, rate, kept = runs["cost"], runs["conflicts"] / runs["ticks"], runs["kept"] / runs["levels"]
    conflicts = runs["conflicts"].where(runs["solved"])
    yield Claim("Luby-512 needs more conflicts than Luby-1", conflicts["luby-512"] / conflicts["luby-1"])
    yield Claim("but has more conflicts a tick", rate["luby-512"] / rate["luby-1"])
    yield Claim(
        "the permuted trail keeps more levels than the matching one",
        kept["luby-1-permuted"] / kept["luby-1-matching"],
    )
    yield Claim("it keeps most of the levels", kept["luby-1-permuted"], (0.5, 1))
    for name in ("const-1", "luby-1"):
        yield Claim(f"it raises {name}'s conflicts a tick", rate[f"{name}-permuted"] / rate[name])
    yield Claim("but not luby-100's", rate["luby-100-permuted"] / rate["luby-100"], NO_DIFFERENCE)
    for name in ("const-1", "luby-1"):
        yield Claim(f"with decay 0.75 it speeds {name} up", cost[name] / cost[f"{name}-star"])
    yield Claim("luby-1 then beats MiniSat's luby-100", cost["luby-100"] / cost["luby-1-star"])


if __name__ == "__main__":
    answer(__file__, __doc__, POLICIES, claims)
