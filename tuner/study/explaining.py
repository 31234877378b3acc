"""The measurements that explain a winner, for the report. Nothing is chosen here."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import islice

from tuner.evaluation.holdout import solved_pairs
from tuner.evaluation.pairs import repetitions
from tuner.explaining.ablation import ablate, restart_share
from tuner.explaining.schedules import schedule_of
from tuner.explaining.steps import steps_between
from tuner.families.instance import Instance
from tuner.search.constants import ENOUGH_FORMULAS, SHORT_RUN_SHARE
from tuner.study.budget import Deadlines
from tuner.study.context import Context
from tuner.study.searching import Searched
from tuner.study.testing import Tested, is_timed
from tuner.targets.portfolios import joined, members_of


def explain(
    context: Context,
    search: Searched,
    tested: Tested,
    train: Sequence[Instance],
    parts: Sequence[Instance],
    deadlines: Deadlines,
) -> float | None:
    """Record what the report shows beyond the verdict. Returns the share of the gain that is due to restarts."""
    setup, study, winner = context.setup, context.study, tested.candidate.policy
    seeds = [pair.seed for pair in tested.results]
    study.record(
        "test",
        {
            "revision": setup.target.revision,
            "cap": tested.objective.cutoff,
            "seeds": seeds,
            "names": tested.names,
        },
    )
    context.show("Measuring each change", lambda: search.trials)
    first, *others = members_of(winner)
    steps = steps_between(members_of(setup.baseline)[0], first, setup.target, setup.space)
    steps |= {joined([first, *others[:count]]): f"member {count + 1}" for count in range(1, len(others) + 1)}
    # Where the search needed sub-problems, whole runs are too expensive for this.
    pairs = repetitions(parts, "ablate", setup.seed, search.trials) if parts else solved_pairs(tested.results)
    ablation = ablate(
        setup.baseline,
        steps,
        islice(pairs, None if is_timed(context, search) else ENOUGH_FORMULAS),
        tested.objective,
        context.runner,
        context.past(deadlines.end),
    )
    study.record("ablation", [(change, asdict(evidence)) for change, evidence in ablation])
    runs, seconds = context.runner.table.runs, (context.budget.time or 0) * SHORT_RUN_SHARE
    policies = (setup.baseline, winner)
    study.record(
        "schedules", {each: schedule_of(setup.target, each, train, runs, seconds) for each in policies}
    )
    return restart_share(list(steps.values()), ablation)
