"""Huang 2007, table 1: seven restart policies under TINISAT's heuristic, with no clause ever deleted."""

from collections.abc import Iterator

import pandas as pd

from studies.papers.claims import Claim, best, best_by_family
from studies.papers.experiment import answer

POLICIES = {letter: f"huang-{letter.lower()}:preprocess=off" for letter in "NMZBGSL"}


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    none, restarting = runs["cost"]["N"], runs["cost"].drop(columns="N")
    for letter in restarting:
        yield Claim(f"{letter} beats no restarts", none / restarting[letter])
    yield Claim("L beats the best of the other five", best(restarting.drop(columns="L")) / restarting["L"])
    yield Claim("a family's own best beats the best overall", best(restarting) / best_by_family(restarting))


if __name__ == "__main__":
    answer(__file__, __doc__, POLICIES, claims)
