"""The measurements that explain a gain, for the report. Nothing is chosen here."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import islice

from tuner.evaluation.holdout import solved_pairs
from tuner.evaluation.pairs import repetitions
from tuner.evaluation.speedup import MIN_INSTANCES
from tuner.explaining.ablation import ablate, restart_share
from tuner.explaining.schedules import schedule_of
from tuner.explaining.steps import steps_between
from tuner.families.instance import Instance
from tuner.results.figures import IMPROVED, KEPT
from tuner.search.constants import CAP_GROWTH, SHORT_RUN_SHARE, TEST_EFFORT
from tuner.study.budget import Deadlines
from tuner.study.context import Context
from tuner.study.measuring import Measured
from tuner.study.searching import Searched
from tuner.study.verdict import Verdict


def explain(
    context: Context,
    verdict: Verdict,
    searched: Searched,
    measured: Measured,
    train: Sequence[Instance],
    deadlines: Deadlines,
) -> float | None:
    """Record what the report shows beyond the verdict. Returns the share of a proven gain that is due to restarts."""
    setup, study, summary = context.setup, context.study, searched.summary
    if verdict.evidence is None:
        return None
    runs, seconds = context.runner.table.runs, (context.budget.time or 0) * SHORT_RUN_SHARE
    policies = (setup.baseline, verdict.evidence.policy)
    study.record(
        "schedules", {each: schedule_of(setup.target, each, train, runs, seconds) for each in policies}
    )
    if verdict.word == KEPT and not measured.on_subproblems:
        return None
    context.show("Measuring each change", lambda: summary.trials)
    steps = steps_between(*policies, setup.target, setup.space)
    # Where the search needed sub-problems, whole runs are too expensive for this.
    parts = searched.pool.instances(train) if searched.pool else []
    pairs = (
        repetitions(parts, "ablate", setup.seed, summary.trials) if parts else solved_pairs(measured.results)
    )
    most_pairs = None if searched.is_timed else max(MIN_INSTANCES, summary.runs // TEST_EFFORT // len(steps))
    longest = max(run.cost for run in measured.runs) + setup.target.floor
    objective = replace(measured.objective, cutoff=min(measured.objective.cutoff, CAP_GROWTH * longest))
    late = context.past(deadlines.end)
    ablation = ablate(setup.baseline, steps, islice(pairs, most_pairs), objective, context.runner, late)
    study.record("ablation", [(change, asdict(evidence)) for change, evidence in ablation.gains])
    return restart_share(list(steps.values()), ablation) if verdict.word == IMPROVED else None
