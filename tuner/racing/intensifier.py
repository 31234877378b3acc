"""The intensifier: it sets the terms of each race, and decides from the results who leads.

A policy wins its race partly by luck, and the best of many is the luckiest. If it were ever after judged by the
runs that it won with, truly better challengers would lose to that luck and the search would stall. So a new
incumbent's costs are marked up by the luck to be expected, and, as in irace (López-Ibáñez and others 2016) and
SMAC, it makes a new run during each race. Those runs chose nothing, so they wash the luck out. If they show that
it is worse than an earlier incumbent, that one leads again.

A policy's score is the logarithm of its cost over the baseline's: 0 for the baseline, and lower is better.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import stdev

from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.racing.constants import (
    LEAD_MARGIN,
    LUCK,
    MAX_NOISE_STRETCH,
    MIN_BLOCKS,
    MIN_NOISE_STRETCH,
    MIN_RACE_LENGTH,
    MIN_RUNS_FOR_NOISE,
    NOISE_MEMORY,
    NOISY,
    PAR_COVERAGE,
    RACE_GROWTH,
    REFRESH_SHARE,
    REFRESHED_RACES,
    START_BLOCK,
    UNSOUND_SCORE,
    USUAL_NOISE,
)
from tuner.racing.effects import LogCosts, as_log_costs
from tuner.racing.race import RaceResult, RaceTerms, expected_costs, runs_per_block
from tuner.support.seeds import derive


@dataclass
class Configuration:
    """A policy that leads, or once did."""

    policy: str
    values: dict[Pair, float] = field(default_factory=dict)  # its costs, marked up if it won a race with them
    costs: dict[Pair, float] = field(default_factory=dict)  # as they were measured
    refreshed: int = 0  # how many new runs it has been given


class Intensifier:
    def __init__(
        self,
        first: str,
        instances: Sequence[Instance],
        objective: Objective,
        typical_seconds: float,
        seed: int,
        known: Mapping[str, tuple[float, int]] | None = None,
        coverage: int = PAR_COVERAGE,
        screened: Mapping[str, LogCosts] | None = None,
    ) -> None:
        """`first` leads at the start, and `typical_seconds` is the length of one of its runs.

        `known` has scores from elsewhere, each with the runs that it rests on. Without it, `first` is the baseline.
        Under PAR, a race has at least `coverage` instances. `screened` has the runs of a screening.
        """
        known = known or {first: (0.0, 0)}
        self.incumbent = Configuration(first)
        self.scores = {policy: score for policy, (score, _) in known.items()}  # of every policy so far
        self.runs = {policy: runs for policy, (_, runs) in known.items()}  # that each score rests on
        # What `effects.py` learns from.
        self.log_costs = as_log_costs(known) | {
            policy: list(runs) for policy, runs in (screened or {}).items()
        }
        self._numbers = {instance: number for number, instance in enumerate(instances)}
        self._timeout_penalties: dict[str, float] = {}  # as in `RaceResult`
        self.noise = USUAL_NOISE
        self.pairs: list[Pair] = []  # those of the latest race
        self._incumbents = [self.incumbent]
        self._compared: set[Instance] = set()  # run by two policies or more
        self._solvable = set(instances[:1])  # one always stays, so that any two races have a pair in common
        self._source = self._hopeful(repetitions(instances, "race", seed))
        self.objective, self._typical_seconds, self._seed = objective, typical_seconds, seed
        self._coverage, self._noises_seen = min(len(instances), coverage), 0

    @property
    def score(self) -> float:
        return self.scores[self.incumbent.policy]

    @property
    def expected(self) -> dict[Instance, float]:
        """The incumbent's cost on each instance that it has met."""
        return expected_costs(self.incumbent.values, self.objective)

    @property
    def hopeless(self) -> set[Instance]:
        """Instances that two policies have tried and none has solved. The probe sees only part of a family."""
        return self._compared - self._solvable

    def terms(self, number: int, is_start: bool = False) -> RaceTerms:
        """Races get longer as the study goes on and the gaps narrow, and the more so where runs are noisy."""
        run_seconds = self._typical_seconds * math.exp(self.score - self.scores[self._incumbents[0].policy])
        block = max(runs_per_block(run_seconds), 2 if self.noise > NOISY else 1)
        stretch = min(max(self.noise / USUAL_NOISE, MIN_NOISE_STRETCH), MAX_NOISE_STRETCH)
        length = max(
            math.ceil((MIN_RACE_LENGTH + RACE_GROWTH * math.sqrt(number)) * stretch), MIN_BLOCKS * block
        )
        if not self.objective.is_geometric:
            length = max(length, self._coverage)
        self.pairs += islice(self._source, max(length - len(self.pairs), 0))
        return RaceTerms(
            incumbent=self.incumbent.policy,
            expected=self.expected,
            pairs=tuple(self.pairs),
            noise=self.noise,
            first_block=max(block, START_BLOCK) if is_start else block,
            objective=self.objective,
            seed=derive("order", self._seed, number),
            incumbent_costs=dict(self.incumbent.costs),
            baseline=self._incumbents[0].policy,
            refresh=self._refresh(math.ceil(REFRESH_SHARE * block)),
        )

    def settle(self, result: RaceResult) -> None:
        """The lead may have changed since the race began, so the challenger is compared with today's incumbent."""
        rival = next(each for each in self._incumbents if each.policy == result.incumbent)
        new = {pair: value for pair, value in result.incumbent_values.items() if pair not in rival.values}
        self._note_costs(rival.policy, new)
        self._note_costs(result.policy, result.values)
        self._add_runs(rival, result.incumbent_values)
        self._observe(result)
        self.scores[result.policy] = self.scores[rival.policy] + self._compare(result, rival)[0]
        self.runs[result.policy] = len(result.values)
        self._timeout_penalties[result.policy] = result.timeout_penalty
        if result.complete:
            self._challenge(result)
        self._restore_better_incumbent()

    def disqualify(self, policies: Collection[str]) -> None:
        """These gave wrong results, so none of them may lead."""
        for policy in self.scores.keys() & policies:
            self.scores[policy] = max(self.scores[policy], UNSOUND_SCORE)
        if self.incumbent.policy in policies:
            sound = (each for each in self._incumbents if each.policy not in policies)
            self.incumbent = min(sound, key=lambda each: self.scores[each.policy], default=self.incumbent)

    def penalised_scores(self) -> dict[str, float]:
        """For choosing finalists. Under PAR, a policy is charged for the timeouts that its race may have hidden."""
        return {
            policy: score + self._timeout_penalties.get(policy, 0) for policy, score in self.scores.items()
        }

    def ranking(self) -> list[str]:
        """The incumbent, then the rest by those scores, each marked up by its standard error."""
        scores = self.penalised_scores()

        def rank(policy: str) -> tuple[bool, float]:
            return policy != self.incumbent.policy, scores[policy] + self._error(policy)

        return sorted(self.scores, key=rank)

    def _refresh(self, count: int) -> list[Pair]:
        """New runs for the incumbent, on each instance in turn."""
        incumbent, pairs = self.incumbent, self.pairs
        end = min(incumbent.refreshed + count, REFRESHED_RACES * len(pairs))
        turns, incumbent.refreshed = range(incumbent.refreshed, end), max(end, incumbent.refreshed)
        return [
            Pair(pairs[turn % len(pairs)].instance, derive("refresh", self._seed, turn), 0) for turn in turns
        ]

    def _note_costs(self, policy: str, values: Mapping[Pair, float]) -> None:
        self.log_costs.setdefault(policy, []).extend(
            (self._numbers[pair.instance], round(math.log(value), 4)) for pair, value in values.items()
        )

    def _add_runs(self, configuration: Configuration, values: Mapping[Pair, float]) -> None:
        """Its score moves by as much as these runs move its costs on the instances that it had met."""
        before = expected_costs(configuration.values, self.objective)
        configuration.values = {**values, **configuration.values}
        configuration.costs.update(values)
        self.runs[configuration.policy] = len(configuration.values)
        if configuration is self._incumbents[0]:
            return  # all other scores are measured from this one's
        after = expected_costs(configuration.values, self.objective)
        self.scores[configuration.policy] += self.objective.log_ratio(
            [after[each] for each in before], list(before.values())
        )

    def _compare(self, result: RaceResult, rival: Configuration) -> tuple[float, float]:
        """The challenger's log cost over the rival's, and the standard error of that."""
        expected = expected_costs(rival.values, self.objective)
        common = [pair for pair in result.values if pair.instance in expected]
        own, other = [result.values[pair] for pair in common], [expected[pair.instance] for pair in common]
        if len(common) < 2:
            return self.objective.log_ratio(own, other) if common else 0.0, self.noise
        return self.objective.log_ratio(own, other), self.objective.standard_error(own, other)

    def _challenge(self, result: RaceResult) -> None:
        gap, error = self._compare(result, self.incumbent)
        self.scores[result.policy] = self.score + gap
        # Capped runs are repeated only while the challenger leads, so one that trailed may hide timeouts.
        trailed = self.objective.log_ratio(list(result.values.values()), result.expected) >= 0
        if gap < -LEAD_MARGIN * error and not trailed:
            luck = min(LUCK * min(error, self._error(result.policy)), -gap)
            self.scores[result.policy] += luck
            marked_up = {pair: value * math.exp(luck) for pair, value in result.values.items()}
            self.incumbent = Configuration(result.policy, marked_up, {**result.values, **result.ties})
            self._incumbents.append(self.incumbent)

    def _restore_better_incumbent(self) -> None:
        best = min(self._incumbents, key=lambda each: self.scores[each.policy] + self._error(each.policy))
        if self.scores[best.policy] + LEAD_MARGIN * self._error(best.policy) < self.score:
            self.incumbent = best

    def _error(self, policy: str) -> float:
        return self.noise / math.sqrt(max(self.runs[policy], 1))

    def _observe(self, result: RaceResult) -> None:
        """Learn from a race which instances can be solved, and how noisy runs are."""
        cutoff, ratios = self.objective.cutoff, []
        self._solvable |= {pair.instance for pair, value in result.incumbent_values.items() if value < cutoff}
        self._solvable |= result.solved_by_baseline
        for (pair, value), expected in zip(result.values.items(), result.expected, strict=True):
            self._compared.add(pair.instance)
            if min(value, expected) < cutoff:
                self._solvable.add(pair.instance)
            if max(value, expected) < cutoff and pair not in result.ties:
                ratios.append(math.log(value / expected))
        self.pairs = list(self._hopeful(self.pairs))
        if len(ratios) >= MIN_RUNS_FOR_NOISE:
            self._noises_seen += 1
            self.noise += (stdev(ratios) - self.noise) / min(self._noises_seen + 1, NOISE_MEMORY)

    def _hopeful(self, pairs: Iterable[Pair]) -> Iterator[Pair]:
        return (
            pair for pair in pairs if pair.instance in self._solvable or pair.instance not in self._compared
        )
