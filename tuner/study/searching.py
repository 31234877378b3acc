"""A study's search: screening, where the budget is one of time, and then races, if that leaves time for them."""

import math

from tuner.racing.constants import GUESS_MARGINS, MIN_PAR_COVERAGE, SCREENING_RUNS
from tuner.racing.intensifier import Intensifier
from tuner.racing.proposer import Proposer
from tuner.racing.screening import Screening
from tuner.racing.search import Search, SearchResult
from tuner.study.context import Context
from tuner.study.plan import StudyPlan

Known = dict[
    str, tuple[float, int]
]  # the starts' scores on whole formulas, each with the runs that it rests on


def run_search(context: Context, plan: StudyPlan) -> SearchResult:
    setup, anchor = context.setup, plan.anchor
    known = (
        {policy: (score, anchor.runs[policy]) for policy, score in anchor.scores.items()} if anchor else {}
    )
    predicted = [] if anchor else setup.predict_starts(plan.split.train, setup.target)
    starts = [*context.own_starts, *filter(setup.space.locate, predicted), *setup.presets]
    others = [
        each for each in dict.fromkeys([setup.baseline, *starts, *known]) if not setup.space.locate(each)
    ]
    proposer = Proposer(setup.space, setup.seed, anchor.avoided(setup.space) if anchor else None, others)
    if not _begins_by_screening(context, plan):
        return _race(context, plan, starts, known, proposer, None)
    screened, races_follow = _screen(context, plan, starts, known, proposer)
    if not races_follow:
        return screened
    favourites = screened.ranking[: len(GUESS_MARGINS)]
    return _race(context, plan, [*favourites, *starts], known, proposer, screened)


def _begins_by_screening(context: Context, plan: StudyPlan) -> bool:
    """Not with --trials, where runs are not what is scarce, and the outcome must not depend on their timing."""
    for first in context.study.recall("trial")[:1]:
        return "runs" in first
    return not context.budget.trials and (
        plan.objective.is_geometric or plan.probed.coverage < MIN_PAR_COVERAGE
    )


def _screen(
    context: Context, plan: StudyPlan, starts: list[str], known: Known, proposer: Proposer
) -> tuple[SearchResult, bool]:
    setup = context.setup
    screening = Screening(
        setup.space,
        starts,
        plan.instances,
        plan.objective,
        context.runner,
        context.study,
        proposer,
        baseline=setup.baseline,
        seed=setup.seed,
        known=known,
    )
    halfway = context.past((plan.probed.made_at + plan.deadlines.search) / 2)

    def enough() -> bool:
        return bool(context.budget.trials) or (screening.runs >= SCREENING_RUNS and not halfway())

    context.show("Screening", lambda: screening.trials, lambda: _in_training(screening.score))
    return screening.run(enough, context.past(plan.deadlines.without_pruning().search))


def _race(
    context: Context,
    plan: StudyPlan,
    starts: list[str],
    known: Known,
    proposer: Proposer,
    screened: SearchResult | None,
) -> SearchResult:
    setup, probed = context.setup, plan.probed
    intensifier = Intensifier(
        next(iter(known), setup.baseline),
        plan.instances,
        plan.objective,
        probed.typical_cost / plan.per_second,
        setup.seed,
        known,
        probed.coverage,
    )
    search = Search(setup.space, starts, intensifier, context.runner, context.study, proposer, screened)
    context.show("Racing", lambda: search.trials, lambda: _in_training(intensifier.score))
    return search.run(context.budget.trials or math.inf, probed.batch, context.past(plan.deadlines.search))


def _in_training(score: float) -> str:
    return f", {math.exp(-score):.2f}× in training"
