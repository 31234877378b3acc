"""The search: one loop that keeps every worker busy, and takes whichever run ends.

Every run goes into one model of what each change to a policy is worth (`model.py`). When a worker is free, it runs
either a new trial, which Optuna's sampler proposes (`sampler.py`), or one of the two contenders that come first in
a draw from the model (top-two Thompson sampling; Russo 2016). So a doubtful policy gets one run, and close rivals get
many. `allocator.py` says on which instance, and under which cap. Towards the end only contenders run, and the winner
is the policy with the best posterior, which already discounts luck.

Without a deadline the search does not depend on the workers or their timing, and is resumed by running it again on
the stored runs.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from tuner.runs.feeding import feed
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.search.allocator import Allocator
from tuner.search.changes import Changes
from tuner.search.constants import (
    CLOSING_SHARE,
    CONTENDER_SHARE,
    CONTENDERS,
    GIVE_UP_AFTER,
    LEAST_CHANCE,
    LIKELY,
    REFITS,
    TRIALS_PER_EXTRA_RUN,
    UNTIMED_RUNS,
    WORTHWHILE_GAIN,
)
from tuner.search.model import Model
from tuner.search.observations import Observations
from tuner.search.sampler import ThompsonSampler
from tuner.search.trials import Trials, quietly
from tuner.support.clock import Clock
from tuner.support.seeds import derive

SEARCHING, CLOSING = "race", "validate"  # the phases of its runs


@dataclass(frozen=True, kw_only=True)
class Terms:
    baseline: str
    starts: Sequence[str]  # the first trials
    trials: float  # the most
    began: float  # these two are on the study's clock, and the second is infinite without --time
    deadline: float
    batch: int | None
    first_cap: float  # for an instance, while nothing is known of any
    seed: int
    sampler: BaseSampler | None = None


class Search:
    def __init__(self, seen: Observations, terms: Terms, runner: Runner, clock: Clock) -> None:
        self.seen, self._terms, self._runner, self._clock = seen, terms, runner, clock
        self.on_trial: Callable[[int, str], None] = lambda number, policy: None
        self.on_told: Callable[[FrozenTrial], None] = lambda trial: None
        seen.number(terms.baseline)  # so it is number 0
        self._starts = deque(policy for policy in terms.starts if policy != terms.baseline)
        points = filter(None, map(seen.space.locate, (terms.baseline, *terms.starts)))
        self.model, self._allocator = Model(seen, list(points)), Allocator(seen, terms.seed, terms.first_cap)
        self._own_sampler = ThompsonSampler(seen, terms.seed)
        with quietly():
            self.trials = Trials(seen, terms.sampler or self._own_sampler)
        self._source = np.random.default_rng(derive("allocate", terms.seed))
        self._unrun = deque([terms.baseline])  # policies that wait for their first run
        self._fresh: list[str] = []  # the policies of the runs that the posterior has yet to take in
        self._closing_from: int | None = None  # the runs that had been asked for when the last trial was
        self.exhausted = False
        self.posterior = self.model.fit()

    def resume(self, policies: Sequence[str], runs: Iterable[Run]) -> None:
        """Take up the trials and the runs of earlier commands."""
        with quietly():
            for policy in policies:
                self.trials.take(policy)
        for run in runs:
            self._tell(run)
        self._starts = deque(policy for policy in self._starts if policy not in self.trials.policies)
        with_runs = set(self._fresh)
        self._unrun.extend(policy for policy in policies if policy not in with_runs)

    def run(self) -> None:
        terms = self._terms
        with quietly(), threadpool_limits(1):  # idle threads of the algebra would spin on the runs' cores
            self._refit(converge=True)
            feed(self._runner, self._next_request, self._take_in, self._clock, terms.deadline, terms.batch)
            self._closing_from = self._closing_from or self._allocator.asked
            self._refit(converge=True)

    @property
    def runs(self) -> int:
        return self._allocator.asked

    def lead(self, policy: str, over: str) -> tuple[float, float]:
        """The logarithm of its speed-up on further designs, and the standard deviation of that."""
        one, other = self.seen.numbers[policy], self.seen.numbers[over]
        unchanged = np.zeros((1, self.seen.steps.count))
        [cost], [[variance]], _ = self.posterior.against(other, np.array([one]), unchanged)
        rows = [self.seen.steps.row(self.seen.points[each] or {}) for each in (one, other)]
        by_designs = self.posterior.variance_by_designs(rows[1] - rows[0])
        return round(-cost, 9), round(math.sqrt(max(variance, by_designs)), 9)

    def finalists(self) -> list[str]:
        """The best trial with only its changes that are sure to gain; with those that are likely to; and as it is.

        The first two need not have had a run, and join the model's policies. A start is no finalist.
        """
        seen, starts = self.seen, self._known_starts
        tuned = [each for each in self.posterior.contenders if seen.policies[each] not in starts]
        if not tuned or not self._has_instances:
            return []
        policies = [seen.policies[tuned[0]]]
        if point := seen.points[tuned[0]]:
            plainer = [self._changes.earned(point, chance) for chance in (1 - LEAST_CHANCE, LIKELY)]
            policies[:0] = [seen.policies[seen.number(seen.space.render(each), each)] for each in plainer]
        self._refit()
        return [each for each in dict.fromkeys(policies) if each not in starts and self.speedup(each)]

    def winner(self, finalists: Sequence[str]) -> str:
        """From the best start on, each replaces the plainer ones if it is likely to gain."""
        best = self.best_start
        for policy in finalists:
            gain, deviation = self.lead(policy, best)
            best = policy if gain - WORTHWHILE_GAIN >= ndtri(LIKELY) * deviation else best
        return best

    @property
    def best_start(self) -> str:
        """The baseline is one of them."""
        return min(self._known_starts, key=lambda each: self.posterior.scores[self.seen.numbers[each]])

    @property
    def _known_starts(self) -> list[str]:
        """Those that the posterior has, the baseline first."""
        starts, count = (self._terms.baseline, *self._terms.starts), len(self.posterior.scores)
        return [each for each in starts if self.seen.numbers.get(each, count) < count]

    @property
    def clear_leader(self) -> str | None:
        """The leader, if it is all but sure to beat the baseline and every start."""
        leader = self.seen.policies[self.posterior.leader]
        gain, deviation = self.lead(leader, self.best_start)
        return leader if gain > -ndtri(LEAST_CHANCE) * deviation else None

    def speedup(self, policy: str) -> float | None:
        """As estimated, over the baseline. None for an unsound policy."""
        scores, number = self.posterior.scores, self.seen.numbers[policy]
        is_known = number < len(scores) and scores[number] < math.inf
        return math.exp(scores[0] - scores[number]) if is_known else None

    @property
    def _has_instances(self) -> bool:
        return bool(np.isfinite(self.posterior.log_costs).any())

    def _next_request(self) -> Request | None:
        """None if nothing is worth running until some run has ended."""
        allocator, posterior, source = self._allocator, self.posterior, self._source
        if self._is_over():
            return None
        if not self._has_instances:  # the starts take turns until one solves something
            policies = [*self._terms.starts, self._terms.baseline]
            return allocator.on_new_instance(policies[allocator.asked % len(policies)], posterior, SEARCHING)
        phase, number = SEARCHING if self._closing_from is None else CLOSING, posterior.draw_contender(source)
        if request := allocator.on_new_instance(self.seen.policies[posterior.leader], posterior, phase):
            return request
        wants_contender = source.random() < CONTENDER_SHARE * math.sqrt(posterior.variance_shares[number])
        while self._closing_from is None and not self._unrun and (self._starts or not wants_contender):
            self._add_trial()
        if self._unrun:
            return allocator.on_known_instance(self._unrun.popleft(), posterior, phase, source)
        policy = self.seen.policies[number]
        return allocator.repeat(policy, phase) or allocator.on_known_instance(
            policy, posterior, phase, source
        )

    def _add_trial(self) -> None:
        """The last is the best guess, and the closing begins with it."""
        terms, count, policy = self._terms, len(self.trials.policies), None
        closing_at = (1 - CLOSING_SHARE) * terms.deadline + CLOSING_SHARE * terms.began
        self._own_sampler.wants_best_guess = is_last = (
            count + 1 >= terms.trials or self._clock.now() > closing_at
        )
        if count < terms.trials and self._starts:
            self.trials.take(policy := self._starts.popleft())
        elif count < terms.trials:
            policy = self.trials.ask(self.speedup)
            self.exhausted = policy is None
        if policy is not None:
            self.on_trial(count, policy)
            if (due := 1 + count // TRIALS_PER_EXTRA_RUN - self._allocator.runs_of(policy)) > 0:
                self._unrun += [policy] * due
            else:  # it is a start that has been raced, and a short search must get beyond those
                self._fresh.append(policy)
        if is_last or self.exhausted:
            self._closing_from = self._allocator.asked

    def _is_over(self) -> bool:
        """Before the deadline: where nothing can be solved, or the trials have run out and the contenders have met."""
        terms, asked = self._terms, self._allocator.asked
        if not self._has_instances:
            return self._allocator.timeouts >= GIVE_UP_AFTER
        if self._closing_from is None or self._unrun:
            return False
        if len(self.trials.policies) >= terms.trials or terms.deadline == math.inf:
            return asked - self._closing_from >= max(UNTIMED_RUNS, CLOSING_SHARE * asked)
        # A small space leaves time over, of which each policy gets enough to be well known.
        return self.exhausted and asked - self._closing_from >= UNTIMED_RUNS * min(
            len(self.seen.policies), CONTENDERS
        )

    def _take_in(self, run: Run) -> None:
        self._tell(run)
        if len(self._fresh) >= self.seen.told / REFITS or not self._has_instances:
            self._refit()

    def _tell(self, run: Run) -> None:
        self.seen.add(run)
        self._allocator.tell(run)
        self._fresh.append(run.policy)

    def _refit(self, *, converge: bool = False) -> None:
        """One fit is one step of Newton's method. That is too little after many new runs, or for the last word."""
        seen = self.seen
        unsound = [seen.numbers[policy] for policy in self._runner.table.unsound if policy in seen.numbers]
        for _ in range(5 if converge else 1):
            self.posterior = self.model.fit(unsound, closing=self._closing_from is not None)
        self._changes = Changes(seen, self.posterior, self._known_starts)
        self._own_sampler.learn(self.posterior, self._changes)
        for policy in self._fresh:
            if trial := self.trials.tell(policy, self.speedup(policy)):
                self.on_told(trial)
        self._fresh.clear()
