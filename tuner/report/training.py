"""The page of a training: what the selector gains, and which policy suits which family."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tuner.report import plots
from tuner.report.page import Block, Code, Facts, Page, Section, Table, write_page
from tuner.report.runs import NOMINAL, TIMES
from tuner.selector.training.costs import by_case, by_instance
from tuner.selector.training.job import Trained
from tuner.selector.training.summary import in_words
from tuner.store.study import REPORT


def write_training_page(trained: Trained) -> Path:
    about, setup = trained.about, trained.setup
    sections = [*(_validation(trained, about) if about["gains"] else ()), _portfolio(trained)]
    good = about["verdict"] == "model"
    page = Page(f"Selector {setup.out.name}", _headline(about), _lead(trained, about), sections, good=good)
    write_page(page, setup.folder / REPORT)
    return setup.folder / REPORT


def _headline(about: dict[str, Any]) -> str:
    overall = about["gains"][-1] if about["gains"] else None
    if about["verdict"] != "model":
        return "The safe policy is kept"
    return f"The selector gains {overall['model']:.2f}× over default" if overall else "The selector chooses"


def _lead(trained: Trained, about: dict[str, Any]) -> list[Block]:
    builtin, selector = trained.setup.target.is_builtin, shlex.quote(f"--selector={trained.setup.out}")
    facts = [
        ("Families", ", ".join(about["families"])),
        ("Safe policy", trained.model.portfolio[0] or f"{about['solver']}'s defaults"),
        ("Trained on", f"{about['instances']} instances, {trained.runs:,} runs, cutoff {trained.cutoff:g} s"),
    ]
    other = f"{shlex.quote(about['solver'])} $(tune predict FILE {selector} --flags) FILE"
    return [
        "A formula leaves the safe policy only where cross-validation bore that out. Gains are geometric means of "
        f"{'ticks' if builtin else 'CPU time'}, on designs that the model was not fitted to and no policy was "
        "tuned on. They leave out the selector's own time.",
        Code("Use it", f"tune solve FILE {selector}" if builtin else other),
        Facts(facts),
    ]


def _validation(trained: Trained, about: dict[str, Any]) -> list[Section]:
    target = trained.setup.target
    scores = trained.validated.designs.groupby(["family", "instance"])[
        ["default", "single_best", "model"]
    ].mean()
    seconds = np.exp(scores).rename(columns={"single_best": "single best"}) / target.per_second
    names = [f"{family}/{trained.setup.instances[digest].name}" for family, digest in scores.index]
    scatter = plots.scatter(names, seconds["default"], seconds["model"], ("default (s)", "model (s)"))
    cactus = plots.cactus(
        seconds.to_dict("list"), NOMINAL if target.is_builtin else "CPU seconds", counted="instances"
    )
    choices = {each["family"]: in_words(each) for each in about["choices"]}
    known, left_out = (
        pd.DataFrame(about[key]).rename(columns={"single_best": "single best"})
        for key in ("gains", "left_out_gains")
    )
    known["the family gets"] = [choices.get(family, "") for family in known["family"]]
    formats = {"model": TIMES, "single best": TIMES}
    tables: list[Block] = [Table("gains", known, formats)]
    if len(left_out):
        tables.append("With the whole family, and the policies tuned on it, left out of the training:")
        tables.append(Table("left-out", left_out, formats))
    return [
        Section("Cactus plot", [cactus]),
        Section("Model against default", [scatter]),
        Section("Gains by family", tables, wide=True),
    ]


def _portfolio(trained: Trained) -> Section:
    specs = list(trained.model.portfolio)
    costs = by_instance(by_case(trained.data.runs)[specs])
    gains = np.exp(costs.rsub(costs[specs[0]], axis=0).groupby("family").mean())
    gains.columns = labels = [f"policy {number}" for number in range(1, len(specs) + 1)]
    blocks: list[Block] = [
        "Speed-ups over default on the training runs. These runs chose the portfolio, so they flatter it.",
        Table("portfolio", gains.reset_index(), dict.fromkeys(labels, TIMES)),
        *map(Code, labels, (spec or "no flags" for spec in specs)),
    ]
    return Section("The portfolio", blocks, wide=True)
