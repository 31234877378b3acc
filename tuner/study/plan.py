"""Planning a study: the split, what to search on, the cutoffs, and when each phase must end."""

import math
from dataclasses import asdict, dataclass, replace

from tuner.evaluation.objective import Objective
from tuner.families.instance import Instance
from tuner.families.split import Split
from tuner.racing.constants import (
    CUTOFF_SPAN,
    DEFAULT_BATCH,
    ENOUGH_TESTED,
    FAR_AHEAD,
    MAX_TEST_SHARE,
    MIN_FULL_RACES,
    MIN_RUNS_PER_RACE,
    MIN_WHOLE_TEST_PAIRS,
    SUBPROBLEM_CUTOFF,
)
from tuner.racing.probe import ProbeResult, ceiling, probe
from tuner.racing.search import SearchResult
from tuner.study.anchor import Anchor, choose_anchor
from tuner.study.budget import Budget, Deadlines, share_out
from tuner.study.context import Context
from tuner.study.outlook import Outlook, describe, look_ahead
from tuner.study.subproblems import Pool, choose_pool


@dataclass(frozen=True, kw_only=True)
class StudyPlan:
    split: Split
    instances: list[Instance]  # to search on
    objective: Objective  # with their cutoff
    probed: ProbeResult
    pool: Pool | None  # these three are None for a search on whole formulas
    outlook: Outlook | None
    anchor: Anchor | None
    easier: list[Instance]  # the whole training formulas on which policies can be compared
    testable_formulas: float  # about how many whole formulas the test can try; 0 if too few
    deadlines: Deadlines
    budget: Budget
    per_second: float  # the target's
    seed: int

    @property
    def whole_objective(self) -> Objective:
        return self.objective_with(self.outlook.cutoff * self.per_second) if self.outlook else self.objective

    @property
    def stretch(self) -> float:
        """The target's mean time on the sub-problems over the wanted time; at least 1."""
        return max(self.probed.typical_cost / self.per_second / self.pool.seconds, 1) if self.pool else 1

    @property
    def cutoff_is_outgrown(self) -> bool:
        """Whether a new study with this budget would choose a far longer cutoff."""
        return (
            self.pool is None
            and self.probed.cutoff < self.per_second * ceiling(self.budget.time) / CUTOFF_SPAN / 2
        )

    def objective_with(self, cutoff: float) -> Objective:
        return replace(self.objective, cutoff=cutoff)

    def is_timed(self, search: SearchResult) -> bool:
        """Whether the clock ended the search. It then ends the later phases too, which otherwise count pairs."""
        return bool(self.budget.time) and not search.exhausted and search.trials != self.budget.trials

    def label(self, search: SearchResult) -> list[int]:
        """For the seeds of the later phases: a study with more trials gets new ones."""
        return [self.seed, search.trials]


def make_plan(context: Context, split: Split, *, tested: bool) -> StudyPlan | None:
    """None if nothing can be solved."""
    setup, replay, workers = context.setup, context.replay, context.runner.workers.count
    pool = choose_pool(context, split.train)
    instances = pool.instances(split.train) if pool else split.train
    probed = replay.once_per_study("plan", ProbeResult, lambda: _probe(context, instances, pool))
    if probed is None:
        return None
    start, end = max(replay.last_verdict_at or 0, probed.made_at), context.budget.time or math.inf
    outlook, anchor, easier, affordable = None, None, [], math.inf
    if pool:
        outlook = replay.once_per_budget("outlook", Outlook, lambda: look_ahead(context, split.train))
        easier = outlook.easier_formulas(split.train, pool.seconds)
        start, end = outlook.made_at, max(end, outlook.made_at)
        affordable = outlook.affordable(MAX_TEST_SHARE * (end - start), workers)
        _announce(context, instances, describe(outlook, split, affordable) if tested else "")
        anchor = _anchor(context, outlook, easier)
        slow = anchor is not None and anchor.scores[anchor.policy] < -FAR_AHEAD
        test_seconds = outlook.test_seconds(len(split.test), workers, slow_baseline=slow) if affordable else 0
        climb_seconds = outlook.climb_seconds(workers) if easier else 0
        deadlines = share_out(start, end, probed.run_seconds, test_seconds if tested else None, climb_seconds)
    else:
        runs = 3 * min(max(len(split.test), MIN_WHOLE_TEST_PAIRS), ENOUGH_TESTED)  # of three policies
        deadlines = share_out(start, end, probed.run_seconds, runs * probed.run_seconds if tested else None)
    return StudyPlan(
        split=split,
        instances=probed.useful(instances),
        objective=Objective(setup.objective, probed.cutoff, setup.target.floor),
        probed=probed,
        pool=pool,
        outlook=outlook,
        anchor=anchor,
        easier=easier,
        testable_formulas=affordable,
        deadlines=deadlines,
        budget=context.budget,
        per_second=setup.target.per_second,
        seed=setup.seed,
    )


def _anchor(context: Context, outlook: Outlook, easier: list[Instance]) -> Anchor | None:
    """If comparing the starts showed nothing, only a larger budget spends time on it again."""
    if (budget := asdict(context.budget)) in context.study.recall("no anchor"):
        return None
    anchor = context.replay.once_per_study("anchor", Anchor, lambda: choose_anchor(context, outlook, easier))
    if anchor is None:
        context.study.record("no anchor", budget)
    return anchor


def _announce(context: Context, instances: list[Instance], outlook: str) -> None:
    cubes = [each for each in instances if each.cube]
    easy = f", and on {len(instances) - len(cubes)} that are easy enough whole" * (
        len(cubes) < len(instances)
    )
    formulas = len({each.whole for each in cubes})
    context.progress.note(
        f"Searching on {len(cubes)} sub-problems of {formulas} formulas{easy}. {outlook}".strip()
    )


def _probe(context: Context, instances: list[Instance], pool: Pool | None) -> ProbeResult | None:
    setup, workers, (trials, time) = (
        context.setup,
        context.runner.workers.count,
        (context.budget.trials, context.budget.time),
    )
    context.show("Probing")

    def probe_under(cutoff: float | None) -> ProbeResult | None:
        policies = list(dict.fromkeys([setup.baseline, *list(setup.presets)[:1]]))
        batch = setup.batch or (DEFAULT_BATCH if trials else max(DEFAULT_BATCH, 2 * workers))
        return probe(
            context.runner,
            context.study.clock,
            instances,
            policies,
            seed=setup.seed,
            cutoff=cutoff,
            time=time,
            batch=batch,
        )

    # Another solver may take far longer on sub-problems than ours, which cut them. Then the usual cutoff applies.
    plan = pool and probe_under(min(SUBPROBLEM_CUTOFF * pool.seconds, setup.cutoff or math.inf))
    plan = plan or probe_under(setup.cutoff)
    if not plan or not time or trials:
        return plan
    runs = time / plan.run_seconds
    if not setup.batch:  # many slow races at once would all be cut short
        plan = replace(plan, batch=min(plan.batch, max(int(runs / MIN_RUNS_PER_RACE), workers + 1)))
    return replace(plan, coverage=min(plan.coverage, int(runs / MIN_FULL_RACES)))
