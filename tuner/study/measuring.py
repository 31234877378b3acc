"""Measuring the chosen policy on held-out formulas, beside the baseline and the rivals.

First the candidate and the baseline meet once on each formula. Then the rivals run. The rest of the time goes to the
best preset, and to new seeds on the formulas that were solved.
"""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

from tuner.evaluation.holdout import Results, solved_pairs
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.evaluation.speedup import MIN_INSTANCES, MIN_UNITS
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.search.constants import CAP_GROWTH, ENOUGH_FORMULAS, FIRST_ROUND_SHARE, RIVALS_SHARE, TEST_EFFORT
from tuner.study.budget import Deadlines
from tuner.study.choosing import Choice
from tuner.study.context import Context
from tuner.study.meeting import PHASE, Meeting
from tuner.study.rivals import run_rivals
from tuner.study.searching import Searched
from tuner.study.subproblems import Pool, cut


@dataclass(frozen=True)
class Measured:
    results: Results  # empty if time ran out
    objective: Objective
    rivals: Mapping[Pair, Mapping[str, Run]]  # their runs in CPU seconds, by their names

    @property
    def runs(self) -> list[Run]:
        return [run for runs in self.results.values() for run in runs.values()]

    @property
    def on_subproblems(self) -> bool:
        return any(pair.instance.cube for pair in self.results)


def measure(
    context: Context, choice: Choice, searched: Searched, held_out: Sequence[Instance], deadlines: Deadlines
) -> Measured:
    """If the test shows the candidate to give wrong results, the next in line is tested."""
    measured = _measure_candidate(context, choice, searched, held_out, deadlines)
    while choice.candidate != (choice := choice.still_sound(context)).candidate:
        measured = _measure_candidate(context, choice, searched, held_out, deadlines)
    runs = [(context.as_run(run.policy), run.policy, run.seed, run.cap) for run in measured.runs]
    context.study.record("test", {"revision": context.setup.target.revision, "runs": runs})
    return measured


def _measure_candidate(
    context: Context, choice: Choice, searched: Searched, held_out: Sequence[Instance], deadlines: Deadlines
) -> Measured:
    """On whole formulas where any can be solved, and otherwise on sub-problems of them."""
    summary, pool = searched.summary, searched.pool
    context.show("Testing", lambda: summary.trials)
    if pool is None or summary.solved_formulas or any(run.solved for run in choice.runs):
        measured = _measure_on(context, choice, searched, held_out, deadlines.test)
    else:
        pairs = list(islice(repetitions(held_out, PHASE, context.setup.seed), context.runner.workers.count))
        rivals = run_rivals(context, dict.fromkeys(pairs, math.inf), context.after(1 / 3, deadlines.test))
        measured = Measured({}, context.objective, rivals)
    if pool is not None and not solved_pairs(measured.results):
        context.show("Testing on held-out sub-problems", lambda: summary.trials)
        parts = _subproblems(context, held_out, pool, deadlines.end)
        on_parts = _measure_on(context, choice, searched, parts, deadlines.end)
        measured = replace(on_parts, rivals=measured.rivals) if on_parts.results else measured
    return measured


def _measure_on(
    context: Context, choice: Choice, searched: Searched, instances: Sequence[Instance], end: float
) -> Measured:
    setup, summary = context.setup, searched.summary
    label = [setup.seed, summary.trials, context.budget.time]  # a study with a larger budget gets new seeds
    first_round = list(islice(repetitions(instances, PHASE, label), len(instances)))
    main = [setup.baseline, choice.candidate, searched.single, searched.portfolio]
    policies = [each for each in dict.fromkeys(main) if each is not None and context.is_sound(each)]
    are_whole = not any(each.cube for each in instances)
    meeting = Meeting(context, first_cap(context, choice.runs if are_whole else (), len(instances), end), end)
    has_rivals = are_whole and bool(setup.rivals)
    meeting.run(first_round, policies, FIRST_ROUND_SHARE if has_rivals else 1)
    wanted = math.inf if searched.is_timed else max(ENOUGH_FORMULAS, summary.runs // TEST_EFFORT)
    rivals = {}
    if has_rivals:
        seconds = {
            pair: min(run.whole_seconds for run in runs.values()) for pair, runs in meeting.results.items()
        }
        seconds = seconds or dict.fromkeys(first_round[: context.runner.workers.count], math.inf)
        met = dict(list(seconds.items())[: int(min(wanted, len(seconds)))])
        rivals = run_rivals(context, met, context.after(RIVALS_SHARE, end))
        context.show("Testing", lambda: summary.trials)
        meeting.run(first_round, policies)
    solvable = [pair.instance for pair in solved_pairs(meeting.results)]
    if len({each.unit for each in instances}) < MIN_INSTANCES:  # then the interval needs several rounds
        wanted = max(wanted, MIN_UNITS * len(meeting.results))
    later = (pair for pair in repetitions(solvable, PHASE, label) if pair.repetition)
    pairs = takewhile(lambda each: each[0] < wanted, enumerate(chain(list(meeting.results), later)))
    presets = [choice.preset] if choice.preset is not None else []
    meeting.run((pair for _, pair in pairs), [*policies, *presets])
    objective = context.patient_objective
    return Measured(meeting.results, objective, rivals)


def first_cap(context: Context, known: Sequence[Run], formulas: int, end: float, policies: int = 4) -> float:
    """What the time affords even if many runs reach it, but well above the usual cost of the `known` runs."""
    target, objective = context.setup.target, context.patient_objective
    if not objective.is_geometric:  # the penalty of a timeout has its meaning only at the cutoff
        return objective.cutoff
    capacity = max(end - context.now(), 0) * context.runner.workers.count * target.per_second
    usual = statistics.median([run.cost for run in known if run.solved] or [0]) + target.floor
    return min(
        max(capacity / (policies * min(max(formulas, 1), ENOUGH_FORMULAS)), CAP_GROWTH * usual),
        objective.cutoff,
    )


def _subproblems(context: Context, held_out: Sequence[Instance], pool: Pool, end: float) -> list[Instance]:
    late = context.past(context.after(1 / 2, end))
    found = context.replay.once_per_budget(
        "held-out pool",
        Pool,
        lambda: Pool.of(pool.seconds, cut(context, held_out, pool.seconds, PHASE, late)),
    )
    searched_on = pool.instances(held_out)  # in a family of one formula
    cubes = [each for each in found.instances(held_out) if each.cube and each not in searched_on]
    # Sub-problems of one formula count as one. With so few formulas, the figure is of these sub-problems alone.
    few = len({each.unit for each in cubes}) < MIN_INSTANCES
    return [replace(each, group=each.digest) for each in cubes] if few else cubes
