"""Screening: a search that gives each policy one run, and lets a model say which changes pay.

A race spends many runs to settle one comparison. Where the budget has only some hundred runs, that allows a handful
of policies. So a study with a time budget begins here. After the starts, each trial is the best guess so far with
several further changes, chosen by Thompson sampling from `effects.py`, and the best guess is revised as the runs
come in. If time is left once the large effects are known, races take over: they assume nothing about how changes
add up, and they see the rare timeouts that decide PAR.

The clock and the order in which runs end both steer this search, so each trial is recorded with its runs.
"""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from itertools import islice
from typing import Any

from search_spaces.space import Point, Space
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.racing.constants import (
    FIRST_SCREENED,
    GUESS_MARGINS,
    MAX_FIRST_BLOCK,
    MIN_BLOCK_SECONDS,
    NEW_INSTANCE_CAP,
    REFITS,
    RUNS_PER_INSTANCE,
    RUNS_PER_START,
    TRIVIAL_FLOORS,
    UNSOUND_SCORE,
    USUAL_NOISE,
)
from tuner.racing.effects import Observation, outside
from tuner.racing.proposer import Proposer
from tuner.racing.race import cap_for
from tuner.racing.search import SearchResult
from tuner.runs.run import Run
from tuner.runs.runner import Runner
from tuner.store.study import Study
from tuner.support.seeds import derive

Record = dict[str, Any]  # a trial as the journal has it; its "runs" are each an instance's number and a cap
ELSEWHERE = -1  # in place of an instance's number, for scores from other instances


class Rota:
    """Which instance a run is to be on. They are few at first, since one tells nothing until it has two runs."""

    def __init__(self, count: int, objective: Objective) -> None:
        self.expected: dict[
            int, float
        ] = {}  # the best guess's cost, by the number of each instance that has runs
        self._count, self._objective = count, objective
        self._uses = Counter[int]()
        self._solved: set[int] = set()

    def note(self, number: int) -> None:
        self._uses[number] += 1

    def note_solved(self, number: int) -> None:
        self._solved.add(number)

    def take(self, noise: float) -> tuple[int, float]:
        """An instance and a cap. Those that cost more than most come up less often."""
        least = TRIVIAL_FLOORS * self._objective.floor
        solved = {number: cost for number, cost in self.expected.items() if number in self._solved}
        useful = {number: cost for number, cost in solved.items() if cost >= least}
        typical = statistics.median((useful or solved).values()) if solved else math.inf
        unknown = (number for number in range(self._count) if number not in self._uses)
        few = len(useful) + len(self._uses.keys() - self.expected.keys()) < max(
            FIRST_SCREENED, self._uses.total() / RUNS_PER_INSTANCE
        )
        if (few or not solved) and (number := next(unknown, None)) is not None:
            cap = (
                min(NEW_INSTANCE_CAP * typical, self._objective.cutoff) if useful else self._objective.cutoff
            )
        elif costs := useful or solved:
            number = min(costs, key=lambda each: self._uses[each] * max(costs[each] / typical, 1))
            cap = cap_for(costs[number], noise, self._objective)
        else:
            number, cap = min(self._uses, key=self._uses.__getitem__), self._objective.cutoff
        self.note(number)
        return number, cap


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
        known: Mapping[str, tuple[float, int]] | None = None,
    ) -> None:
        """`known` has scores from elsewhere, the best first, each with the runs that it rests on.

        Starts that have one are not run, and the search sets out from the best of them.
        """
        self._space, self._instances, self._objective, self._seed = space, instances, objective, seed
        self._runner, self._study, self._proposer = runner, study, proposer
        self._known, self._baseline = known or {}, baseline
        self._first = next(iter(self._known), baseline)
        self._starts = list(
            dict.fromkeys([self._first, *(each for each in starts if each not in self._known)])
        )
        self._points: dict[str, Point] = {}
        self._costs: dict[str, list[tuple[int, float]]] = {}
        for policy in dict.fromkeys([baseline, *self._starts, *self._known]):
            self._points[policy] = space.locate(policy) or outside(policy)
        for policy, (score, runs) in self._known.items():
            self._costs[policy] = [(ELSEWHERE, score)] * runs
        self._rota, self._noise = Rota(len(instances), objective), USUAL_NOISE
        self._started: set[str] = set()
        self._settled: list[Record] = []
        self._guess, self._fitted_at = self._points[self._first], -1
        self.runs, self.score = 0, 0.0  # so far; and the best guess's
        self._take_probe_runs()

    @property
    def trials(self) -> int:
        return len(self._settled)

    def run(self, enough: Callable[[], bool], late: Callable[[], bool]) -> tuple[SearchResult, bool]:
        """Until it is `late`, or `enough` to hand over to races. Also returns whether races are to follow."""
        recorded = self._study.recall("trial")
        running = [self._start(record) for record in recorded if "runs" in record]
        for number, _ in (run for record, _ in running for run in record["runs"]):
            self._rota.note(number)
        over = len(running) < len(recorded)  # races have begun before
        while True:
            finished = [each for each in running if all(future.done() for future in each[1])]
            for record, futures in finished:
                running.remove((record, futures))
                self._settle(record, [future.result() for future in futures])
            if late():
                break
            while not over and len(running) <= self._runner.workers.count and not late():
                if over := enough() or (proposed := self._propose()) is None:
                    break
                self._study.record("trial", proposed)
                running.append(self._start(proposed))
                if all(future.done() for future in running[-1][1]):
                    break
            if not running and over:
                break
            self._runner.wait([futures[-1] for _, futures in running])
        self._runner.abandon()
        return self._result(), over and not running

    def _take_probe_runs(self) -> None:
        for number, pair in enumerate(
            islice(repetitions(self._instances, "race", self._seed), len(self._instances))
        ):
            if run := self._runner.table.find(pair.request(self._baseline, self._objective.cutoff, "race")):
                self._rota.note(number)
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
        if (policy := next(waiting, None)) is not None:
            point, count = self._space.locate(policy) or {}, max(count, RUNS_PER_START)
        elif screened := self._proposer.screen(number, self._guess, self._points):
            policy, point = self._space.render(screened), screened
        else:
            return None
        runs = [self._rota.take(self._noise) for _ in range(count)]
        return {"number": number, "point": point, "policy": policy, "runs": runs}

    def _block(self) -> int:
        """Runs for one trial: one, unless it would cost less than proposing the next."""
        costs = self._rota.expected.values()
        seconds = statistics.fmean(costs) / self._runner.target.per_second if costs else math.inf
        return min(max(math.ceil(MIN_BLOCK_SECONDS / seconds), 1), MAX_FIRST_BLOCK)

    def _settle(self, record: Record, runs: Sequence[Run]) -> None:
        for (number, _), run in zip(record["runs"], runs, strict=True):
            self._add(record["policy"], number, run)
        self._settled.append(record)

    def _add(self, policy: str, number: int, run: Run) -> None:
        """A failed run counts as well beyond its cap, not as a timeout, which would swamp the other runs."""
        value = self._objective.value(run, overshoot=math.exp(self._noise / 2))
        if run.solved:
            self._rota.note_solved(number)
        else:
            value = min(value, math.exp(UNSOUND_SCORE) * (run.cap + self._objective.floor))
        self._costs.setdefault(policy, []).append((number, round(math.log(value), 4)))
        self.runs += 1

    def _fit(self) -> None:
        effects = self._proposer.effects
        scores = self._scores()
        history = [
            Observation(self._points[each], scores[each], 0, runs) for each, runs in self._costs.items()
        ]
        self._proposer.learn(history, self._noise)
        self._noise, self._fitted_at = effects.noise, self.runs
        self._guess = self._best_guess(GUESS_MARGINS[0])
        self.score, own = self._score(self._guess), effects.of(self._guess)
        self._rota.expected = {
            number: math.exp(difficulty + own)
            for number, difficulty in effects.difficulties.items()
            if number != ELSEWHERE
        }

    def _best_guess(self, margin: float) -> Point:
        """The best start that lies in the space, with every change that pays by this much."""
        inside = (self._points[each] for each in self._starts if self._points[each] != outside(each))
        start = min(inside, key=self._proposer.effects.of, default=None)
        return self._proposer.best_guess(start, margin)

    def _score(self, point: Point) -> float:
        effects = self._proposer.effects
        first = self._known[self._first][0] if self._known else 0.0
        return first + effects.of(point) - effects.of(self._points[self._first])

    def _scores(self) -> dict[str, float]:
        scores = {policy: self._score(self._points[policy]) for policy in self._costs}
        return scores | {policy: score for policy, (score, _) in self._known.items()}

    def _result(self) -> SearchResult:
        self._fit()
        guesses = {
            self._space.render(each): self._score(each) for each in map(self._best_guess, GUESS_MARGINS)
        }
        scores = {self._first: self._score(self._points[self._first])} | guesses | self._scores()
        for policy in scores.keys() & self._runner.table.unsound.keys():
            scores[policy] = max(scores[policy], UNSOUND_SCORE)
        # A start has more evidence than the model has taken in; the other policies were only drawn near a guess.
        favourites = sorted({*guesses, *self._starts} & scores.keys(), key=lambda each: (scores[each], each))
        settled, best = [], scores[self._first]
        for record in sorted(self._settled, key=lambda each: each["number"]):
            score = scores[record["policy"]]
            settled.append((record["number"], score, score < best))
            best = min(best, score)
        return SearchResult(
            settled=settled,
            exhausted=False,
            ranking=list(dict.fromkeys([*favourites, *sorted(scores, key=scores.__getitem__)])),
            scores=scores,
            log_costs=self._costs,
            expected={self._instances[number].digest: cost for number, cost in self._rota.expected.items()},
            hopeless=[],
            noise=self._noise,
            race_length=0,
        )
