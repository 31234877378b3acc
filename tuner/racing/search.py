"""The search: a pipeline of races, from which the finalists come.

The starts are raced first, and then whatever `proposer.py` suggests. Trials are settled in order, and a new one
is proposed only when one has been settled. So several races go on at once, yet nothing depends on which run ends
first, or on how many workers there are. Each proposal is written to the journal. A resumed or extended search
races the same policies again, which takes no time, because the table answers for every run that was finished.
"""

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from search_spaces.space import Point, Space
from tuner.racing.constants import DEFAULT_BATCH, RAMP_TRIALS, REFITS, SCREENING_PATIENCE
from tuner.racing.effects import LogCosts, Observation, observations
from tuner.racing.intensifier import Intensifier
from tuner.racing.proposer import Proposer
from tuner.racing.race import OutOfTimeError, Race, RaceResult, race
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.store.study import Study


class Settled(NamedTuple):
    number: int
    score: float  # the logarithm of its cost over the baseline's; an estimate if it lost
    leads: bool


@dataclass(frozen=True)
class SearchResult:
    """All that the later phases need. It is recorded, so it holds only what JSON can."""

    settled: Sequence[tuple[int, float, bool]]  # as `Settled`
    exhausted: bool  # whether the space had nothing new left
    ranking: list[str]  # the leader, the best guess at a better policy, and every other policy raced
    scores: dict[str, float]
    log_costs: Mapping[str, LogCosts]  # of the runs that each score rests on
    expected: dict[str, float]  # the leader's cost, by the instance's digest
    hopeless: list[str]  # digests of the instances that the races gave up on
    noise: float
    race_length: int  # 0 if there were no races
    start_knows_family: bool = False  # whether one came from a selector that was trained on this family

    @property
    def trials(self) -> int:
        return len(self.settled)


class _Trial:
    """A race under way."""

    def __init__(self, number: int, policy: str, steps: Race | None, runner: Runner) -> None:
        """With no `steps`, the policy has been raced before."""
        self.number, self.policy = number, policy
        self.result: RaceResult | None = None
        self._steps, self._runner = steps, runner
        self._block: list[Future[Run]] = []
        self.unfinished: list[Future[Run]] = []  # it is enough to wait for the last of these
        if steps:
            self._submit(next(steps))

    @property
    def done(self) -> bool:
        return self._steps is None

    def advance(self) -> None:
        """Go as far as the finished runs allow."""
        while self._steps:
            while self.unfinished and self.unfinished[-1].done():
                self.unfinished.pop()
            if self.unfinished:
                return
            try:
                self._submit(self._steps.send([future.result() for future in self._block]))
            except StopIteration as end:
                self._steps, self.result = None, end.value

    def cut_short(self) -> RaceResult | None:
        """What its finished blocks show, if there are any."""
        assert self._steps
        try:
            self._steps.throw(OutOfTimeError())
        except StopIteration as end:
            result: RaceResult = end.value
            return result if result.values else None
        except OutOfTimeError:
            pass
        return None

    def _submit(self, requests: list[Request]) -> None:
        self._block = list(map(self._runner.submit, requests))
        self.unfinished = self._block.copy()


class Search:
    def __init__(
        self,
        space: Space,
        starts: Sequence[str],
        intensifier: Intensifier,
        runner: Runner,
        study: Study,
        proposer: Proposer,
        screened: SearchResult | None = None,
    ) -> None:
        """`starts` are the policies to race first. They need not lie in the space.

        The trials are numbered on from those that were `screened`.
        """
        self.settled = [Settled(*each) for each in screened.settled] if screened else []
        self._screened_trials = len(self.settled)
        self._screened_scores = screened.scores if screened else {}
        self._locate = cache(space.locate)
        self._space, self._starts, self._intensifier = space, starts, intensifier
        self._runner, self._study, self._proposer = runner, study, proposer
        self._recorded = {data["number"]: data for data in study.recall("trial")}
        # The point of every policy so far; None if it lies outside the space.
        self._points = {policy: space.locate(policy) for policy in intensifier.scores}
        self._exhausted = False
        self._unlearned: tuple[list[Observation], float] | None = None  # as for `Proposer.learn`
        self._note_results()

    @property
    def trials(self) -> int:
        return len(self.settled)

    def run(self, trials: float, batch: int, late: Callable[[], bool]) -> SearchResult:
        running: deque[_Trial] = deque()
        while True:
            while len(running) < self._races_at_once(batch):
                number = self.trials + len(running)
                # When late, recorded trials are still replayed, as far as their runs are in the table.
                if (
                    number >= trials
                    or (late() and number not in self._recorded)
                    or not (trial := self._start(number, batch))
                ):
                    break
                running.append(trial)
                trial.advance()
            for trial in running:
                trial.advance()
            if running and running[0].done:
                self._settle(running.popleft())
            elif not running or late():
                break
            else:
                self._runner.wait([trial.unfinished[-1] for trial in running if not trial.done])
        self._runner.abandon()
        for trial in running:  # time ran out while they waited for an earlier race
            if trial.result:
                self._settle(trial)
            elif not trial.done and trial.policy in self._starts and (partial := trial.cut_short()):
                # Losers end first, so without this only they would be finalists. It does not count as a trial.
                self._intensifier.settle(partial)
        return self._result()

    def _races_at_once(self, batch: int) -> int:
        """Few at first: the lead changes often then, and a race against an old leader is capped too high."""
        return min(batch, math.ceil(max(batch / 4, 2) * (1 + self.trials / RAMP_TRIALS)))

    def _start(self, number: int, batch: int) -> _Trial | None:
        if (proposed := self._recorded.get(number)) is None:
            if (proposed := self._propose(number)) is None:
                return None
            # Many workers would idle while brief races wait to be settled behind a long one.
            if batch > DEFAULT_BATCH:
                proposed["brief"] = False
            self._study.record("trial", proposed)
        policy, steps = proposed["policy"], None
        if policy not in self._points:
            terms = self._intensifier.terms(number, policy in self._starts)
            if proposed.get("brief"):
                terms = replace(terms, patience=SCREENING_PATIENCE, refresh=())
            steps = race(policy, terms)
        self._points.setdefault(policy, proposed["point"] or None)
        return _Trial(number, policy, steps, self._runner)

    def _propose(self, number: int) -> dict[str, Any] | None:
        """The next trial, as it is recorded."""
        for policy in self._starts:
            if policy not in self._points:
                return {"number": number, "point": self._space.locate(policy) or {}, "policy": policy}
        proposal = self._informed_proposer().propose(number, self._leader, self._points)
        self._exhausted = proposal is None
        return proposal and {
            "number": number,
            "policy": self._space.render(proposal.point),
            **proposal._asdict(),
        }

    @property
    def _leader(self) -> Point | None:
        return self._points[self._intensifier.incumbent.policy]

    def _informed_proposer(self) -> Proposer:
        if self._unlearned:
            self._proposer.learn(*self._unlearned)
            self._unlearned = None
        return self._proposer

    def _note_results(self) -> None:
        """For the next proposal to learn from. Trials that are only replayed thus cost no fitting."""

        def locate(policy: str) -> Point | None:
            return self._points[policy] if policy in self._points else self._locate(policy)

        costs, noise = self._intensifier.log_costs, self._intensifier.noise
        self._unlearned = (
            observations(locate, self._scores(), costs, noise, self._runner.table.unsound),
            noise,
        )
        self._noted_at, self._noted_unsound = self.trials, len(self._runner.table.unsound)

    def _scores(self) -> dict[str, float]:
        return {**self._screened_scores, **self._intensifier.scores}

    def _settle(self, trial: _Trial) -> None:
        before = self._intensifier.incumbent
        if trial.result:
            self._intensifier.settle(trial.result)
        self._intensifier.disqualify(list(self._runner.table.unsound))
        leads = trial.policy == self._intensifier.incumbent.policy
        self.settled.append(Settled(trial.number, self._intensifier.scores[trial.policy], leads))
        news = (
            self._intensifier.incumbent is not before or len(self._runner.table.unsound) > self._noted_unsound
        )
        if news or self.trials - self._noted_at > (self.trials - self._screened_trials) / REFITS:
            self._note_results()

    def _result(self) -> SearchResult:
        intensifier = self._intensifier
        ranking, scores = intensifier.ranking(), self._scores() | intensifier.penalised_scores()
        unraced = [each for each in dict.fromkeys(self._starts) if each in scores and each not in ranking]
        ahead = [each for each in unraced if scores[each] < intensifier.score]  # as screening saw them
        ranking = list(dict.fromkeys([ranking[0], *ahead, *ranking, *unraced]))
        # Under PAR, only a race can vouch for a policy.
        if self._leader and intensifier.objective.is_geometric:
            self._note_results()
            point, effects = self._informed_proposer().best_guess(self._leader), self._proposer.effects
            if (guess := self._space.render(point)) not in ranking:
                ranking.insert(1, guess)
                scores[guess] = intensifier.score + effects.of(point) - effects.of(self._leader)
        return SearchResult(
            settled=self.settled,
            exhausted=self._exhausted,
            ranking=ranking,
            scores=scores,
            log_costs=intensifier.log_costs,
            expected={instance.digest: cost for instance, cost in intensifier.expected.items()},
            hopeless=sorted(instance.digest for instance in intensifier.hopeless),
            noise=intensifier.noise,
            race_length=len(intensifier.pairs),
        )
