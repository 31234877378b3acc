"""Making the test's runs: given policies meet on the same formulas and seeds, under the same cap.

A timeout must not hide a gain or a loss. So where one policy solves a pair and another does not, the cap is raised for
that pair before the test goes on. Pairs that no policy solves get higher caps last. These repeats take at most half of
the time, so that unsolvable formulas cannot use it up.
"""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tuner.evaluation.holdout import Results
from tuner.evaluation.pairs import Pair
from tuner.runs.feeding import feed
from tuner.runs.run import Request, Run
from tuner.search.constants import CAP_GROWTH
from tuner.study.context import Context
from tuner.targets.target import CAPPED

PHASE = "test"


class Meeting:
    def __init__(self, context: Context, cap: float, end: float) -> None:
        """`cap` is that of a pair's first runs. Runs that are under way at `end` are cut short."""
        self._context, self._first_cap, self._end, self._last = context, cap, end, end
        self._per_second, self._cutoff = context.setup.target.per_second, context.patient_objective.cutoff
        self._allowance = (end - context.now()) * context.runner.workers.count * self._per_second / 2
        self._pairs: dict[tuple[str, int], Pair] = {}  # by digest and seed
        self._caps: dict[Pair, float] = {}
        self._runs: dict[
            Pair, dict[str, Run | None]
        ] = {}  # by the policy as it is run; None while it is awaited
        self._names: dict[str, str] = {}
        self._waiting, self._unsolved = deque[Request](), deque[Pair]()

    def run(self, pairs: Iterable[Pair], policies: Sequence[str], share: float = 1.0) -> None:
        """For this share of the time that is left. The baseline and the candidate come first in `policies`."""
        self._end = self._context.after(share, self._last)
        # A pair that is begun late would only be cut short.
        last_start = self._context.after(1 - 1 / CAP_GROWTH, self._end) if share < 1 else math.inf
        self._waiting.clear()
        context, source = self._context, iter(pairs)
        names = {context.as_run(each): each for each in policies}
        self._names |= names

        def ask() -> Request | None:
            while not self._waiting:
                if (context.now() >= last_start and self._runs) or not all(
                    map(context.is_sound, policies[:2])
                ):
                    return None
                if pair := next(source, None):
                    self._begin(pair, names)
                elif self._unsolved:
                    self._raise_cap(self._unsolved.popleft())
                else:
                    return None
            return self._waiting.popleft()

        feed(context.runner, ask, self._tell, context.study.clock, self._end, context.setup.batch)

    @property
    def results(self) -> Results:
        """The runs on each pair, without those that the deadline stopped too early to say anything."""
        results: dict[Pair, dict[str, Run]] = {}
        for pair, asked in self._runs.items():
            runs = [replace(run, policy=self._names[policy]) for policy, run in asked.items() if run]
            least = min(max((run.cost for run in runs if run.solved), default=math.inf), self._first_cap)
            if told := {run.policy: run for run in runs if run.status != CAPPED or run.cap >= least}:
                results[pair] = told
        return results

    def _begin(self, pair: Pair, policies: Iterable[str]) -> None:
        self._pairs[pair.instance.digest, pair.seed] = pair
        # A formula keeps the cap that it has needed.
        known = (
            cap
            for other, cap in self._caps.items()
            if other.instance == pair.instance and not other.repetition
        )
        cap, runs = self._caps.setdefault(pair, next(known, self._first_cap)), self._runs.setdefault(pair, {})
        for policy in policies:
            if not ((run := runs.setdefault(policy, None)) and run.answers(cap)):
                self._waiting.append(pair.request(policy, cap, PHASE))

    def _tell(self, run: Run) -> None:
        pair = self._pairs[run.digest, run.seed]
        runs = self._runs[pair]
        if runs[run.policy] and run.solved:  # a repeat that needed less than was set aside for it
            self._allowance += self._caps[pair] - run.cost
        runs[run.policy] = run
        ended = [each for each in runs.values() if each and each.answers(self._caps[pair])]
        if len(ended) == len(runs) and any(each.status == CAPPED for each in ended):
            if any(each.solved for each in ended):
                self._raise_cap(pair)
            else:
                self._unsolved.append(pair)

    def _raise_cap(self, pair: Pair) -> None:
        """If the time affords at least twice the cap."""
        capped = [policy for policy, run in self._runs[pair].items() if run and run.status == CAPPED]
        left = (self._end - self._context.now()) * self._per_second
        cap = min(
            CAP_GROWTH * self._caps[pair], left, self._allowance / 2 / max(len(capped), 1), self._cutoff
        )
        if cap > self._caps[pair] and cap >= min(2 * self._caps[pair], self._cutoff):
            self._caps[pair], self._allowance = cap, self._allowance - cap * len(capped)
            self._waiting.extendleft(pair.request(policy, cap, PHASE) for policy in capped)
