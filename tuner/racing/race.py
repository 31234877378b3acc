"""One race: a challenger runs on the training instances until it falls behind the incumbent.

This is SMAC's intensification with ParamILS's adaptive capping (Hutter, Hoos, Leyton-Brown and Stützle 2009).
The challenger runs in blocks that double, and after each its costs are compared with what the incumbent is
expected to cost on the same instances. It is dropped once it trails by more than noise explains. Each run is
capped at a small multiple of the incumbent's cost, so a bad policy costs little.

A cap hides how bad a run really is, and under PAR a few timeouts decide everything. So before a challenger may
win, its capped runs are repeated with higher caps, until they end, reach the cutoff, or have lost it the race.

Many changes leave the search on an instance exactly as it was. Such a run says nothing new, and repeats the
incumbent's luck on that seed, so it counts as a tie with the incumbent's expected cost.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair
from tuner.families.instance import Instance
from tuner.racing.constants import (
    CAP_DEVIATIONS,
    CAP_GROWTH,
    MAX_FIRST_BLOCK,
    MAX_TIES,
    MIN_BLOCK_SECONDS,
    MIN_LOG_CAP,
    ORDER_BLUR,
    PATIENCE,
)
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner


@dataclass(frozen=True)
class RaceTerms:
    """Fixed when the race starts, so that it does not matter when its runs end."""

    incumbent: str
    expected: Mapping[Instance, float]  # the incumbent's cost, where it has run
    pairs: Sequence[Pair]  # all that the challenger must meet to win
    noise: float  # the standard deviation of one run's log cost
    first_block: int
    objective: Objective
    seed: int
    incumbent_costs: Mapping[Pair, float] = field(default_factory=dict)  # of its own runs, to tell ties by
    baseline: str | None = None  # it tries the new instances that the incumbent fails on
    refresh: Sequence[Pair] = ()  # further runs for the incumbent to make meanwhile
    allowance: float = 0.0  # the log cost by which the challenger may trail in the end, and yet be accepted
    patience: float = PATIENCE  # standard errors by which it may trail on the way
    phase: str = "race"


@dataclass(frozen=True)
class RaceResult:
    policy: str
    values: Mapping[Pair, float]  # the challenger's costs, with the incumbent's expected one for each tie
    ties: Mapping[Pair, float]  # the true costs of those runs
    expected: Sequence[float]  # the incumbent's on the same instances, in the same order
    complete: bool  # whether the challenger met every pair
    incumbent: str
    incumbent_values: Mapping[Pair, float]  # from the runs that it made for this race
    solved_by_baseline: set[Instance]  # of the new instances that the incumbent failed on
    # Under PAR: how much its log cost would rise if its capped runs, and one on the pairs that it never met, timed out.
    timeout_penalty: float = 0.0


Race = Generator[list[Request], list[Run], RaceResult]


class OutOfTimeError(Exception):
    """Thrown into a race, to end it with the blocks that are finished. It comes out again if none has begun."""


def race(policy: str, terms: RaceTerms) -> Race:
    """Yields the runs that it needs next, and is sent their results."""
    objective = terms.objective

    def for_incumbent(pairs: Iterable[Pair]) -> list[Request]:
        return [pair.request(terms.incumbent, objective.cutoff, terms.phase) for pair in pairs]

    def ties() -> dict[Pair, float]:
        return {
            pair: cost
            for pair, run in runs.items()
            if run.solved and (cost := objective.value(run)) == terms.incumbent_costs.get(pair)
        }

    def values(overshoot: float = math.exp(terms.noise / 2)) -> dict[Pair, float]:
        costs = {pair: objective.value(run, overshoot) for pair, run in runs.items()}
        return costs | {pair: expected[pair.instance] for pair in ties()}

    def gap() -> float:
        return objective.log_ratio(list(values().values()), [expected[pair.instance] for pair in runs])

    lacking = [pair for pair in terms.pairs if pair.instance not in terms.expected]
    own = dict(zip(lacking, map(objective.value, (yield for_incumbent(lacking))), strict=True))
    # Challengers resemble the incumbent, so their failing too would not show an instance to be hopeless.
    failed = [pair for pair in lacking if own[pair] >= objective.cutoff]
    made = yield [
        pair.request(terms.baseline, objective.cutoff, terms.phase)
        for pair in failed
        if terms.baseline is not None
    ]
    solved = {pair.instance for pair, run in zip(failed, made, strict=False) if run.solved}
    expected = {**terms.expected, **expected_costs(own, objective)}
    order, refresh = _running_order(terms, expected), terms.refresh
    middling = median(expected[pair.instance] for pair in order)
    runs: dict[Pair, Run] = {}
    try:
        while len(runs) < len(order):
            block = order[len(runs) : max(terms.first_block, 2 * len(runs))]
            caps = (cap_for(expected[pair.instance], terms.noise, objective) for pair in block)
            made = yield [
                *(pair.request(policy, next(caps), terms.phase) for pair in block),
                *for_incumbent(refresh),
            ]
            runs.update(zip(block, made, strict=False))
            own.update(zip(refresh, map(objective.value, made[len(block) :]), strict=True))
            refresh = ()
            error = terms.noise * (len(runs) ** -0.5 - len(order) ** -0.5)
            if gap() > terms.allowance + terms.patience * error:
                break
            # A change may act only in longer runs, so ties on the cheaper instances alone prove nothing.
            if (
                len(ties()) == len(runs) >= MAX_TIES
                and max(expected[pair.instance] for pair in runs) >= middling
            ):
                break
        complete = len(runs) == len(order)
        while (
            complete
            and gap() < terms.allowance
            and (capped := [pair for pair in runs if objective.is_censored(runs[pair])])
        ):
            higher = (min(CAP_GROWTH * runs[pair].cap, objective.cutoff) for pair in capped)
            made = yield [pair.request(policy, next(higher), terms.phase) for pair in capped]
            runs.update(zip(capped, made, strict=True))
    except OutOfTimeError:
        complete = False
    timeout_penalty = 0.0
    if runs and not objective.is_geometric:
        unmet = 0 if len(runs) == len(order) else objective.timeout / len(order)
        timeout_penalty = objective.log_ratio(
            [each + unmet for each in values(math.inf).values()], list(values().values())
        )
    return RaceResult(
        policy,
        values(),
        ties(),
        [expected[pair.instance] for pair in runs],
        complete,
        terms.incumbent,
        own,
        solved,
        timeout_penalty,
    )


def run_alone(steps: Race, runner: Runner, late: Callable[[], bool]) -> RaceResult | None:
    """Run one race with no other beside it. None if time ran out first."""
    try:
        requests = next(steps)
        while len(runs := [run for [run] in runner.stream(([each] for each in requests), late)]) == len(
            requests
        ):
            requests = steps.send(runs)
    except StopIteration as end:
        result: RaceResult = end.value
        return result
    return None


def expected_costs(values: Mapping[Pair, float], objective: Objective) -> dict[Instance, float]:
    """By instance. One seed's luck does not carry over to another policy, so seeds are averaged."""
    grouped = defaultdict(list)
    for pair, value in values.items():
        grouped[pair.instance].append(value)
    return {instance: objective.mean(group) for instance, group in grouped.items()}


def runs_per_block(run_seconds: float) -> int:
    """One, unless the workers would end such runs faster than trials can be proposed."""
    return min(max(math.ceil(MIN_BLOCK_SECONDS / run_seconds), 1), MAX_FIRST_BLOCK)


def cap_for(expected: float, noise: float, objective: Objective) -> float:
    return min(objective.cutoff, expected * math.exp(max(MIN_LOG_CAP, CAP_DEVIATIONS * noise)))


def _running_order(terms: RaceTerms, expected: Mapping[Instance, float]) -> list[Pair]:
    """Another order for each race. Cheap instances tend to come first, so that losers cost little."""
    source = random.Random(terms.seed)
    return sorted(
        terms.pairs, key=lambda pair: math.log(expected[pair.instance]) + source.gauss(0, ORDER_BLUR)
    )
