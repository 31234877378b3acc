"""The page of a comparison."""

from pathlib import Path

import pandas as pd

from tuner.evaluation.comparison import Comparison
from tuner.evaluation.evidence import interval
from tuner.report import plots
from tuner.report.page import Block, Code, Note, Page, Section, Table, write_page
from tuner.report.runs import TIMES, cactus_section, instances_section, scatter_section, side_by_side
from tuner.report.sweeps import sweep_sections
from tuner.runs.table import to_frame

LONGEST_LABEL = 20
MOST_SHOWN = 8  # policies in the plots that have a line or a row for each; a sweep may have hundreds
ENDS = ("speedup_low", "speedup_high")
COLUMNS = {
    "group": "formulas",
    "label": "policy",
    "runs": "runs",
    "solved": "solved",
    "par2": "PAR2 (s)",
    "speedup": "speed-up",
    "speedup_low": "from",
    "speedup_high": "to",
}


def write_comparison_page(comparison: Comparison, objective: str, family: str, path: Path) -> None:
    swept = {name for sweep in comparison.sweeps for name in sweep.points}
    labels = {
        name: name if 0 < len(name) <= LONGEST_LABEL or name in swept else f"policy {number}"
        for number, name in enumerate(comparison.runs, start=1)
    }
    table = comparison.table(objective)
    table["label"] = table["name"].map(labels)
    whole = table[table["group"] == "all"].astype(dict.fromkeys(ENDS, float)).fillna(dict.fromkeys(ENDS, 0))
    best = best_of(whole[1:])
    compared, few = len(whole), ""
    if comparison.sweeps and compared > MOST_SHOWN:
        whole = whole.loc[
            sorted({whole.index[0], best.name, *whole["speedup"].nlargest(MOST_SHOWN - 2).index})
        ]
        few = f" The baseline and the fastest are shown, of {compared}."
    runs = side_by_side(
        {labels[name]: to_frame(comparison.runs[name]) for name in whole["name"]},
        ticks=comparison.target.is_builtin,
    )
    formats = dict.fromkeys(("speed-up", "from", "to"), TIMES)
    sections = [
        *sweep_sections(comparison.sweeps, table[table["group"] == "all"]),
        Section("Speed-ups", [f"With 95% intervals.{few}", _speedups(whole)], wide=True),
        cactus_section(runs),
        scatter_section(runs, best["label"]),
        Section(
            "Totals", [Table("totals", table[list(COLUMNS)].rename(columns=COLUMNS), formats)], wide=True
        ),
        instances_section(runs, "Formulas"),
    ]
    title = f"{len(labels)} policies on {Path(family).name or family}"
    write_page(
        Page(
            title,
            _headline(whole, best),
            _lead(whole, best, bool(swept)),
            sections,
            bool(best["speedup_low"] > 1),
        ),
        path,
    )


def best_of(rows: pd.DataFrame) -> pd.Series:
    """The fastest with evidence of a gain, or else the fastest."""
    proven = rows.query("speedup_low > 1")
    return rows.loc[(proven if len(proven) else rows)["speedup"].idxmax()]


def _headline(whole: pd.DataFrame, best: pd.Series) -> str:
    baseline = whole["label"].iloc[0]
    if best["speedup_low"] <= 1:
        return f"There is no evidence that any policy beats {baseline}"
    spread = interval(best["speedup_low"], best["speedup_high"])
    return f"{best['label']} is {best['speedup']:.2f}× as fast as {baseline} (95% interval {spread})"


def _lead(whole: pd.DataFrame, best: pd.Series, swept: bool) -> list[Block]:
    named = (
        [("baseline", whole["policy"].iloc[0]), ("best other", best["policy"])]
        if swept
        else zip(whole["label"], whole["policy"], strict=True)
    )
    blocks: list[Block] = [Code(name, policy or "(no flags)") for name, policy in named]
    if len(whole) > 2:
        blocks.append(
            Note("The best of several compared policies looks better than it is. To choose one, tune.")
        )
    if (whole["basis"] == "seeds").any():
        blocks.append(
            Note("With under five formulas the intervals are over seeds, and hold for these files only.")
        )
    return blocks


def _speedups(whole: pd.DataFrame) -> Block:
    intervals = list(zip(whole["speedup_low"], whole["speedup_high"], strict=True))
    return plots.speedups(list(whole["label"]), list(whole["speedup"]), intervals)
