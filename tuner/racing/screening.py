"""Screening: a search that gives each policy one run, and lets a model say which changes pay.

A race spends many runs to settle one comparison. Where the budget has only some hundred runs, that allows a handful
of policies. So a study with a time budget begins here. After the starts, each trial is the best guess so far with
several further changes, chosen by Thompson sampling from `effects.py`, or now and then a policy of another kind.
The best guess is revised as the runs come in. If time is left once the large effects are known, races take over:
they assume nothing about how changes add up, and they see the rare timeouts that decide PAR.

The clock and the order in which runs end both steer this search, so each trial is recorded with its runs.
"""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from itertools import islice
from typing import Any

from search_spaces.space import Point, Space
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.racing.constants import (
    GUESS_MARGINS,
    MAX_OVERSHOOT,
    REFITS,
    RUNS_PER_START,
    UNSOUND_SCORE,
    USUAL_NOISE,
    WORKERS_PER_BLOCK,
)
from tuner.racing.effects import WHOLE_FORMULAS, as_log_costs, observations, outside
from tuner.racing.instance_scheduler import InstanceScheduler
from tuner.racing.proposer import Proposer
from tuner.racing.race import runs_per_block
from tuner.racing.search import SearchResult
from tuner.runs.run import Run
from tuner.runs.runner import Runner
from tuner.store.study import Study
from tuner.support.seeds import derive

Record = dict[str, Any]  # a trial as the journal has it; its "runs" are each an instance's number and a cap


def screened_trials(study: Study) -> list[Record]:
    """Those that earlier commands recorded. A trial that was raced has no list of runs."""
    return [record for record in study.recall("trial") if "runs" in record]


class Screening:
    def __init__(
        self,
        space: Space,
        starts: Sequence[str],
        instances: Sequence[Instance],
        objective: Objective,
        runner: Runner,
        study: Study,
        proposer: Proposer,
        *,
        baseline: str,
        seed: int,
        on_whole: Mapping[str, tuple[float, int]] | None = None,
    ) -> None:
        """`on_whole` has scores on whole formulas, the best first, each with the runs that it rests on.

        Starts that have one are not run, and the search sets out from the best of them.
        """
        self._space, self._instances, self._objective, self._seed = space, instances, objective, seed
        self._runner, self._study, self._proposer = runner, study, proposer
        self._on_whole, self._baseline = on_whole or {}, baseline
        self._first = next(iter(self._on_whole), baseline)
        self._starts = [self._first, *(each for each in starts if each not in self._on_whole)]
        self._points = {
            policy: space.locate(policy) or outside(policy) for policy in [baseline, *starts, *self._on_whole]
        }
        self._costs = as_log_costs(self._on_whole)
        self._scheduler, self._noise = InstanceScheduler(len(instances), objective), USUAL_NOISE
        self._started: set[str] = set()
        self._settled: list[Record] = []
        self._guess, self._fitted_at = self._points[self._first], -1
        self.runs, self.score = 0, 0.0  # so far; and the best guess's
        self._take_probe_runs()

    @property
    def trials(self) -> int:
        return len(self._settled)

    def run(
        self, should_hand_over: Callable[[], bool], late: Callable[[], bool]
    ) -> tuple[SearchResult, bool]:
        """Also returns whether races are to follow. They do if the space is used up, too."""
        running, handing_over = list(map(self._start, screened_trials(self._study))), False
        self._scheduler.runs.update(number for record, _ in running for number, _ in record["runs"])
        while True:
            for record, futures in [each for each in running if all(future.done() for future in each[1])]:
                running.remove((record, futures))
                self._settle(record, [future.result() for future in futures])
            if late() or (handing_over and not running):
                break
            if handing_over or len(running) > self._runner.workers.count:
                self._runner.wait([each for _, futures in running for each in futures if not each.done()])
            elif should_hand_over() or (proposed := self._propose()) is None:
                handing_over = True
            else:
                self._study.record("trial", proposed)
                running.append(self._start(proposed))
        self._runner.abandon()
        return self._result(), handing_over and not running

    def _take_probe_runs(self) -> None:
        """Up to the first that is missing: beyond it there are only those that were lucky in the survey."""
        pairs = islice(repetitions(self._instances, "race", self._seed), len(self._instances))
        for number, pair in enumerate(pairs):
            if not (
                run := self._runner.table.find(pair.request(self._baseline, self._objective.cutoff, "race"))
            ):
                return
            self._scheduler.runs[number] += 1
            self._add(self._baseline, number, run)

    def _start(self, record: Record) -> tuple[Record, list[Future[Run]]]:
        policy = record["policy"]
        self._started.add(policy)
        self._points.setdefault(policy, record["point"])
        pairs = (
            (Pair(self._instances[number], derive("screen", self._seed, record["number"], place), 0), cap)
            for place, (number, cap) in enumerate(record["runs"])
        )
        return record, [self._runner.submit(pair.request(policy, cap, "race")) for pair, cap in pairs]

    def _propose(self) -> Record | None:
        """None if the space seems to have no more."""
        if self.runs - self._fitted_at > self.runs / REFITS:
            self._fit()
        number, count = len(self._started), self._block()
        waiting = (each for each in self._starts if each not in self._started and each != self._baseline)
        if (start := next(waiting, None)) is not None:
            policy, point, count = start, self._space.locate(start) or {}, max(count, RUNS_PER_START)
        elif screened := self._proposer.screen(number, self._guess, self._points):
            policy, point = self._space.render(screened), screened
        else:
            return None
        runs = [self._scheduler.next_run(self._noise) for _ in range(count)]
        return {"number": number, "point": point, "policy": policy, "runs": runs, "start": policy == start}

    def _block(self) -> int:
        """Runs for one trial."""
        costs = self._scheduler.expected.values()
        seconds = statistics.fmean(costs) / self._runner.target.per_second if costs else math.inf
        return runs_per_block(seconds / max(self._runner.workers.count / WORKERS_PER_BLOCK, 1))

    def _settle(self, record: Record, runs: Sequence[Run]) -> None:
        for (number, _), run in zip(record["runs"], runs, strict=True):
            self._add(record["policy"], number, run)
        self._settled.append(record)

    def _add(self, policy: str, number: int, run: Run) -> None:
        """A failed run counts as well beyond its cap, not as a timeout, which would swamp the other runs."""
        value = self._objective.value(run, overshoot=math.exp(self._noise / 2))
        if run.solved:
            self._scheduler.solved.add(number)
        else:
            value = min(value, MAX_OVERSHOOT * (run.cap + self._objective.floor))
        self._costs.setdefault(policy, []).append((number, round(math.log(value), 4)))
        self.runs += 1

    def _fit(self) -> None:
        effects = self._proposer.effects
        history = observations(
            self._points.get, self._scores(), self._costs, self._noise, self._runner.table.unsound
        )
        self._proposer.learn(history, self._noise)
        self._noise, self._fitted_at = effects.noise, self.runs
        self._guess = self._best_guess(GUESS_MARGINS[0])
        self.score, own = self._score(self._guess), effects.of(self._guess)
        self._scheduler.expected = {
            number: math.exp(difficulty + own)
            for number, difficulty in effects.difficulties.items()
            if number != WHOLE_FORMULAS
        }

    def _best_guess(self, margin: float) -> Point:
        """The best start that lies in the space, with every change that pays by this much."""
        inside = (self._points[each] for each in self._starts if self._points[each] != outside(each))
        start = min(inside, key=self._proposer.effects.of, default=None)
        return self._proposer.best_guess(start, margin)

    def _score(self, point: Point) -> float:
        effects = self._proposer.effects
        first = self._on_whole[self._first][0] if self._on_whole else 0.0
        return first + effects.of(point) - effects.of(self._points[self._first])

    def _scores(self) -> dict[str, float]:
        scores = {policy: self._score(self._points[policy]) for policy in self._costs}
        return scores | {policy: score for policy, (score, _) in self._on_whole.items()}

    def _result(self) -> SearchResult:
        self._fit()
        guesses = {
            self._space.render(each): self._score(each) for each in map(self._best_guess, GUESS_MARGINS)
        }
        scores = {self._first: self._score(self._points[self._first])} | guesses | self._scores()
        for policy in scores.keys() & self._runner.table.unsound.keys():
            scores[policy] = max(scores[policy], UNSOUND_SCORE)
        # The screened policies come last, whatever their estimates: they are the guess with changes made on trial.
        favourites = sorted({*guesses, *self._starts} & scores.keys(), key=lambda each: (scores[each], each))
        settled, best = [], scores[self._first]
        for record in sorted(self._settled, key=lambda each: each["number"]):
            score = scores[record["policy"]]
            settled.append((record["number"], score, score < best))
            best = min(best, score)
        unsolved = sorted(self._scheduler.expected.keys() - self._scheduler.solved)
        return SearchResult(
            settled=settled,
            exhausted=False,
            ranking=list(dict.fromkeys([*favourites, *sorted(scores, key=scores.__getitem__)])),
            scores=scores,
            log_costs=self._costs,
            expected={
                self._instances[number].digest: cost for number, cost in self._scheduler.expected.items()
            },
            hopeless=[self._instances[number].digest for number in unsolved]
            if self._scheduler.solved
            else [],
            noise=self._noise,
            race_length=0,
        )
