"""A study's phases, in order: split, plan, search, choose, test and explain."""

from dataclasses import dataclass, field, replace

from tuner.families.split import Split
from tuner.racing.search import SearchResult
from tuner.runs.runner import Runner
from tuner.store.study import Study
from tuner.study.budget import Budget
from tuner.study.choosing import Choice, choose_winner, finalists_of
from tuner.study.context import Context
from tuner.study.plan import StudyPlan, make_plan
from tuner.study.replay import Replay
from tuner.study.searching import run_search
from tuner.study.setup import Setup
from tuner.study.survey import already_tuned_on, choose_split
from tuner.study.testing import Tested, explain, run_test
from tuner.support.progress import Progress

DOMAIN = {"choices", "value", "low", "high", "log"}  # what a report needs of a dimension


@dataclass
class Findings:
    """What each phase found. One that the study did not get to is None."""

    split: Split
    plan: StudyPlan | None = None
    search: SearchResult | None = None
    choice: Choice | None = None
    winner: str | None = None
    tested: Tested | None = None
    restart_share: float | None = None
    leaked: set[str] = field(default_factory=set)  # held-out units that helped to choose one of the starts


def run_phases(
    setup: Setup, budget: Budget, study: Study, runner: Runner, progress: Progress, *, test: bool = True
) -> Findings:
    """Without a test, all the time goes to choosing the winner."""
    context = Context(setup, budget, study, runner, progress, Replay(study, budget))
    found = Findings(choose_split(context))
    if (planned := make_plan(context, found.split, tested=test)) is None:
        return found
    dimensions = {name: each.model_dump(include=DOMAIN) for name, each in setup.space.dimensions.items()}
    search = found.search = context.replay.once_per_budget(
        "search", SearchResult, lambda: run_search(context, planned), dimensions=dimensions
    )
    deadlines = planned.deadlines if search.race_length else planned.deadlines.without_pruning()
    plan = found.plan = replace(planned, deadlines=deadlines)
    if not (finalists := finalists_of(context, plan, search)):
        return found
    choice = found.choice = context.replay.once_per_budget(
        "choice", Choice, lambda: choose_winner(context, plan, search, finalists)
    )
    # The next in line is tested only if the test itself shows the winner to give wrong results.
    for winner in (policy for policy in choice.ranking if policy not in runner.table.unsound):
        preset = None if choice.preset in runner.table.unsound else choice.preset
        tested = run_test(context, plan, search, winner, preset) if test else None
        share = (
            explain(context, plan, search, tested) if tested and winner not in runner.table.unsound else None
        )
        if winner not in runner.table.unsound:
            found.winner, found.tested, found.restart_share = winner, tested, share
            break
    if found.split.train != found.split.test:
        found.leaked = already_tuned_on(context) & {each.unit for each in found.split.test}
    return found
