"""The runs that a selector learns from.

A baseline pass first finds cases (an instance and a seed) that can be solved, and sets each one's cap. Then
policies, and later schedules of turns, are run on those cases. The families alternate, so that each has had its
share of the time whenever it runs out. That share grows with the square root of a family's run times: with equal
shares, a slow family would have too few cases to prove anything, and with equal cases it would take all the time.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import pandas as pd

from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.runs.run import Request, Run
from tuner.runs.runner import Stream
from tuner.selector.training.data import COST_COLUMNS, TRIAL_COLUMNS, Trial
from tuner.selector.training.target import in_turns
from tuner.targets.target import Target

MAX_REPETITIONS = 6
LEAST_CHARGE = 0.04  # seconds added to each case's cost, or a trivial family would get all the time
CAP_FACTOR = 3  # a case's cap over the cost of its first runs, or over the family's typical cost
TYPICAL_OF = 5  # that typical cost is the median of the family's first so many baseline runs


@dataclass(frozen=True)
class Case:
    """An instance, which may be a sub-problem, and a seed on which policies are compared."""

    family: str
    pair: Pair
    baseline: Run
    cap: float
    floor: float  # the target's

    @property
    def formula(self) -> str:
        """The digest of the whole formula."""
        return self.pair.instance.whole.digest

    @property
    def name(self) -> str:
        return f"{self.pair.instance.digest}/{self.pair.repetition}"

    def row(self, run: Run) -> tuple[Any, ...]:
        cost = run.cost if run.solved else run.cap  # a crash counts as reaching the cap
        return (self.family, self.formula, self.name, run.policy, cost + self.floor, run.solved)

    def par2(self, run: Run) -> float:
        return (run.cost if run.solved else 2 * self.cap) + self.floor


def pairs_of(instances: Sequence[Instance], known: Mapping[str, Sequence[int]], seed: int) -> Iterator[Pair]:
    """Round and round the instances. Where a study has run one, its `known` seeds come first."""
    for pair in islice(repetitions(instances, "train", seed), MAX_REPETITIONS * len(instances)):
        seeds = known.get(pair.instance.digest, ())
        yield replace(pair, seed=seeds[pair.repetition]) if pair.repetition < len(seeds) else pair


def baseline_pass(
    stream: Stream,
    families: Mapping[str, Iterable[Pair]],
    tuned: Mapping[str, str],
    target: Target,
    cutoff: float,
) -> list[Case]:
    """Cases that the baseline or the family's own policy solves, in an order that is fair to the families."""
    least, default, turns = LEAST_CHARGE * target.per_second, target.policy("default"), []
    costs: defaultdict[str, list[float]] = defaultdict(list)

    def groups() -> Iterator[list[Request]]:
        pairs = {family: iter(each) for family, each in families.items()}
        issued = dict.fromkeys(families, 0)
        while pairs:
            family = min(
                pairs, key=lambda f: issued[f] * math.sqrt(least + statistics.fmean(costs[f] or [cutoff]))
            )
            if (pair := next(pairs[family], None)) is None:
                del pairs[family]
                continue
            issued[family] += 1
            turns.append((family, pair))
            yield [pair.request(policy, cutoff, "baseline") for policy in (default, tuned[family])]

    found, spent = [], dict.fromkeys(families, 0.0)
    for turn, (baseline, own) in enumerate(stream(groups())):
        family, pair = turns[turn]
        costs[family].append(baseline.cost)
        if baseline.solved or own.solved:
            highest = max(baseline.cost, own.cost, statistics.median(costs[family][:TYPICAL_OF]))
            cap = min(CAP_FACTOR * max(highest, target.floor), cutoff)
            found.append((spent[family], Case(family, pair, baseline, cap, target.floor)))
            spent[family] += math.sqrt(least + highest)
    return [case for _, case in sorted(found, key=lambda item: item[0])]


def run_policies(stream: Stream, cases: Sequence[Case], policies: Sequence[str], phase: str) -> pd.DataFrame:
    """Every policy on as many of the cases as time allows."""
    groups = (
        [case.pair.request(policy, case.cap, phase) for policy in policies if policy != case.baseline.policy]
        for case in cases
    )
    rows = [
        case.row(run)
        for runs, case in zip(stream(groups), cases, strict=False)
        for run in (case.baseline, *runs)
    ]
    return pd.DataFrame(rows, columns=COST_COLUMNS)


def run_schedules(stream: Stream, cases: Sequence[Case], trials: Iterable[Trial]) -> pd.DataFrame:
    """As many of the trials as time allows, in the order of the cases. Each main policy has run there before."""
    by_case: defaultdict[str, list[Trial]] = defaultdict(list)
    for trial in trials:
        by_case[trial.case].append(trial)
    ordered = [(case, trial) for case in cases for trial in by_case[case.name]]
    groups = (
        [
            case.pair.request(policy, case.cap, "turns")
            for policy in (trial.main, in_turns(trial.main, trial.specialists))
        ]
        for case, trial in ordered
    )
    rows = [
        (trial.owner, case.family, case.formula, trial.main, math.log(case.par2(alone) / case.par2(shared)))
        for (alone, shared), (case, trial) in zip(stream(groups), ordered, strict=False)
    ]
    return pd.DataFrame(rows, columns=TRIAL_COLUMNS).astype({"gain": float})
