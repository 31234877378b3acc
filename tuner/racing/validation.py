"""Ranking the finalists afresh.

The leader of the search owes part of its lead to luck, so the best few policies meet again on new seeds, as in
the second stage of an F-Race (Birattari and others 2002). All run on the same pairs, and after each block those
that trail the best by a clear margin are dropped. The ranking that they came with counts as a few pairs. The
same routine takes finalists from sub-problems to larger ones and on to whole formulas, where a lead that does
not hold is outweighed by the new runs.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair
from tuner.racing.constants import (
    ELIMINATION_ERRORS,
    PAR_COVERAGE,
    PRIOR_PAIRS,
    VALIDATION_BLOCK,
    VALIDATION_CAP_FACTOR,
)
from tuner.racing.race import cap_for
from tuner.runs.run import Run
from tuner.runs.runner import Runner


@dataclass(frozen=True)
class Ranking:
    scores: dict[str, float]  # log costs relative to the best, which comes first
    measured: dict[str, float]  # the same from the new runs alone; empty if there were none
    runs: dict[str, int]  # how many those were


class Validation:
    def __init__(
        self,
        prior: Mapping[str, float],
        objective: Objective,
        runner: Runner,
        *,
        expected: Mapping[str, float],
        noise: float,
        prior_pairs: float = PRIOR_PAIRS,
        block: int = VALIDATION_BLOCK,
        to_beat: str | None = None,
    ) -> None:
        """`prior` has the finalists and their scores so far. Runs are capped by the `expected` costs, by digest.

        The winner is to be compared with the finalist `to_beat`, so no cap may distort that one's costs either.
        """
        self._prior, self._objective, self._runner = prior, objective, runner
        self._expected, self._noise, self._prior_pairs = expected, noise, prior_pairs
        self._block, self._overshoot = block, math.exp(noise / 2)
        self._pairs: list[Pair] = []
        self._runs: dict[str, list[Run]] = {policy: [] for policy in prior}  # in the order of the pairs
        self._alive, self._to_beat = list(prior), to_beat

    def run(self, pairs: Iterator[Pair], instances: int, late: Callable[[], bool]) -> Ranking:
        """`instances` is how many the pairs go round."""
        first_elimination = 2 if self._objective.is_geometric else max(min(instances, PAR_COVERAGE), 2)
        while len(self._alive) > 1 and (block := list(islice(pairs, self._block_size()))):
            wanted = len(self._pairs) + len(block := self._hopeful(block))
            self._run_block(block, late)
            self._drop_unsound()
            self._uncap(late)
            if len(self._pairs) < wanted:
                break  # time ran out
            if len(self._pairs) >= first_elimination:
                best = self._leader()
                self._alive = [policy for policy in self._alive if not self._clearly_worse(policy, best)]
        # Under PAR, a run that there was no time to repeat counts as a timeout.
        if not self._objective.is_geometric:
            self._overshoot = math.inf
        best = self._leader()
        ranked = sorted(self._runs, key=lambda policy: (policy not in self._alive, self._score(policy, best)))
        return Ranking(
            {policy: self._score(policy, best) for policy in ranked},
            {policy: self._measured(policy, best) for policy in ranked if self._pairs},
            {policy: len(runs) for policy, runs in self._runs.items()},
        )

    def _block_size(self) -> int:
        return max(self._block, len(self._pairs) // 4)

    def _run_block(self, block: Sequence[Pair], late: Callable[[], bool]) -> None:
        def cap(pair: Pair) -> float:
            return cap_for(
                self._expected.get(pair.instance.digest, math.inf),
                VALIDATION_CAP_FACTOR * self._noise,
                self._objective,
            )

        groups = [[pair.request(policy, cap(pair), "validate") for policy in self._alive] for pair in block]
        for runs, pair in zip(self._runner.stream(groups, late), block, strict=False):
            self._pairs.append(pair)
            for run in runs:
                self._runs[run.policy].append(run)

    def _uncap(self, late: Callable[[], bool]) -> None:
        """A capped run may hide a timeout, so the leader and the one to beat repeat such runs up to the cutoff."""
        while not late():
            leader = self._leader()
            capped = [
                (policy, place)
                for policy in self._alive
                if policy in (leader, self._to_beat)
                for place, run in enumerate(self._runs[policy])
                if self._objective.is_censored(run)
            ]
            if not capped:
                return
            groups = [
                [self._pairs[place].request(policy, self._objective.cutoff, "validate")]
                for policy, place in capped
            ]
            for [run], (policy, place) in zip(self._runner.stream(groups, late), capped, strict=False):
                self._runs[policy][place] = run

    def _drop_unsound(self) -> None:
        """If all are unsound, one stays, which ends the validation."""
        self._alive = [each for each in self._alive if each not in self._runner.table.unsound] or self._alive[
            :1
        ]

    def _hopeful(self, block: list[Pair]) -> list[Pair]:
        """Without the instances that the finalists have tried and never solved, unless that leaves none."""
        solved = {run.digest for runs in self._runs.values() for run in runs if run.solved}
        hopeless = {pair.instance.digest for pair in self._pairs} - solved
        return [pair for pair in block if pair.instance.digest not in hopeless] or block

    def _leader(self) -> str:
        return min(self._alive, key=lambda policy: self._score(policy, self._alive[0]))

    def _values(self, policy: str, other: str) -> tuple[list[float], list[float]]:
        """Both policies' costs on the pairs that the first has met. The other must be alive."""
        own = [self._objective.value(run, self._overshoot) for run in self._runs[policy]]
        return own, [self._objective.value(run, self._overshoot) for run in self._runs[other][: len(own)]]

    def _measured(self, policy: str, other: str) -> float:
        return self._objective.log_ratio(*self._values(policy, other)) if self._pairs else 0.0

    def _score(self, policy: str, other: str) -> float:
        count, earlier = len(self._runs[policy]), self._prior[policy] - self._prior[other]
        return (count * self._measured(policy, other) + self._prior_pairs * earlier) / (
            count + self._prior_pairs
        )

    def _clearly_worse(self, policy: str, best: str) -> bool:
        values = self._values(policy, best)
        return self._objective.log_ratio(*values) > ELIMINATION_ERRORS * self._objective.standard_error(
            *values
        )
