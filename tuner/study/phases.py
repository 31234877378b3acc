"""The outline of a study."""

from dataclasses import dataclass, replace

from tuner.study.budget import Deadlines, share_out
from tuner.study.choosing import Choice, choose
from tuner.study.context import Context
from tuner.study.explaining import explain
from tuner.study.measuring import Measured, measure
from tuner.study.replay import Replay
from tuner.study.screening import Screened, screen
from tuner.study.searching import Searched, search
from tuner.study.sides import Sides, choose_sides
from tuner.study.survey import suited_budget
from tuner.study.verdict import Verdict, judge


@dataclass(frozen=True)
class Findings:
    context: Context
    sides: Sides
    screened: Screened
    searched: Searched
    measured: Measured
    verdict: Verdict
    restart_share: float | None


def run_phases(context: Context) -> Findings:
    sides = choose_sides(context)
    context = _with_budget(context, sides)
    screened = screen(context, sides)
    deadlines = _plan(context, screened, tested=3 + len(context.setup.rivals))
    searched = search(context, sides.search, screened, deadlines)
    choice = choose(context, sides, screened, searched, deadlines.choice)
    measured = measure(context, choice, searched, sides.test, deadlines)
    verdict = judge(context, choice.still_sound(context), searched, measured, sides.test)
    restart_share = explain(context, verdict, searched, measured, sides.search, deadlines)
    return Findings(context, sides, screened, searched, measured, verdict, restart_share)


def find_choice(context: Context) -> Choice:
    """The same without a test, so that all the time goes to choosing."""
    sides = choose_sides(context)
    screened = screen(context, sides)
    deadlines = _plan(context, screened, tested=0)
    searched = search(context, sides.search, screened, deadlines)
    return choose(context, sides, screened, searched, deadlines.choice)


def _with_budget(context: Context, sides: Sides) -> Context:
    if not context.budget.is_open:
        return context
    budget = suited_budget(context, sides.search)
    return replace(context, budget=budget, replay=Replay(context.study, budget))


def _plan(context: Context, screened: Screened, tested: int) -> Deadlines:
    if not context.budget.time:
        return Deadlines(0.0)
    terms = context.now(), context.end, screened.run_seconds, context.runner.workers.count, tested
    return context.replay.once_per_budget("deadlines", Deadlines, lambda: share_out(*terms))
