"""A speed-up and its 95% interval, from paired runs.

Each formula counts once, however many seeds it has had, and so does each group of near twins. The interval is
Student's over these units, with a jackknife's standard error; for a geometric mean that is the paired t interval.
With too few units to speak for a family, it is over repetitions with new seeds instead. Two corrections follow.

A sample often lacks the rare large losses, which makes Student's interval claim too much. So it is stretched
towards the sample's longer tail, by Johnson's (1978) correction for skew. A tail of mere ties, such as
formulas that preprocessing solves, is no sign of losses: where nothing lost, the stretch takes at most half of
the plain lower bound's gain.

One very large gain raises the standard error more than the mean, and could so hide a gain that is plain on every
formula. But cutting gains down can only lower the true speed-up, so a lower bound for the clipped speed-up is one
for the real speed-up too. The largest gains are clipped in turn, and the highest bound is taken. Taking the best of
several raises the chance of a false gain from about 2.5% to 3%. Losses are never clipped.

A study that is extended tests again on the same formulas. So that these further looks add little to the chance of a
false gain, the k-th may err only 1/k² as often as the first (alpha spending; Lan and DeMets 1983). Gains are not
clipped then, since at such small error rates the best of several bounds errs several times too often.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from scipy.special import stdtrit

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.objective import Objective
from tuner.runs.run import Run

MIN_INSTANCES = 5  # with fewer, the spread between instances cannot be judged
MIN_UNITS = 3  # with fewer there is no interval
MIN_UNITS_CLIPPED = 6  # with fewer, a gain on every one comes by chance more often than 1 in 40
TIE = 0.05  # a loss of less than this share of the mean log gain is a tie
SECONDS_FLOOR = 1e-4
WIDEST = 50  # of the logarithm of a bound, which could otherwise overflow
TAIL = 0.025  # the chance that the truth lies below the interval, at the first look

Costs = tuple[float, float]  # the baseline's and the policy's; as logarithms for a geometric mean


@dataclass(frozen=True)
class Match:
    """Two policies' runs on one instance and seed."""

    baseline: Run
    policy: Run
    repetition: int
    group: str = ""  # shared by instances that count as one

    @property
    def unit(self) -> str:
        return self.group or self.baseline.digest


def estimate_speedup(matches: Sequence[Match], objective: Objective, look: float = 1) -> Evidence:
    speedup, low, high = _estimate(matches, objective.value, objective.is_geometric, look)
    cpu_speedup = _estimate(matches, _seconds, objective.is_geometric, look)[0]
    total, total_low, total_high = _estimate(matches, _seconds_in_total(matches), False, look)
    seconds = defaultdict[str, list[Costs]](list)
    for match, each in zip(matches, _costs(matches, _seconds, False), strict=True):
        seconds[match.baseline.digest].append(each)
    means = list(map(_mean, seconds.values()))
    return Evidence(
        policy=matches[0].policy.policy,
        speedup=speedup,
        speedup_low=low,
        speedup_high=high,
        cpu_speedup=cpu_speedup,
        total_speedup=total,
        total_speedup_low=total_low,
        total_speedup_high=total_high,
        total_seconds=sum(own for _, own in means),
        baseline_total_seconds=sum(baseline for baseline, _ in means),
        basis="instances" if len({match.unit for match in matches}) >= MIN_INSTANCES else "seeds",
        instances=len(seconds),
        pairs=len(matches),
        solved=sum(match.policy.solved for match in matches),
        baseline_solved=sum(match.baseline.solved for match in matches),
        mean_seconds=fmean(match.policy.whole_seconds for match in matches),
        baseline_mean_seconds=fmean(match.baseline.whole_seconds for match in matches),
        baseline_longest_seconds=max(
            (each.baseline.whole_seconds for each in matches if each.baseline.solved), default=None
        ),
    )


def _estimate(
    matches: Sequence[Match], value: Callable[[Run], float], geometric: bool, look: float
) -> tuple[float, float | None, float | None]:
    """The speed-up in these values, and its interval if there are enough runs for one."""
    costs = _costs(matches, value, geometric)
    units = _by_unit(matches, costs)
    estimate, speaks_for_family = _log_speedup(_mean(units), geometric), len(units) >= MIN_INSTANCES
    over_seeds = not speaks_for_family and len({match.repetition for match in matches}) >= MIN_UNITS
    samples = _by_repetition(matches, costs) if over_seeds else units
    if len(samples) < MIN_UNITS:
        return math.exp(estimate), None, None
    low, high = _interval(samples, geometric, look)
    if look == 1 and len(units) >= MIN_UNITS_CLIPPED:
        low = max(low, _clipped_lower_bound(units, geometric))
    return (
        math.exp(estimate),
        math.exp(max(min(low, estimate), -WIDEST)),
        math.exp(min(max(high, estimate), WIDEST)),
    )


def _seconds(run: Run) -> float:
    return run.whole_seconds + SECONDS_FLOOR


def _seconds_in_total(matches: Sequence[Match]) -> Callable[[Run], float]:
    """A run's seconds times the formulas in its unit, so that a unit's mean is its part of the total time."""
    units = {match.baseline.digest: match.unit for match in matches}
    sizes = Counter(units.values())
    return lambda run: _seconds(run) * sizes[units[run.digest]]


def _costs(matches: Sequence[Match], value: Callable[[Run], float], geometric: bool) -> list[Costs]:
    scale = math.log if geometric else float
    return [(scale(value(match.baseline)), scale(value(match.policy))) for match in matches]


def _mean(costs: Sequence[Costs]) -> Costs:
    return fmean(each[0] for each in costs), fmean(each[1] for each in costs)


def _log_speedup(costs: Costs, geometric: bool) -> float:
    return costs[0] - costs[1] if geometric else math.log(costs[0] / costs[1])


def _by_unit(matches: Sequence[Match], costs: Sequence[Costs]) -> list[Costs]:
    """The mean over each instance's seeds, and then over each unit's instances."""
    grouped: dict[str, dict[str, list[Costs]]] = defaultdict(lambda: defaultdict(list))
    for match, each in zip(matches, costs, strict=True):
        grouped[match.unit][match.baseline.digest].append(each)
    return [_mean(list(map(_mean, instances.values()))) for instances in grouped.values()]


def _by_repetition(matches: Sequence[Match], costs: Sequence[Costs]) -> list[Costs]:
    """The jackknife's pseudo-value for each repetition: its mean, had it met every instance."""
    own: dict[str, list[Costs]] = defaultdict(list)
    members = defaultdict(set)
    for match, each in zip(matches, costs, strict=True):
        own[match.baseline.digest].append(each)
        members[match.unit].add(match.baseline.digest)
    means, overall = {digest: _mean(each) for digest, each in own.items()}, _mean(_by_unit(matches, costs))
    values = {match.repetition: list(overall) for match in matches}
    for match, each in zip(matches, costs, strict=True):
        digest = match.baseline.digest
        weight = (len(values) - 1) / max(len(own[digest]) - 1, 1) / len(members) / len(members[match.unit])
        for side in (0, 1):
            values[match.repetition][side] += weight * (each[side] - means[digest][side])
    return [(baseline, policy) for baseline, policy in values.values()]


def _jackknife(samples: Sequence[Costs], geometric: bool) -> tuple[float, float, float]:
    """The log speed-up, its standard error, and the skew of the samples' influence on it."""
    count, mean = len(samples), _mean(samples)
    others = (
        ((count * mean[0] - one) / (count - 1), (count * mean[1] - other) / (count - 1))
        for one, other in samples
    )
    without_each = [_log_speedup(each, geometric) for each in others]
    centre = fmean(without_each)
    variance, third = (fmean((centre - each) ** power for each in without_each) for power in (2, 3))
    skew = third / variance**1.5 if variance > 1e-24 else 0.0
    return _log_speedup(mean, geometric), math.sqrt((count - 1) * variance), skew


def t_quantile(count: int, look: float) -> float:
    """The half-width of an interval from so many samples, in standard errors."""
    return float(stdtrit(count - 1, 1 - TAIL / look**2))


def _quantiles(count: int, skew: float, look: float) -> tuple[float, float]:
    """Standard errors below and above the estimate."""
    quantile = t_quantile(count, look)
    stretch = skew * (2 * quantile**2 + 1) / (6 * math.sqrt(count))
    return quantile - min(stretch, 0), quantile + max(stretch, 0)


def _interval(samples: Sequence[Costs], geometric: bool, look: float) -> tuple[float, float]:
    estimate, error, skew = _jackknife(samples, geometric)
    below, above = _quantiles(len(samples), skew, look)
    low, plain_low = estimate - below * error, estimate - t_quantile(len(samples), look) * error
    if (
        plain_low > 0
        and min(_log_speedup(each, geometric) for each in samples if geometric or min(each) > 0)
        > -TIE * estimate
    ):
        low = max(low, plain_low / 2)
    return low, estimate + above * error


def _clipped_lower_bound(units: Sequence[Costs], geometric: bool) -> float:
    """The best bound with gains clipped at one of the larger half, or at a few of those in a large test."""
    gains = sorted((_log_speedup(each, geometric) for each in units), reverse=True)[1 : (len(units) + 1) // 2]
    below, bounds = _quantiles(len(units), _jackknife(units, geometric)[2], 1)[0], [-math.inf]
    for most in (gain for gain in gains[:: len(gains) // 8 + 1] if gain > 0):
        clipped = [
            (min(one, other + most if geometric else other * math.exp(most)), other) for one, other in units
        ]
        estimate, error, _ = _jackknife(clipped, geometric)
        bounds.append(estimate - below * error)
    return max(bounds)
