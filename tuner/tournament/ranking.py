"""Ranking the tuned entrants, and finding which of them the runs can tell apart.

Each two policies, the baseline among them, are compared on the same formulas and seeds. The 5% chance of an error is
divided among all these comparisons (Bonferroni), so the intervals and the orderings hold together. Overlapping
intervals over the baseline say little of two entrants, since both have the baseline's noise in them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import Results, speedup_over
from tuner.evaluation.objective import Objective
from tuner.tournament.result import Row


@dataclass(frozen=True)
class Tuned:
    policy: str
    trials: int
    seconds: float


def rank(
    tuned: Mapping[str, Tuned],
    baseline: str,
    results: Results,
    objective: Objective,
    homes: Mapping[str, str],
    look: int = 1,
) -> list[Row]:
    """The fastest first. Every policy has a run on each pair of `results`; `homes` gives each formula's family."""
    # An interval at the k-th look may err 1/k² as often as a plain one.
    strictness = look * math.sqrt(math.comb(len(tuned) + 1, 2))

    def compare(reference: str, name: str, on: Results = results) -> Evidence:
        evidence = speedup_over(on, reference, tuned[name].policy, objective, strictness)
        assert evidence
        return evidence

    gains = {name: compare(baseline, name) for name in tuned}
    order = sorted(tuned, key=lambda name: -gains[name].speedup)
    apart = {
        frozenset((faster, slower))
        for faster, slower in combinations(order, 2)
        if (compare(tuned[slower].policy, faster).speedup_low or 0) > 1
    }
    by_family: dict[str, Results] = {
        family: {pair: runs for pair, runs in results.items() if homes[pair.instance.digest] == family}
        for family in dict.fromkeys(homes.values())
    }
    return [
        Row(
            rank=place,
            name=name,
            policy=tuned[name].policy,
            speedup=gains[name].speedup,
            speedup_low=gains[name].speedup_low,
            speedup_high=gains[name].speedup_high,
            tied_with=[other for other in order if other != name and {name, other} not in apart],
            solved=gains[name].solved,
            runs=gains[name].pairs,
            trials=tuned[name].trials,
            basis=gains[name].basis,
            by_family={family: compare(baseline, name, on).speedup for family, on in by_family.items() if on},
        )
        for place, name in enumerate(order, start=1)
    ]
