"""The sections that show runs side by side, for a study's test and for a comparison."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.search import TICKS_PER_SECOND
from tuner.report import plots
from tuner.report.page import Section, Table
from tuner.targets.builtin import BuiltIn
from tuner.targets.external import External
from tuner.targets.target import ANSWERS, SOLVED

TIMES = "{:.2f}×"
NOMINAL = "seconds (10⁹ ticks)"


@dataclass(frozen=True, eq=False)
class SideBySide:
    """Tables with a row for each instance and seed that all the policies met, and a column for each policy."""

    seconds: pd.DataFrame
    solved: pd.DataFrame
    answers: pd.Series  # by instance
    unit: str

    @property
    def by_instance(self) -> pd.DataFrame:
        return np.exp(np.log(self.seconds).groupby("instance").mean())


def side_by_side(runs: Mapping[str, pd.DataFrame], *, ticks: bool) -> SideBySide:
    """`runs` are tables of runs by label, the baseline's first."""
    keyed = {
        name: each.drop_duplicates(["instance", "seed"]).set_index(["instance", "seed"])
        for name, each in runs.items()
    }
    costs, statuses = (
        pd.concat({name: each[column] for name, each in keyed.items()}, axis=1, join="inner")
        for column in ("cost", "status")
    )
    solved = statuses.isin(SOLVED)
    return SideBySide(
        seconds=(costs + BuiltIn.floor) / TICKS_PER_SECOND if ticks else costs + External.floor,
        solved=solved,
        answers=statuses.where(statuses.isin(ANSWERS)).stack().groupby("instance").first(),
        unit=NOMINAL if ticks else "CPU seconds",
    )


def cactus_section(runs: SideBySide) -> Section:
    costs = {name: runs.seconds[name][runs.solved[name]] for name in runs.seconds}
    caption = (
        "Each policy's solved runs, from the cheapest to the highest. Lower, and further right, is better."
    )
    return Section("Cactus plot", [caption, plots.cactus(costs, runs.unit)])


def scatter_section(runs: SideBySide, name: str) -> Section:
    costs, baseline = runs.by_instance, runs.seconds.columns[0]
    unsolved = ~runs.solved[[baseline, name]].all(axis=1).groupby("instance").all()
    caption = f"A point for each formula, in {runs.unit}. Below the diagonal is a gain; a cross has an unsolved run."
    figure = plots.scatter(
        list(costs.index), list(costs[baseline]), list(costs[name]), (baseline, name), unsolved=list(unsolved)
    )
    return Section("Formula by formula", [caption, figure])


def instances_section(runs: SideBySide, title: str) -> Section:
    costs, (baseline, *others) = runs.by_instance, runs.seconds.columns
    gains = {
        f"speed-up of {name}" if others[1:] else "speed-up": costs[baseline] / costs[name] for name in others
    }
    table = pd.DataFrame(gains).join(costs.add_suffix(" (s)"))
    table["answer"], table["seeds"] = runs.answers, runs.seconds.groupby("instance").size()
    table["unsolved runs"] = (~runs.solved).sum(axis=1).groupby("instance").sum()
    caption = f"Geometric means over seeds, in {runs.unit}. An unsolved run counts as its cutoff."
    frame = table.rename_axis("formula").reset_index()
    return Section(title, [caption, Table("instances", frame, dict.fromkeys(gains, TIMES))], wide=True)
