"""The runs that a selector learns from. However soon time ends, the families have had like shares of it."""

import json
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from solver.search import TICKS_PER_SECOND, UNLIMITED
from tuner.families.instance import Instance
from tuner.racing.pairs import Pair, laps
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.seeds import derive
from tuner.selector.model import BASELINE
from tuner.selector.training.data import COST_COLUMNS
from tuner.selector.training.target import in_legs, probing

Stream = Callable[
    [Iterable[Sequence[Request]]], Iterator[list[Run]]
]  # as `Runner.stream`, until its time is up

MAX_LAPS = 6
LEAST_CHARGE = 0.04  # seconds that any case is reckoned at, so that a trivial family cannot take all turns
CAP_FACTOR, TYPICAL_OF = 3, 5
FORKED_LEGS = (2, 3, 4)
STRAY_ONE_IN = 3  # so many trunks follow a policy that the model did not choose: mistakes must be seen too


@dataclass(frozen=True)
class Case:
    """An instance and a seed on which policies are compared."""

    family: str
    pair: Pair
    baseline: Run
    cap: float

    @property
    def name(self) -> str:
        return f"{self.pair.instance.digest}/{self.pair.lap}"

    def row(self, policy: str, run: Run, *, suffix: str = "", since: float = 0) -> tuple[Any, ...]:
        return self.family, run.digest, self.name + suffix, policy, max(run.cost - since, 0), run.solved


def scout(
    stream: Stream,
    families: Mapping[str, Sequence[Instance]],
    tuned: Mapping[str, str],
    cutoff: float,
    seed: int,
) -> list[Case]:
    """Cases that the baseline or the family's own policy solves, in an order that is fair to the families."""
    least, turns = LEAST_CHARGE * TICKS_PER_SECOND, []
    costs: defaultdict[str, list[float]] = defaultdict(list)

    def groups() -> Iterator[list[Request]]:
        pairs = {
            family: islice(laps(instances, "train", seed), MAX_LAPS * len(instances))
            for family, instances in families.items()
        }
        issued = dict.fromkeys(families, 0)
        while pairs:
            family = min(pairs, key=lambda f: issued[f] * (least + statistics.fmean(costs[f] or [cutoff])))
            if (pair := next(pairs[family], None)) is None:
                del pairs[family]
                continue
            issued[family] += 1
            turns.append((family, pair))
            yield [pair.request(policy, cutoff, "scout") for policy in (str(BASELINE), tuned[family])]

    found, spent = [], dict.fromkeys(families, 0.0)
    for turn, (baseline, own) in enumerate(stream(groups())):
        family, pair = turns[turn]
        costs[family].append(baseline.cost)
        if baseline.solved or own.solved:
            dearest = max(baseline.cost, own.cost, statistics.median(costs[family][:TYPICAL_OF]))
            found.append((spent[family], Case(family, pair, baseline, min(CAP_FACTOR * dearest, cutoff))))
            spent[family] += least + dearest
    return [case for _, case in sorted(found, key=lambda item: item[0])]


def run_policies(stream: Stream, cases: Sequence[Case], policies: Iterable[str], phase: str) -> pd.DataFrame:
    """Every policy on as many of the cases as time allows."""
    others = [policy for policy in policies if policy != str(BASELINE)]
    groups = ([case.pair.request(policy, case.cap, phase) for policy in others] for case in cases)
    rows = [
        case.row(run.policy, run)
        for runs, case in zip(stream(groups), cases, strict=False)
        for run in (case.baseline, *runs)
    ]
    return pd.DataFrame(rows, columns=COST_COLUMNS)


def run_probes(runner: Runner, instances: Iterable[Instance], policy: str) -> dict[str, Run]:
    """By digest. A probe is short, so these are never cut off."""
    groups = ([Request(probing(policy), instance, 0, UNLIMITED, "probe")] for instance in instances)
    return {run.digest: run for [run] in runner.stream(groups)}


def features_of(probes: Mapping[str, Run]) -> pd.DataFrame:
    found = {digest: json.loads(run.detail)["features"] for digest, run in probes.items()}
    return pd.DataFrame.from_dict(found, orient="index")


def run_trunks(
    stream: Stream, cases: Sequence[Case], portfolio: Sequence[str], chosen: Mapping[str, str]
) -> list[tuple[Case, str, Run]]:
    """Watched runs that switch after the probe and then stay: each with its case and the policy it stayed with."""

    def second(case: Case) -> str:
        stray, which = divmod(derive("trunk", case.name), len(portfolio))
        return chosen[case.pair.instance.digest] if stray % STRAY_ONE_IN else portfolio[which]

    groups = (
        [case.pair.request(in_legs([portfolio[0], second(case)], watched=True), case.cap, "trunk")]
        for case in cases
    )
    streamed = zip(stream(groups), cases, strict=False)
    return [(case, second(case), run) for [run], case in streamed]


def run_forks(
    stream: Stream, trunks: Sequence[tuple[Case, str, Run]], portfolio: Sequence[str], features: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From each checkpoint of each trunk, the rest of the run under every other policy. See `TrainingData`."""
    forks = [
        (case, current, trunk, leg, stop)
        for case, current, trunk in trunks
        for leg, stop in enumerate(json.loads(trunk.detail), start=1)
        if leg in FORKED_LEGS and stop["ticks"] < case.cap / 2
    ]
    groups = (
        [
            case.pair.request(in_legs([portfolio[0], *[current] * (leg - 1), policy]), case.cap, "fork")
            for policy in portfolio
            if policy != current
        ]
        for case, current, _, leg, _ in forks
    )
    rows, stops = [], {}
    for runs, (case, current, trunk, leg, stop) in zip(stream(groups), forks, strict=False):
        policies = [current, *(policy for policy in portfolio if policy != current)]
        for policy, run in zip(policies, (trunk, *runs), strict=True):
            rows.append(case.row(policy, run, suffix=f"@{leg}", since=stop["ticks"]))
        known = features.loc[trunk.digest].to_dict()
        stops[f"{case.name}@{leg}"] = known | stop["reading"] | {"current": current}
    columns = [*features.columns, "current"]
    return pd.DataFrame(rows, columns=COST_COLUMNS), pd.DataFrame(list(stops.values()), list(stops), columns)
