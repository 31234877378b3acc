"""A race among a few given policies, in which they meet on the same formulas and seeds.

The leader runs first on each pair of formula and seed, and a challenger is then stopped at a few times that cost. The
next challenger is the one with the best chance to overtake the leader, for the runs that it has had. So a short race
follows up its first good signs, and a long one ends when no challenger has a chance left and the leader has met
every formula. A new leader's capped runs are repeated under a higher cap, so that no timeout stays hidden behind one.

Where the leader fails on a new formula, the baseline tries it. Formulas that neither solves are dropped, and take at
most about a quarter of the time; or half, until anything is solved.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from statistics import fmean, geometric_mean

from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.runs.feeding import feed
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.search.constants import (
    CAP_GROWTH,
    ENOUGH_FORMULAS,
    GIVE_UP_AFTER,
    LEAST_CHANCE,
    LONG_RUNS,
    MOST_ROUNDS,
    REFITS,
    WORTHWHILE_GAIN,
)
from tuner.search.standings import Origin, standings_of
from tuner.support.clock import Clock


@dataclass(frozen=True, kw_only=True)
class Field:
    """Who races, and on what."""

    policies: Sequence[str]  # the baseline first
    instances: Sequence[Instance]  # in the order in which they are taken up
    objective: Objective
    seed: int
    origins: Mapping[str, Origin] = field(default_factory=dict)  # of the policies that were tuned
    margin: float = WORTHWHILE_GAIN  # a challenger runs while it may beat the leader by this much
    tuned_on: Collection[str] = ()  # the digests of the formulas on which those policies may not run


@dataclass(frozen=True)
class _Duel:
    """Two policies that are to have runs on the same pairs."""

    leader: str
    challenger: str
    rounds: int = 1  # over the formulas
    only: Collection[str] | None = None  # the digests of the formulas, if not all


def race_pairs(instances: Sequence[Instance], seed: int) -> Iterator[Pair]:
    """A study's races all use the same seeds, so that each builds on the runs of those before it."""
    return repetitions(instances, "race", seed)


class Race:
    def __init__(self, field: Field, runner: Runner, clock: Clock, earlier: Iterable[Run] = ()) -> None:
        self._field, self._runner, self._clock = field, runner, clock
        self._source, self._pairs = race_pairs(field.instances, field.seed), list[Pair]()
        self._runs = defaultdict[tuple[str, int], dict[str, Run]](dict)  # by digest and seed, then by policy
        self._under_way = defaultdict[tuple[str, int], set[str]](set)
        self._cheapest: dict[str, float] = {}  # by digest; infinite for a formula that was only tried
        self._asked = Counter[str]()
        self._told = self._fitted = 0
        self._wasted = defaultdict[str, float](float)  # the cost of this race's runs on each unsolved formula
        self._mean_cost = 0.0  # of the solved formulas' cheapest runs
        for run in earlier:
            self._add(run)
        self._fit()

    @property
    def runs(self) -> list[Run]:
        return [run for runs in self._runs.values() for run in runs.values()]

    def run(self, phase: str, deadline: float, most_runs: float, batch: int | None) -> None:
        target, workers = self._runner.target, self._runner.workers.count
        self._most_runs = most_runs
        self._capacity = (deadline - self._clock.now()) * workers * target.per_second
        feed(self._runner, lambda: self._ask(phase), self._tell, self._clock, deadline, batch)
        self._fit()

    def _ask(self, phase: str) -> Request | None:
        if self._asked.total() >= self._most_runs:
            return None
        opening_cap = self._opening_cap()
        for duel in self._duels():
            if found := self._next_run(duel, opening_cap):
                policy, pair, cap = found
                self._asked[policy] += 1
                self._under_way[_key(pair)].add(policy)
                # Rounded, so that the last bits of the algebra do not decide whether a stored run answers.
                return pair.request(policy, min(float(f"{cap:.3g}"), self._field.objective.cutoff), phase)
        return None

    def _duels(self) -> Iterator[_Duel]:
        """The most useful first: new formulas come before new seeds.

        Even a clear leader meets every formula once, since it may fail on a few. Even a clear loser meets some of the
        longer ones, since it may have lost only on trivial ones.
        """
        sound = [each for each in self._field.policies if each not in self._runner.table.unsound]
        leader, *others = ranked = self.standings.ranked(sound)
        chances = {each: self.standings.chance_of_gain(each, leader, self._field.margin) for each in others}
        challengers = [each for each in others if chances[each] > LEAST_CHANCE]
        challengers.sort(key=lambda each: -chances[each] / (1 + self._asked[each]))
        starts = [each for each in ranked if each not in self._field.origins]
        long = [digest for digest, cost in self._cheapest.items() if self._mean_cost / 2 <= cost < math.inf]
        yield from (_Duel(leader, each, only=long[:LONG_RUNS]) for each in others if each not in challengers)
        yield from (_Duel(leader, each) for each in challengers or others[:1])
        yield _Duel(starts[0], starts[:2][-1])
        yield from (_Duel(leader, each, rounds=MOST_ROUNDS) for each in challengers)

    def _next_run(self, duel: _Duel, opening_cap: float) -> tuple[str, Pair, float] | None:
        """On the first pair on which one of the two lacks a run."""
        field, leader, challenger = self._field, duel.leader, duel.challenger
        barred = field.tuned_on if leader in field.origins or challenger in field.origins else ()
        may_try_new = self._allowance > 0
        for pair in takewhile(lambda each: each.repetition < duel.rounds, self._all_pairs()):
            digest, runs = pair.instance.digest, self._runs[key := _key(pair)]
            if all(each in runs and runs[each].solved for each in (leader, challenger)):
                continue
            busy = self._under_way[key]
            is_solvable = self._cheapest.get(digest, math.inf) < math.inf
            is_wanted = digest not in barred and (duel.only is None or digest in duel.only)
            if not is_wanted or (pair.repetition and not is_solvable):
                continue
            if costs := [run.cost + field.objective.floor for run in runs.values() if run.solved]:
                cap = CAP_GROWTH / 2 * (geometric_mean(costs) + self._mean_cost)
                caps = {challenger: cap, leader: max(CAP_GROWTH * cap, opening_cap)}
                wanted = [each for each in (leader, challenger) if each not in busy]
            elif busy or not (is_solvable or may_try_new):
                continue
            else:
                caps = dict.fromkeys((leader, field.policies[0], challenger), opening_cap)
                attempts = sum(not self._is_lacking(run, opening_cap) for run in runs.values())
                wanted = list(caps) if attempts < 2 else [field.policies[0]]
            for policy in wanted:
                if self._is_lacking(runs.get(policy), caps[policy]):
                    return policy, pair, caps[policy]
        return None

    def _all_pairs(self) -> Iterator[Pair]:
        """Those that have been taken up, and one more round."""
        yield from self._pairs
        last = self._pairs[-len(self._field.instances) :]
        if not last or any(self._runs[_key(pair)] or self._under_way[_key(pair)] for pair in last):
            self._pairs += (fresh := [next(self._source) for _ in self._field.instances])
            yield from fresh

    def _is_lacking(self, run: Run | None, cap: float) -> bool:
        """Whether there is no run, or only one that was stopped far below this cap."""
        objective = self._field.objective
        return run is None or (objective.is_censored(run) and 2 * run.cap < min(cap, 2 * objective.cutoff))

    def _opening_cap(self) -> float:
        """For the first run on a pair.

        Once something is solved, it is a third of what unsolvable formulas may still take, or well above the longest
        of the others. Before that it is short, to find the easy ones. Where nearly all formulas need more, they get it.
        """
        costs = sorted(self._cheapest.values())
        is_known = len(costs) >= min(GIVE_UP_AFTER, len(self._field.instances))
        easy = costs[len(costs) // 4] if is_known else 0
        longest = max((each for each in costs if each < math.inf), default=0)
        generous = max(self._allowance / 3, CAP_GROWTH * longest) if longest else 0
        wanted = max(self._capacity / (2 * ENOUGH_FORMULAS), generous, CAP_GROWTH * easy)
        return min(wanted, self._field.objective.cutoff)

    @property
    def _allowance(self) -> float:
        """What unsolvable formulas may still take."""
        return self._capacity / (4 if self._mean_cost else 2) - sum(self._wasted.values())

    def _tell(self, run: Run) -> None:
        self._add(run)
        self._wasted[run.digest] += run.cost
        if self._cheapest[run.digest] < math.inf:
            del self._wasted[run.digest]
        self._told += 1
        if self._told - self._fitted >= self._told / (4 * REFITS):
            self._fit()

    def _add(self, run: Run) -> None:
        self._under_way[run.digest, run.seed].discard(run.policy)
        self._runs[run.digest, run.seed][run.policy] = run
        cost = run.cost if run.solved else math.inf
        self._cheapest[run.digest] = min(self._cheapest.get(run.digest, math.inf), cost)
        if run.solved:
            self._mean_cost = fmean(each for each in self._cheapest.values() if each < math.inf)

    def _fit(self) -> None:
        field, self._fitted = self._field, self._told
        sound_runs = [run for run in self.runs if run.policy not in self._runner.table.unsound]
        self.standings = standings_of(field.policies, sound_runs, field.objective, field.origins)


def _key(pair: Pair) -> tuple[str, int]:
    return pair.instance.digest, pair.seed
