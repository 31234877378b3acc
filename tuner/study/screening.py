"""The race among the starts, with which a study begins."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

from tuner.runs.run import Run
from tuner.search.constants import ENOUGH_FORMULAS, NEGLIGIBLE_SHARE, SCREENING_MARGIN, SCREENING_SHARE
from tuner.search.race import Field
from tuner.search.standings import standings_of
from tuner.study.context import Context
from tuner.study.racing import run_race
from tuner.study.sides import Sides

PHASE = "screen"


@dataclass(frozen=True)
class Screened:
    starts: Sequence[str]  # without the baseline; the best first
    runs: Sequence[Run]

    @property
    def negligible_cost(self) -> float:
        """Far below the mean cost. It is near 0 unless a few long runs put that mean far above the median."""
        costs = [run.cost for run in self.runs if run.solved] or [0]
        return NEGLIGIBLE_SHARE * max(fmean(costs) - median(costs), 0)

    @property
    def run_seconds(self) -> float | None:
        """The mean of the runs on formulas that were solved. None if there are none."""
        solved = {run.digest for run in self.runs if run.solved}
        return fmean(run.whole_seconds for run in self.runs if run.digest in solved) if solved else None


def screen(context: Context, sides: Sides) -> Screened:
    """Race the starts against the baseline. This also shows how long a run takes."""
    setup = context.setup
    given = dict.fromkeys([*sides.starts, *context.earlier_winners, *setup.presets])
    starts = [each for each in given if each != setup.baseline][: context.budget.trials]
    field = Field(
        policies=[setup.baseline, *starts],
        instances=sides.search,
        objective=context.patient_objective,
        seed=setup.seed,
        margin=SCREENING_MARGIN,
    )
    most_runs = ENOUGH_FORMULAS * (1 + len(starts))
    context.show("Racing the presets")
    runs = run_race(context, field, PHASE, (), context.after(SCREENING_SHARE, context.end), most_runs)
    return Screened(standings_of(field.policies, runs, field.objective).ranked(starts), runs)
