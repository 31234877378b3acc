"""Biere's talk on PicoSAT: his standard features taken away one at a time, and those that he credits to MiniSat."""

from collections.abc import Iterator

import pandas as pd

from studies.papers.claims import NO_DIFFERENCE, Claim
from studies.papers.experiment import answer

ALWAYS_FALSE = "phase=false,initial_phase=false"
POLICIES = {
    "base": "biere-base:preprocess=off",
    "norandom": "biere-norandom:preprocess=off",
    "norestart": "biere-norestart:preprocess=off",
    "false": f"biere-base:preprocess=off,{ALWAYS_FALSE}",
    "false, norestart": f"biere-norestart:preprocess=off,{ALWAYS_FALSE}",
    "noreduce": "biere-base:preprocess=off,reduce=none",
    "preprocessed": "biere-base",
}


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    cost, whole = runs["cost"], runs["cost"] + runs["preparation"]
    gain = cost["norestart"] / cost["base"]
    yield Claim("restarts help", gain)
    yield Claim("they help more with saved phases", gain / (cost["false, norestart"] / cost["false"]))
    yield Claim("saved phases beat always false", cost["false"] / cost["base"])
    yield Claim("random decisions make no difference", cost["norandom"] / cost["base"], NO_DIFFERENCE)
    yield Claim("reducing the learned clauses helps", cost["noreduce"] / cost["base"])
    yield Claim("preprocessing shortens the search", cost["base"] / cost["preprocessed"])
    yield Claim("preprocessing helps, with its cost counted", whole["base"] / whole["preprocessed"])


if __name__ == "__main__":
    answer(__file__, __doc__, POLICIES, claims)
