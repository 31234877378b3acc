"""The held-out test of the winner. Nothing is chosen here.

The winner and the baseline first meet once on each formula, under a cap that the time affords even if many reach it.
The cap is then raised, for both alike, as long as the unsolved runs fit in half of the time that is left. So unsolvable
formulas cannot eat the test. The rest of the time goes to the best preset, and to new seeds on the solved formulas.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import Results, solved_pairs, speedup_over
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.evaluation.speedup import MIN_INSTANCES, MIN_UNITS
from tuner.families.instance import Instance
from tuner.runs.run import Request, Run
from tuner.search.constants import CAP_GROWTH, ENOUGH_FORMULAS, UNTIMED_RUNS
from tuner.study.budget import Deadlines
from tuner.study.context import Context
from tuner.study.searching import Searched
from tuner.study.subproblems import Pool, cut
from tuner.targets.portfolios import joined, members_of

PHASE = "test"


@dataclass(frozen=True)
class Tested:
    """The last two are measured on as many of the first's pairs as time allows."""

    candidate: Evidence  # the winner over the baseline
    preset: Evidence | None  # the best preset over the baseline
    over_preset: Evidence | None  # the winner over the best preset
    results: Results
    objective: Objective
    names: Mapping[str, str]  # of the policies in the results, by how they were run
    single: Evidence | None = (
        None  # where the winner is a portfolio: the best single policy over the baseline
    )
    over_single: Evidence | None = None

    @property
    def solved_nothing(self) -> bool:
        return self.candidate.solved == self.candidate.baseline_solved == 0


def is_timed(context: Context, search: Searched) -> bool:
    """Whether the clock ended the search. It then ends the later phases too, which otherwise count pairs."""
    return bool(context.budget.time) and not search.exhausted and search.trials != context.budget.trials


@dataclass(frozen=True)
class HeldOutTest:
    context: Context
    search: Searched
    surveyed: Sequence[Run]
    deadlines: Deadlines
    single: str | None = None  # the best single policy, if the winner is a portfolio

    def run(
        self, winner: str, held_out: Sequence[Instance], pool: Pool | None, parts: Sequence[Instance]
    ) -> Tested | None:
        """On whole formulas where that gives a result, and otherwise on sub-problems of them. None if time ran out."""
        context, end, whole = self.context, self.deadlines.test, None
        if pool is None or self.search.solved_formulas:
            context.show("Testing", lambda: self.search.trials)
            whole = self._on(held_out, winner, end)
            if pool is None or (whole and whole.candidate.speedup_low and not whole.solved_nothing):
                return whole
            end = self.deadlines.end
        context.show("Testing on held-out sub-problems", lambda: self.search.trials)
        return self._on(self._subproblems(held_out, pool, parts, end), winner, end) or whole

    def _on(self, instances: Sequence[Instance], winner: str, end: float) -> Tested | None:
        context, baseline, preset = self.context, self.context.setup.baseline, self.search.preset
        policies = list(dict.fromkeys([baseline, baseline if self.single is None else self.single, winner]))
        label = [context.setup.seed, self.search.trials]  # a study with more trials gets new seeds
        pairs = list(islice(repetitions(instances, PHASE, label), len(instances)))
        cap, results = self._first_round(pairs, policies, end)
        if not results:
            return None
        solvable = [pair.instance for pair in solved_pairs(results)]
        few = len({each.unit for each in instances}) < MIN_INSTANCES  # then the interval needs several rounds
        rounds = (
            math.inf
            if is_timed(context, self.search)
            else max(UNTIMED_RUNS / len(instances), MIN_UNITS * few)
        )
        later = (pair for pair in repetitions(solvable, PHASE, label) if pair.repetition)
        pairs_left = chain(results, takewhile(lambda pair: pair.repetition < rounds, later))
        results = {**results, **self._measure(pairs_left, policies, cap, end, preset)}
        sound_preset = None if preset in context.runner.table.unsound else preset
        names = {self._as_run(each): each for each in (*policies, *filter(None, [preset]))}
        tested = _summarise(
            results, baseline, winner, sound_preset, replace(context.objective, cutoff=cap), names
        )
        if self.single is None or self.single in context.runner.table.unsound:
            return tested
        single, over_single = (
            _over(results, *each, tested.objective)
            for each in ((baseline, self.single), (self.single, winner))
        )
        return replace(tested, single=single, over_single=over_single)

    def _as_run(self, policy: str) -> str:
        """Another solver's portfolio has a core for each member, so a single policy gets as many, with a seed each."""
        setup = self.context.setup
        is_alone = not setup.target.is_builtin and len(members_of(policy)) == 1
        return joined([policy] * setup.portfolio) if is_alone else policy

    def _first_round(
        self, pairs: Sequence[Pair], policies: Sequence[str], end: float
    ) -> tuple[float, Results]:
        """The cap that it came to, and the runs under that."""
        context, workers = self.context, self.context.runner.workers.count

        def affordable(runs: float) -> float:
            """The highest cap under which so many runs fit in the time that is left."""
            seconds = max(end - context.now(), 0) * min(workers / max(runs, 1), 1)
            return min(seconds * context.setup.target.per_second, context.objective.cutoff)

        solved = [run.cost + context.setup.target.floor for run in self.surveyed if run.solved]
        ample = CAP_GROWTH * max(solved, default=math.inf)
        cap = max(min(ample, affordable(min(len(pairs), ENOUGH_FORMULAS))), affordable(4 * len(pairs)))
        results = self._measure(pairs, policies, cap, end) if cap else {}
        while results:
            unsolved = sum(
                not run.solved and not run.failure for runs in results.values() for run in runs.values()
            )
            higher = (
                affordable(2 * unsolved) if not unsolved else min(affordable(2 * unsolved), CAP_GROWTH * cap)
            )
            if higher <= cap or (unsolved and higher < min(2 * cap, context.objective.cutoff)):
                break
            if len(again := self._measure(results, policies, higher, end)) < len(results):
                break
            cap, results = higher, again
        return cap, results

    def _measure(
        self,
        pairs: Iterable[Pair],
        policies: Sequence[str],
        cap: float,
        end: float,
        preset: str | None = None,
    ) -> Results:
        """The runs on each pair on which both the baseline and the winner have ended in time."""
        context, table, asked = self.context, self.context.runner.table, dict[Pair, dict[str, Request]]()

        def groups() -> Iterator[list[Request]]:
            for pair in takewhile(lambda _: policies[-1] not in table.unsound, pairs):
                wanted = dict.fromkeys([*policies, *filter(None, [preset])])
                asked[pair] = {policy: pair.request(self._as_run(policy), cap, PHASE) for policy in wanted}
                yield list(asked[pair].values())

        for _ in context.runner.stream(groups(), context.past(end)):
            pass
        ended = {
            pair: {
                policy: replace(run, policy=policy)
                for policy, request in group.items()
                if (run := table.find(request))
            }
            for pair, group in asked.items()
        }
        return {pair: runs for pair, runs in ended.items() if runs.keys() >= set(policies)}

    def _subproblems(
        self, held_out: Sequence[Instance], pool: Pool, parts: Sequence[Instance], end: float
    ) -> list[Instance]:
        context, late = self.context, self.context.past((self.context.now() + end) / 2)
        found = context.replay.once_per_budget(
            "held-out pool",
            Pool,
            lambda: Pool.of(
                pool.seconds,
                cut(context, [each for each in held_out if not each.is_trace], pool.seconds, PHASE, late),
            ),
        )
        cubes = [each for each in found.instances(held_out) if each.cube and each not in parts]
        # Sub-problems of one formula count as one. With so few formulas, the figure is of these sub-problems alone.
        few = len({each.unit for each in cubes}) < MIN_INSTANCES
        return [replace(each, group=each.digest) for each in cubes] if few else cubes


def _over(results: Results, reference: str, policy: str, objective: Objective) -> Evidence:
    evidence = speedup_over(results, reference, policy, objective)
    return replace(evidence, basis="subproblems") if any(pair.instance.cube for pair in results) else evidence


def _summarise(
    results: Results,
    baseline: str,
    winner: str,
    preset: str | None,
    objective: Objective,
    names: Mapping[str, str],
) -> Tested:
    candidate = _over(results, baseline, winner, objective)
    if preset is None or not any(preset in runs for runs in results.values()):
        return Tested(candidate, None, None, results, objective, names)
    of_preset = _over(results, baseline, preset, objective)
    # A gain over a preset that loses to the baseline would overstate what tuning added.
    rival = preset if of_preset.speedup >= 1 else baseline
    over_preset = None if preset == winner else _over(results, rival, winner, objective)
    return Tested(candidate, of_preset, over_preset, results, objective, names)
