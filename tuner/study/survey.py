"""Choosing the time for a study that was given no budget, from the baseline's first runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import fmean

from tuner.families.instance import Instance
from tuner.search.constants import CAP_GROWTH, ENOUGH_FORMULAS, SUITED_SECONDS, UNTIMED_CUTOFF
from tuner.search.race import race_pairs
from tuner.study.budget import Budget, rounded_up, suited_seconds
from tuner.study.context import Context

PHASE = "survey"


@dataclass(frozen=True)
class Survey:
    run_seconds: float
    time: float


def suited_budget(context: Context, formulas: Sequence[Instance]) -> Budget:
    """It is recorded, so that the same command resumes with the same budget."""
    found = context.replay.once_per_study(PHASE, Survey, lambda: _survey(context, formulas))
    assert found
    context.progress.note(
        f"A run takes about {found.run_seconds:.2g} s, so this study will take {found.time:g} s. "
        "--time sets another budget, and Ctrl-C keeps the best policy so far."
    )
    return Budget(None, found.time)


def _survey(context: Context, formulas: Sequence[Instance]) -> Survey:
    """The race among the starts finds these runs in the table."""
    setup, runner = context.setup, context.runner
    pairs = islice(race_pairs(formulas, setup.seed), min(len(formulas), ENOUGH_FORMULAS))
    requests = [pair.request(setup.baseline, context.objective.cutoff, PHASE) for pair in pairs]
    context.show("Timing some formulas")
    for _ in runner.stream(([each] for each in requests), context.past(context.now() + UNTIMED_CUTOFF)):
        pass
    runs = filter(None, map(runner.table.so_far, requests))
    seconds = fmean([run.seconds * (1 if run.solved else CAP_GROWTH) for run in runs] or [UNTIMED_CUTOFF])
    least, most = SUITED_SECONDS
    suited = min(max(suited_seconds(seconds, runner.workers.count), least), most)
    return Survey(seconds, rounded_up(context.now() + suited))
