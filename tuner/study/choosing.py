"""From the search's ranking to the winner: validation, the climb to whole formulas, and pruning."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from search_spaces.space import Point
from tuner.evaluation.pairs import repetitions
from tuner.racing.constants import (
    CLIMBING_BLOCK,
    FINALISTS,
    LARGER_FACTOR,
    LARGER_SUBPROBLEMS,
    LEAD_MARGIN,
    MIN_TEST_PAIRS,
    PAR_PRIOR_SHARE,
    PRIOR_PAIRS,
    PRUNING_BLOCK,
    PRUNING_ERRORS,
    PRUNING_PAIRS,
    SCREENED_FINALISTS,
    WHOLE_FINALISTS,
    WHOLE_PAIRS,
)
from tuner.racing.effects import observations
from tuner.racing.pruning import prune
from tuner.racing.race import RaceTerms
from tuner.racing.search import SearchResult
from tuner.racing.validation import Ranking, Validation
from tuner.study.context import Context
from tuner.study.outlook import whole_pairs, whole_validation
from tuner.study.plan import StudyPlan
from tuner.study.subproblems import enlarge


@dataclass(frozen=True)
class Choice:
    ranking: list[str]  # the winner, then those that take its place should it prove unsound
    unpruned: str  # the winner as the search found it
    preset: str | None  # the best of the space's starts
    on_whole: dict[str, float]  # after a search on sub-problems: the finalists' log costs on whole formulas


def finalists_of(context: Context, plan: StudyPlan, search: SearchResult) -> dict[str, float]:
    """With their scores. The best preset is always among them, to show what tuning adds."""
    setup = context.setup
    ranked = search.ranking
    if not plan.anchor and (plan.is_timed(search) or not search.trials):
        # Where runs are so slow that the first starts were never raced, they go straight to validation.
        ranked = list(dict.fromkeys([*ranked, *setup.starts.policies, *list(setup.presets)[:2]]))
    ranked = [each for each in ranked if each != setup.baseline and each not in context.runner.table.unsound]
    kept = [policy for policy in ranked if policy in setup.presets][:1]
    if plan.anchor:  # whole formulas have already ranked the starts
        kept = [policy for policy in [plan.anchor.policy] if policy in ranked]
        ranked = [policy for policy in ranked if policy in kept or policy not in plan.anchor.scores] or ranked
    elif plan.pool:
        # Some strengths show only in long runs. So these are finalists, however they did in the races.
        kept += [
            policy for policy in (*list(setup.presets)[:1], *setup.starts.policies[:1]) if policy in ranked
        ]
    elif not search.race_length:  # screening gives a start too few runs to rule out the user's best
        kept += [policy for policy in ranked if policy in context.own_starts][:1]
    kept = list(dict.fromkeys(kept))
    count = FINALISTS if search.race_length else SCREENED_FINALISTS
    best = [policy for policy in ranked if policy not in kept][: max(count - len(kept), 2)]
    return {policy: search.scores.get(policy, 0.0) for policy in ranked if policy in (*best, *kept)}


def choose_winner(
    context: Context, plan: StudyPlan, search: SearchResult, finalists: Mapping[str, float]
) -> Choice:
    ranking = (_on_larger_subproblems if plan.pool else _validate)(context, plan, search, finalists)
    starts = [each for each in ranking.scores if each in context.setup.presets or each in context.own_starts]
    scores, on_whole = ranking.scores, {}
    if plan.easier:
        to_beat = plan.anchor.policy if plan.anchor else next(iter(starts), None)
        climbed = _on_whole_formulas(context, plan, search, scores, to_beat if to_beat in scores else None)
        scores = climbed.scores | {each: math.inf for each in scores if each not in climbed.scores}
        on_whole = climbed.measured
    elif starts and ranking.measured and not search.race_length:
        scores = _only_if_ahead_of(starts[0], ranking, context, search).scores
    winner, *others = scores
    preset = next(
        (
            policy
            for policy in [*(plan.anchor.scores if plan.anchor else ()), *scores]
            if policy != context.setup.baseline and policy in context.setup.presets
        ),
        None,
    )
    return Choice(
        list(dict.fromkeys([_pruned(context, plan, search, winner), winner, *others])),
        winner,
        preset,
        on_whole,
    )


def _validate(
    context: Context, plan: StudyPlan, search: SearchResult, finalists: Mapping[str, float]
) -> Ranking:
    context.show("Validating", lambda: search.trials)
    # In reverse, so that the instances that the races never reached come first.
    instances = [each for each in plan.instances[::-1] if each.digest not in search.hopeless]
    pairs = repetitions(instances, "validate", plan.label(search))
    count = None if plan.is_timed(search) else max(search.race_length, MIN_TEST_PAIRS)
    validation = Validation(
        finalists,
        plan.objective,
        context.runner,
        expected=search.expected,
        noise=search.noise,
        prior_pairs=_prior_pairs(plan, search),
    )
    return validation.run(islice(pairs, count), len(instances), context.past(plan.deadlines.validation))


def _prior_pairs(plan: StudyPlan, search: SearchResult) -> float:
    """How many new pairs it takes to outweigh the search's ranking."""
    return max(PRIOR_PAIRS, 0 if plan.objective.is_geometric else PAR_PRIOR_SHARE * search.race_length)


def _on_larger_subproblems(
    context: Context, plan: StudyPlan, search: SearchResult, finalists: Mapping[str, float]
) -> Ranking:
    assert plan.pool
    context.show("Climbing to larger sub-problems", lambda: search.trials)
    halfway = (context.now() + plan.deadlines.validation) / 2
    larger = enlarge(context, plan.instances, plan.pool.seconds, context.past(halfway))
    instances = larger.instances(plan.split.train)
    if len(instances) < 2:
        return _validate(context, plan, search, finalists)
    pairs = repetitions(instances, "validate", plan.label(search))
    validation = Validation(
        finalists,
        plan.objective_with(LARGER_FACTOR * plan.objective.cutoff),
        context.runner,
        expected={
            each.digest: larger.seconds * plan.stretch * context.setup.target.per_second for each in instances
        },
        noise=search.noise,
    )
    count = None if plan.is_timed(search) else 2 * LARGER_SUBPROBLEMS
    return validation.run(islice(pairs, count), len(instances), context.past(plan.deadlines.validation))


def _on_whole_formulas(
    context: Context, plan: StudyPlan, search: SearchResult, scores: Mapping[str, float], to_beat: str | None
) -> Ranking:
    """`to_beat` is the best start, if it is a finalist. It always climbs, and its earlier runs are reused."""
    assert plan.outlook
    context.show("Climbing to whole formulas", lambda: search.trials)
    climbers = sorted(scores, key=lambda policy: policy != to_beat)[:WHOLE_FINALISTS]
    pairs = whole_pairs(context, plan.easier)
    priors = {policy: score for policy, score in scores.items() if policy in climbers}
    block = (
        max(CLIMBING_BLOCK, context.runner.workers.count // 2) if plan.is_timed(search) else CLIMBING_BLOCK
    )
    validation = whole_validation(context, plan.outlook, priors, block, to_beat)
    count = None if plan.is_timed(search) else WHOLE_PAIRS
    ranking = validation.run(islice(pairs, count), len(plan.easier), context.past(plan.deadlines.climb))
    return ranking if to_beat is None else _only_if_ahead_of(to_beat, ranking, context, search)


def _only_if_ahead_of(start: str, ranking: Ranking, context: Context, search: SearchResult) -> Ranking:
    """Puts behind this start each finalist that did not lead it on the new runs, by the margin that a race asks.

    A lead on sub-problems, or one that only a model expects, mostly turns out to be none unless whole runs show it.
    """
    if start in context.runner.table.unsound:
        return ranking

    def is_unproven(policy: str) -> bool:
        error = search.noise * math.sqrt(2 / max(min(ranking.runs[policy], ranking.runs[start]), 1))
        lead = ranking.measured[start] - ranking.measured[policy] if ranking.measured else 0
        return policy != start and lead <= LEAD_MARGIN * error

    return replace(
        ranking, scores=dict(sorted(ranking.scores.items(), key=lambda each: is_unproven(each[0])))
    )


def _pruned(context: Context, plan: StudyPlan, search: SearchResult, winner: str) -> str:
    space, point = context.setup.space, context.setup.space.locate(winner)
    if point is None or winner in context.setup.presets or not search.race_length:
        return winner
    context.show("Dropping idle changes", lambda: search.trials)
    # A start's own settings may pay only in runs longer than a sub-problem's, so those are not undone.
    origins = [plan.anchor.policy] if plan.anchor else list(context.setup.presets) if plan.pool else []
    plain = (
        _nearest(point, list(filter(None, map(space.locate, origins))))
        or space.locate(context.setup.baseline)
        or {}
    )
    instances = [each for each in plan.instances if each.digest not in search.hopeless]
    count = min(search.race_length, PRUNING_PAIRS)
    terms = RaceTerms(
        incumbent=winner,
        expected={},
        pairs=list(islice(repetitions(instances, "prune", plan.label(search)), count)),
        noise=search.noise,
        first_block=PRUNING_BLOCK,
        objective=plan.objective,
        seed=context.setup.seed,
        allowance=PRUNING_ERRORS * search.noise * math.sqrt(2 / count),
        phase="prune",
    )
    history = observations(
        space.locate, search.scores, search.log_costs, search.noise, context.runner.table.unsound
    )
    shorter = prune(space, plain, history, terms, context.runner, context.past(plan.deadlines.pruning))
    return winner if shorter == context.setup.baseline else shorter


def _nearest(point: Point, others: Sequence[Point]) -> Point | None:
    return min(others, key=lambda other: len(point.items() ^ other.items()), default=None)
