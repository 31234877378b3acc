"""The held-out test of the winner, and the measurements that explain it. Nothing is chosen here."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice

from tuner.evaluation.ablation import ablate, restart_share
from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import Results, measure, solved_pairs, speedup_over
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import repetitions
from tuner.evaluation.speedup import MIN_INSTANCES, MIN_UNITS, SECONDS_FLOOR
from tuner.evaluation.steps import steps_between
from tuner.families.instance import Instance
from tuner.racing.constants import (
    ABLATION_PAIRS,
    FALLBACK_SHARE,
    HELD_OUT_SUBPROBLEMS,
    MIN_RETRY_FACTOR,
    MIN_TEST_PAIRS,
    MIN_WHOLE_TEST_PAIRS,
    RETRY_SHARE,
)
from tuner.racing.probe import ceiling
from tuner.racing.search import SearchResult
from tuner.study.context import Context
from tuner.study.plan import StudyPlan
from tuner.study.schedules import schedule_of
from tuner.study.subproblems import Pool, cut


@dataclass(frozen=True)
class Tested:
    """All three are measured on the same pairs."""

    candidate: Evidence  # the winner over the baseline
    preset: Evidence | None  # the best preset over the baseline
    over_preset: Evidence | None  # the winner over the best preset
    results: Results
    objective: Objective

    @property
    def solved_nothing(self) -> bool:
        return self.candidate.solved == self.candidate.baseline_solved == 0


def run_test(
    context: Context, plan: StudyPlan, search: SearchResult, winner: str, preset: str | None
) -> Tested | None:
    """On whole formulas where that gives a result, and otherwise on sub-problems of them. None if time ran out."""
    policies = list(
        dict.fromkeys(each for each in (context.setup.baseline, winner, preset) if each is not None)
    )
    deadline, held_out, fallback = plan.deadlines.test, plan.split.test, None
    unsound = context.runner.table.unsound

    def run(instances: Sequence[Instance], objective: Objective, least: int, end: float) -> Tested | None:
        few = len({each.unit for each in instances}) < MIN_INSTANCES  # then the interval needs several rounds
        rounds = math.inf if plan.is_timed(search) else max(least / max(len(instances), 1), MIN_UNITS * few)
        results = measure(
            policies,
            instances,
            plan.label(search),
            rounds,
            objective,
            context.runner,
            lambda: context.now() >= end or winner in unsound,
        )
        sound_preset = None if preset in unsound else preset
        return (
            _summarise(results, context.setup.baseline, winner, sound_preset, objective) if results else None
        )

    if plan.pool is None:
        context.show("Testing", lambda: search.trials)
        objective = _with_enough_cutoff(context, plan, search, policies)
        return run(held_out, objective, max(search.race_length, MIN_TEST_PAIRS), deadline)
    if plan.testable_formulas < MIN_INSTANCES + 1:
        context.show("Testing on held-out sub-problems", lambda: search.trials)
        end = (
            context.now() + (deadline - context.now()) * FALLBACK_SHARE
            if plan.testable_formulas
            else deadline
        )
        fallback = run(_held_out_subproblems(context, plan, end), plan.objective, MIN_TEST_PAIRS, end)
    if plan.testable_formulas:
        context.show("Testing on whole formulas", lambda: search.trials)
        whole = run(held_out, plan.whole_objective, MIN_WHOLE_TEST_PAIRS, deadline)
        if winner in unsound or (whole and whole.candidate.speedup_low and not whole.solved_nothing):
            return whole
        # There is seldom time left for this, unless no clock decides.
        end = plan.deadlines.end
        return (
            fallback
            or run(_held_out_subproblems(context, plan, end), plan.objective, MIN_TEST_PAIRS, end)
            or whole
        )
    return fallback


def _with_enough_cutoff(
    context: Context, plan: StudyPlan, search: SearchResult, policies: Sequence[str]
) -> Objective:
    """The search's objective; with a longer cutoff, as time allows, if no policy solves some held-out formula.

    The probe saw only training formulas. Harder ones would count as ties, while the time went on repeating easy
    ones. The rule treats all policies alike, and the test reuses the runs that ended here.
    """
    objective, end = plan.objective, plan.deadlines.test
    if context.setup.cutoff or not plan.is_timed(search):
        return objective
    first = measure(
        policies, plan.split.test, plan.label(search), 1, objective, context.runner, context.past(end)
    )
    if len(solved_pairs(first)) == len(first):
        return objective
    seconds = [run.seconds for runs in first.values() for run in runs.values() if not run.solved]
    wall_seconds = max(sum(seconds) / context.runner.workers.count, *seconds, SECONDS_FLOOR)
    factor = min(
        RETRY_SHARE * (end - context.now()) / wall_seconds,
        ceiling(plan.budget.time) * plan.per_second / objective.cutoff,
    )
    return plan.objective_with(factor * objective.cutoff) if factor >= MIN_RETRY_FACTOR else objective


def _held_out_subproblems(context: Context, plan: StudyPlan, end: float) -> list[Instance]:
    assert plan.pool
    seconds, late = plan.pool.seconds, context.past((context.now() + end) / 2)
    found = context.replay.once_per_budget(
        "held-out pool",
        Pool,
        lambda: Pool.of(seconds, cut(context, plan.split.test, HELD_OUT_SUBPROBLEMS, seconds, "test", late)),
    )
    cubes = [each for each in found.instances(plan.split.test) if each.cube and each not in plan.instances]
    # Sub-problems of one formula count as one. With so few formulas, the figure is of these sub-problems alone.
    few = len({each.unit for each in cubes}) < MIN_INSTANCES
    return [replace(each, group=each.digest) for each in cubes] if few else cubes


def _summarise(
    results: Results, baseline: str, winner: str, preset: str | None, objective: Objective
) -> Tested:
    def over(reference: str, policy: str) -> Evidence:
        evidence = speedup_over(results, reference, policy, objective)
        return (
            replace(evidence, basis="subproblems")
            if any(pair.instance.cube for pair in results)
            else evidence
        )

    over_preset = None if preset is None or preset == winner else over(preset, winner)
    return Tested(
        over(baseline, winner),
        None if preset is None else over(baseline, preset),
        over_preset,
        results,
        objective,
    )


def explain(context: Context, plan: StudyPlan, search: SearchResult, tested: Tested) -> float | None:
    """Record what the report shows beyond the verdict. Returns the share of the gain that is due to restarts."""
    setup, study, winner = context.setup, context.study, tested.candidate.policy
    seeds = [pair.seed for pair in tested.results]
    study.record("test", {"revision": setup.target.revision, "cap": tested.objective.cutoff, "seeds": seeds})
    context.show("Measuring each change", lambda: search.trials)
    steps = steps_between(setup.baseline, winner, setup.target, setup.space)
    if plan.pool:  # whole runs are too expensive for this
        pairs = repetitions(plan.instances, "ablate", plan.label(search))
    else:
        pairs = iter(solved_pairs(tested.results))
    count = None if plan.is_timed(search) else ABLATION_PAIRS
    ablation = ablate(
        setup.baseline,
        steps,
        islice(pairs, count),
        plan.objective,
        context.runner,
        context.past(plan.deadlines.end),
    )
    study.record("ablation", [(change, asdict(evidence)) for change, evidence in ablation])
    schedules = {
        each: schedule_of(setup.target.name, each, plan.split.train) for each in (setup.baseline, winner)
    }
    study.record("schedules", schedules)
    return restart_share(list(steps.values()), ablation)
