"""A study's phases, in order: split, calibrate, search, test and explain."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean

from tuner.evaluation.objective import Objective
from tuner.families.split import Split
from tuner.runs.runner import Runner
from tuner.search.constants import CAP_GROWTH, MAX_FORMULAS, MIN_SUBPROBLEM_SECONDS
from tuner.store.study import Study
from tuner.study.budget import Budget, share_out
from tuner.study.context import Context
from tuner.study.explaining import explain
from tuner.study.portfolio import best_single, grow
from tuner.study.replay import Replay
from tuner.study.searching import Searched, first_policies, run_search
from tuner.study.setup import Setup
from tuner.study.sides import already_tuned_on, choose_split
from tuner.study.subproblems import Pool, choose_pool
from tuner.study.survey import survey
from tuner.study.testing import HeldOutTest, Tested
from tuner.support.progress import Progress

DOMAIN = {"choices", "value", "low", "high", "log"}  # what a report needs of a dimension


@dataclass
class Findings:
    """What each phase found. One that the study did not get to is None."""

    split: Split
    objective: Objective  # of the search
    pool: Pool | None  # of the sub-problems that it had
    search: Searched
    winner: str | None = None
    tested: Tested | None = None
    restart_share: float | None = None
    leaked: set[str] = field(default_factory=set)  # held-out units that helped to choose one of the starts


def run_phases(
    setup: Setup, budget: Budget, study: Study, runner: Runner, progress: Progress, *, test: bool = True
) -> Findings:
    """Without a test, all the time goes to choosing the winner."""
    context = Context(setup, budget, study, runner, progress, Replay(study, budget))
    split = choose_split(context)
    starts = first_policies(context, split.train)
    surveyed = survey(context, split.train, starts.policies)
    pool = choose_pool(context, split.train, surveyed)
    parts = pool.instances(split.train) if pool else []
    run_seconds = fmean([run.seconds for run in surveyed] or [math.inf]) if test else None
    start = context.replay.last_verdict_at or 0.0
    deadlines = share_out(start, budget.time or math.inf, run_seconds, runner.workers.count)
    instances = list(dict.fromkeys([*parts, *split.train[:MAX_FORMULAS]]))
    first_seconds = pool.seconds if pool else MIN_SUBPROBLEM_SECONDS
    first_ends = start + (deadlines.search - start) / setup.portfolio
    search = context.replay.once_per_budget(
        "search",
        Searched,
        lambda: run_search(
            context, instances, starts, surveyed, replace(deadlines, search=first_ends), first_seconds
        ),
        dimensions={name: each.model_dump(include=DOMAIN) for name, each in setup.space.dimensions.items()},
    )
    found = Findings(split, context.objective, pool, search)
    held_out_test, winners = HeldOutTest(context, search, surveyed, deadlines), search.ranking
    if setup.portfolio > 1 and winners:
        # Sub-problems come first among the instances, where there are any.
        longest = (
            first_seconds * setup.target.per_second
            if pool
            else max((run.cost for run in surveyed), default=math.inf)
        )
        cap = min(CAP_GROWTH * (longest + setup.target.floor), context.objective.cutoff)
        portfolio = grow(context, instances, search, starts.policies, deadlines.search, cap)
        held_out_test, winners = (
            replace(held_out_test, single=best_single(context, search)),
            [portfolio, *winners],
        )
    # The next in line is tested only if the test itself shows the winner to give wrong results.
    for winner in (policy for policy in winners if policy not in runner.table.unsound):
        tested = held_out_test.run(winner, split.test, pool, parts) if test else None
        sound = tested and winner not in runner.table.unsound
        share = explain(context, search, tested, split.train, parts, deadlines) if tested and sound else None
        if winner not in runner.table.unsound:
            found.winner, found.tested, found.restart_share = winner, tested, share
            break
    if split.train != split.test:
        found.leaked = already_tuned_on(context) & {each.unit for each in split.test}
    return found
