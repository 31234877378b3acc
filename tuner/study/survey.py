"""A first look at the formulas: short runs of the baseline, which order them by difficulty for the split.

The runs also tell whether the formulas are too hard to race on. They are of the baseline alone, and the test has
other seeds, so they tell nothing about any candidate on the formulas that end up held out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from tuner.evaluation.pairs import repetitions
from tuner.families.instance import Instance
from tuner.families.split import Split, group_of, spread_split
from tuner.racing.constants import (
    ENOUGH_WHOLE_RUNS,
    MAX_SURVEY_SHARE,
    MAX_SURVEYED,
    MAX_UNCUT_SHARE,
    MIN_SUBPROBLEM_SECONDS,
    SHORT_PROGRAM_SECONDS,
    SURVEY_SHARE,
    UNTIMED_SUBPROBLEM_SECONDS,
    WANTED_RUNS,
    WORTH_CUTTING,
)
from tuner.runs.run import Run
from tuner.study.context import Context
from tuner.study.starts import tuned_on


@dataclass(frozen=True)
class Sides:
    """A split as it is recorded: by digest."""

    train: list[str]
    test: list[str]


def subproblem_seconds(context: Context) -> float:
    """How long a run of the search may take, for the budget to afford enough trials."""
    total = context.worker_seconds
    return max(total / WANTED_RUNS, MIN_SUBPROBLEM_SECONDS) if total else UNTIMED_SUBPROBLEM_SECONDS


def _worth_cutting(context: Context) -> float:
    """The seconds of a run, beyond which the search does better on sub-problems."""
    seconds, total = WORTH_CUTTING * subproblem_seconds(context), context.worker_seconds
    if total is None or context.budget.trials:
        return seconds
    short = 0 if context.setup.target.is_builtin else SHORT_PROGRAM_SECONDS
    return min(
        max(seconds, total / ENOUGH_WHOLE_RUNS, short), MAX_UNCUT_SHARE * total / context.runner.workers.count
    )


def survey(
    context: Context,
    instances: Sequence[Instance],
    most_seconds: float = math.inf,
    enough_hard: float = math.inf,
) -> dict[str, Run]:
    """By digest, the baseline's run on each formula, stopped where cutting it would be worth while.

    A study on the clock goes no further once so many runs have been stopped.
    """
    setup, runs = context.setup, dict[str, Run]()
    seconds, late = (
        min(_worth_cutting(context), setup.cutoff or math.inf, most_seconds),
        context.after_share(MAX_SURVEY_SHARE),
    )
    # The seeds are those of the probe, which can then use these runs.
    pairs = islice(repetitions(instances, "race", setup.seed), len(instances))
    groups = ([pair.request(setup.baseline, seconds * setup.target.per_second, "survey")] for pair in pairs)
    context.show("Surveying the formulas")
    for [run] in context.runner.stream(groups, late):
        runs[run.digest] = run
        if not context.budget.trials and sum(not each.solved for each in runs.values()) >= enough_hard:
            break
    return runs


def choose_split(context: Context) -> Split:
    setup = context.setup
    if setup.split_is_final:
        return setup.split
    sides = context.replay.once_per_study("split", Sides, lambda: _choose_sides(context))
    assert sides
    by_digest = {each.digest: each for each in setup.instances}
    return Split([by_digest[digest] for digest in sides.train], [by_digest[digest] for digest in sides.test])


def already_tuned_on(context: Context) -> set[str]:
    """The units that helped to choose an earlier winner of this study, or one given with --start."""
    setup, starts = context.setup, context.setup.starts
    digests = tuned_on(context.study.earlier_runs) | starts.digests
    twins = {group_of(name, setup.group_by) for name in starts.all_names} if setup.group_by else set()
    return {
        each.unit
        for each in setup.instances
        if each.digest in digests or each.name in starts.names or each.unit in twins
    }


def _choose_sides(context: Context) -> Sides:
    """A formula that has been on one side stays there when others are added, or the solver changes."""
    setup, study, instances = context.setup, context.study, context.setup.instances
    earlier = {"train": set[str](), "test": set[str]()}
    for side, known in earlier.items():
        known.update(digest for sides in study.recall_outdated("split") for digest in sides[side])
        if not known:  # the first format recorded the sides by name, with each verdict
            names = {name for outcome in study.verdicts for name in outcome[side]}
            known.update(each.digest for each in instances if each.name in names)
    train, test = ({each.unit for each in instances if each.digest in known} for known in earlier.values())
    train |= already_tuned_on(context) - test
    free = [each for each in instances if each.unit not in train | test]
    costs = {}
    if 1 < len(free) <= MAX_SURVEYED:
        runs = survey(context, free, SURVEY_SHARE * (context.worker_seconds or math.inf) / len(free))
        costs = {digest: run.cost for digest, run in runs.items() if run.solved and len(runs) == len(free)}
    split = spread_split(instances, costs, train, test, setup.seed)
    return Sides([each.digest for each in split.train], [each.digest for each in split.test])
