"""A study's search: screening, where the budget is one of time, and then races, if that leaves time for them."""

import math
from dataclasses import asdict, replace

from tuner.racing.constants import GUESS_MARGINS, MIN_PAR_COVERAGE, SCREENING_RUNS
from tuner.racing.intensifier import Intensifier
from tuner.racing.proposer import Proposer
from tuner.racing.screening import Screening, screened_trials
from tuner.racing.search import Search, SearchResult
from tuner.study.context import Context
from tuner.study.plan import StudyPlan
from tuner.study.starts import PredictedStarts

# The starts' scores on whole formulas, each with the runs that it rests on.
OnWhole = dict[str, tuple[float, int]]


def run_search(context: Context, plan: StudyPlan) -> SearchResult:
    setup = context.setup
    predicted = PredictedStarts() if plan.anchor else setup.predict_starts(plan.split.train, setup.target)
    policies = list(filter(setup.space.locate, predicted.policies))
    any_new = bool(set(policies) - {setup.baseline, *setup.presets})
    return replace(
        _search(context, plan, policies), start_knows_family=any_new and predicted.trained_on_family
    )


def _search(context: Context, plan: StudyPlan, predicted: list[str]) -> SearchResult:
    setup, anchor, study = context.setup, plan.anchor, context.study
    on_whole = (
        {policy: (score, anchor.runs[policy]) for policy, score in anchor.scores.items()} if anchor else {}
    )
    # Those of an earlier command, which may have had another --start.
    earlier = [record["policy"] for record in screened_trials(study) if record["start"]]
    starts = list(dict.fromkeys([*context.own_starts, *predicted, *setup.presets, *earlier]))
    avoided = anchor.avoided(setup.space) if anchor else None
    proposer = Proposer(setup.space, setup.seed, avoided, [setup.baseline, *starts, *on_whole])
    if not _begins_by_screening(context, plan):
        return _race(context, plan, starts, on_whole, proposer, None)
    if recorded := study.recall("screened"):  # the races must be replayed as they were made
        screened = SearchResult(**recorded[0])
    else:
        screened, races_follow = _screen(context, plan, starts, on_whole, proposer)
        if not races_follow:
            return screened
        study.record("screened", asdict(screened))
    favourites = screened.ranking[: len(GUESS_MARGINS)]
    return _race(context, plan, [*favourites, *starts], on_whole, proposer, screened)


def _begins_by_screening(context: Context, plan: StudyPlan) -> bool:
    """Not with --trials, where runs are not what is scarce, and the outcome must not depend on their timing."""
    if context.study.recall("trial"):
        return bool(screened_trials(context.study))
    too_short_for_par = plan.probed.coverage < MIN_PAR_COVERAGE
    return not context.budget.trials and (plan.objective.is_geometric or too_short_for_par)


def _screen(
    context: Context, plan: StudyPlan, starts: list[str], on_whole: OnWhole, proposer: Proposer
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
        on_whole=on_whole,
    )
    halfway = context.past((plan.probed.made_at + plan.deadlines.search) / 2)

    def should_hand_over() -> bool:
        return bool(context.budget.trials) or (screening.runs >= SCREENING_RUNS and not halfway())

    context.show("Screening", lambda: screening.trials, lambda: _in_training(screening.score))
    return screening.run(should_hand_over, context.past(plan.deadlines.without_pruning().search))


def _race(
    context: Context,
    plan: StudyPlan,
    starts: list[str],
    on_whole: OnWhole,
    proposer: Proposer,
    screened: SearchResult | None,
) -> SearchResult:
    setup, probed = context.setup, plan.probed
    first, log_costs = next(iter(on_whole), setup.baseline), dict(screened.log_costs) if screened else {}
    if first == setup.baseline:  # its runs so far are the probe's, which the first race takes in again
        log_costs.pop(first, None)
    intensifier = Intensifier(
        first,
        plan.instances,
        plan.objective,
        probed.typical_cost / plan.per_second,
        setup.seed,
        on_whole,
        probed.coverage,
        log_costs,
    )
    search = Search(setup.space, starts, intensifier, context.runner, context.study, proposer, screened)
    context.show("Racing", lambda: search.trials, lambda: _in_training(intensifier.score))
    return search.run(context.budget.trials or math.inf, probed.batch, context.past(plan.deadlines.search))


def _in_training(score: float) -> str:
    return f", {math.exp(-score):.2f}× in training"
