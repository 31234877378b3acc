"""The sections of a study's page that show what each parameter does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import groupby

import pandas as pd
from plotly.graph_objects import Figure

from search_spaces.description import RESTARTS
from solver.policies.parameters import text_of
from tuner.explaining.landscape import Level
from tuner.report import plots
from tuner.report.curves import Curve, curves
from tuner.report.history import History
from tuner.report.page import Block, Panels, Section, Table
from tuner.report.runs import TIMES
from tuner.results.summary import shown

MOST_PANELS, PANEL_HEIGHT = 60, 190
LEAST_SPAN = 1.25  # of a panel's scale on each side, so that a small effect does not look large


def landscape_table(levels: Sequence[Level]) -> pd.DataFrame:
    return pd.DataFrame(list(map(vars, levels)), columns=[each.name for each in fields(Level)], dtype=object)


def landscape_sections(history: History) -> Iterator[Section]:
    if not history.landscape:
        why = "The study has no estimates of that. Extend it with a larger budget to see them."
        yield Section("What each parameter does", [why], wide=True)
        return
    parameters = {
        name: list(levels) for name, levels in groupby(history.landscape, lambda each: each.parameter)
    }
    if kinds := _kind_parameters(history, parameters):
        yield Section(
            "Kinds of schedule",
            _kinds(history, [each for name in kinds for each in parameters.pop(name)]),
            wide=True,
        )
    parameters = {name: list(filter(_is_tested, levels)) for name, levels in parameters.items()}
    parameters = {name: levels for name, levels in parameters.items() if len(levels) > 1}
    first = sorted(
        parameters, key=lambda name: (parameters[name][0].topic != RESTARTS, not parameters[name][0].matters)
    )
    caption = (
        "Speed-up over the winner in training, as the search's model estimates it. Each parameter is varied alone, "
        "in the best policy that has it. A band is the 95% interval, and is wide where there were few runs. "
        "A bad value's runs are stopped early, so it may be worse than drawn. "
        "landscape.csv has these numbers, and a sweep with `tune compare` measures them."
    )
    if left_out := len(first[MOST_PANELS:]):
        caption += f" It also has {left_out} parameters that are not drawn."
    for title, wanted in (("What the restart parameters do", True), ("What the other parameters do", False)):
        names = [
            name
            for name in parameters
            if name in first[:MOST_PANELS] and (parameters[name][0].topic == RESTARTS) == wanted
        ]
        if names:
            panels = Panels([_panel(history, parameters[name]) for name in names])
            yield Section(title, [*filter(None, [caption]), panels], wide=True)
            caption = ""


def _kind_parameters(history: History, parameters: Mapping[str, Sequence[Level]]) -> list[str]:
    """The first restart parameter that others depend on; and any that offers its choices again, as TINISAT's does."""
    names = [
        name for name, (first, *_) in parameters.items() if first.each_at_its_best and first.topic == RESTARTS
    ]
    choices = {name: set(history.dimensions[name].options) for name in names}
    return [name for name in names if name == names[0] or choices[name] < choices[names[0]]]


def _kinds(history: History, levels: Sequence[Level]) -> list[Block]:
    name, levels = (
        levels[0].parameter,
        sorted(filter(_is_tested, levels), key=lambda each: -(each.speedup or 0)),
    )
    tested = {each.value for each in levels}
    untested = [str(each) for each in history.dimensions[name].options if each not in tested]
    labels = [
        f"{each.value} ({each.applies_to})" if each.parameter != name else str(each.value) for each in levels
    ]
    rows = [
        (label, each.speedup, each.runs, shown(history.outcome, each.policy))
        for label, each in zip(labels, levels, strict=True)
    ]
    caption = (
        f"Each choice of {name} by the best policy tried with it, against the winner, as estimated in training, with "
        "95% intervals. More tuning might raise a choice."
    )
    if untested:
        caption += f" Untested, with too few runs to judge: {', '.join(untested)}."
    if not levels:
        return [caption]
    intervals = [(each.speedup_low, each.speedup_high) for each in levels]
    return [
        caption,
        plots.speedups(labels, [each.speedup or 0 for each in levels], intervals, "the winner"),
        Table(
            "kinds",
            pd.DataFrame(rows, columns=["choice", "speed-up", "runs", "best policy"]),
            {"speed-up": TIMES},
        ),
    ]


def _is_tested(level: Level) -> bool:
    return level.speedup is not None


def _panel(history: History, levels: Sequence[Level]) -> tuple[str, str, Figure]:
    first, best = levels[0], max(levels, key=lambda each: each.speedup or 0)
    dimension = history.dimensions[first.parameter]
    curve = Curve(
        [text_of(each.value) if dimension.options else each.value for each in levels],
        *([getattr(each, key) for each in levels] for key in ("speedup", "speedup_low", "speedup_high")),
    )
    effect = f"best at {text_of(best.value)}" if first.matters else "no clear effect"
    remark = f"{effect}; {sum(each.runs for each in levels):,} runs"
    if first.each_at_its_best:
        remark += "; each at its best"
    span = ((best.speedup or 1) / LEAST_SPAN, (best.speedup or 1) * LEAST_SPAN)
    return (
        f"{first.parameter} ({first.applies_to})" if first.applies_to else first.parameter,
        remark,
        curves({"": curve}, "", log=dimension.log, span=span, height=PANEL_HEIGHT),
    )
