"""The page of a training: what the selector gains, and which policy suits which family."""

import shlex
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from solver.search import TICKS_PER_SECOND
from tuner.report import plots
from tuner.report.page import Block, Code, Facts, Page, Section, Table, write_page
from tuner.report.runs import NOMINAL, TIMES
from tuner.selector.model import BASELINE
from tuner.selector.training.costs import by_case, by_instance
from tuner.selector.training.job import Trained
from tuner.selector.training.validation import Gain, gains_of
from tuner.store.study import REPORT


def write_training_page(trained: Trained) -> Path:
    gains, setup = gains_of(trained.scores, trained.setup.untouched), trained.setup
    sections = [*(_validation(trained, gains) if gains else ()), _portfolio(trained)]
    page = Page(
        f"Selector {setup.out.name}",
        _headline(trained, gains),
        _lead(trained),
        sections,
        good=trained.model.choosing is not None,
    )
    write_page(page, setup.folder / REPORT)
    return setup.folder / REPORT


def _headline(trained: Trained, gains: list[Gain]) -> str:
    if trained.model.choosing is None:
        return "The single best policy is kept" + (
            f": {gains[-1].single_best:.2f}× over default" if gains else ""
        )
    return f"The selector gains {gains[-1].model:.2f}× over default" if gains else "The selector chooses"


def _lead(trained: Trained) -> list[Block]:
    about = trained.about
    verdict = "beat" if trained.model.choosing else "did not beat"
    facts = [
        ("Families", ", ".join(about["families"])),
        ("Single best", str(trained.model.safe)),
        ("Trained on", f"{about['instances']} instances, {trained.runs:,} runs, cutoff {trained.cutoff:g} s"),
    ]
    return [
        f"In cross-validation the model {verdict} the single best policy. Gains are geometric means of ticks, on "
        "instances that the model was not fitted to and no policy was tuned on. "
        "They leave out the selector's own time.",
        Code("Use it", shlex.join(["tune", "solve", "FILE", f"--selector={trained.setup.out}"])),
        Facts(facts),
    ]


def _validation(trained: Trained, gains: list[Gain]) -> list[Section]:
    scores = trained.scores[trained.scores.index.get_level_values("instance").isin(trained.setup.untouched)]
    seconds = np.exp(scores).rename(columns={"single_best": "single best"}) / TICKS_PER_SECOND
    names = [f"{family}/{trained.setup.instances[digest].name}" for family, digest in scores.index]
    table = pd.DataFrame(map(asdict, gains)).rename(columns={"single_best": "single best"})
    scatter = plots.scatter(names, seconds["default"], seconds["model"], ("default (s)", "model (s)"))
    return [
        Section("Cactus plot", [plots.cactus(seconds.to_dict("list"), NOMINAL, counted="instances")]),
        Section("Model against default", [scatter]),
        Section(
            "Gains by family", [Table("gains", table, {"model": TIMES, "single best": TIMES})], wide=True
        ),
    ]


def _portfolio(trained: Trained) -> Section:
    specs = list(map(str, trained.model.portfolio))
    costs = by_instance(by_case(trained.data.runs)[specs])
    gains = np.exp(costs.rsub(costs[str(BASELINE)], axis=0).groupby("family").mean())
    gains.columns = labels = [f"policy {number}" for number in range(1, len(specs) + 1)]
    blocks: list[Block] = [
        "Speed-ups over default on the training runs. These runs chose the portfolio, so they flatter it.",
        Table("portfolio", gains.reset_index(), dict.fromkeys(labels, TIMES)),
        *map(Code, labels, specs),
    ]
    return Section("The portfolio", blocks, wide=True)
