"""Plots for any page. Plotly reads tags in its labels, so every name passes through `label`."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

from plotly.graph_objects import Figure

from tuner.report.page import digits

GREY, BLUE, ORANGE, GRID = "#7b8694", "#0b62a8", "#d55e00", "#e8ecf0"
COLOURS = (GREY, BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # the baseline's first
HEIGHT, BAR_HEIGHT = 340, 30
LINE_LENGTH = 44  # characters that fit a phone
MAX_TICKS = 7


def label(text: str, width: int = LINE_LENGTH) -> str:
    """Text as Plotly must be given it to show it as it is, in lines of at most `width`."""
    lines = []
    while len(text) > width:
        end = max(text.rfind(mark, width // 3, width) for mark in " ,:/") + 1 or width
        lines.append(text[:end])
        text = text[end:]
    printable = (line.encode(errors="backslashreplace").decode() for line in (*lines, text))
    return "<br>".join(html.escape(line, quote=False) for line in printable)


def figure(
    traces: Sequence[Mapping[str, Any]], x: Mapping[str, Any], y: Mapping[str, Any], **layout: Any
) -> Figure:
    """Traces on two axes, in the pages' style."""
    style = {
        "template": {},
        "height": HEIGHT,
        "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1d2733"},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"align": "left"},
        "dragmode": False,  # or a finger on a plot could not scroll the page
    }
    return Figure(list(traces), {**style, "xaxis": x, "yaxis": y, **layout})


def axis(title: str, **options: Any) -> dict[str, Any]:
    heading = {"text": label(title), "standoff": 8}
    return {"title": heading, "gridcolor": GRID, "zeroline": False, "automargin": True, **options}


def log_axis(title: str, values: Iterable[float], suffix: str = "", most: int = MAX_TICKS) -> dict[str, Any]:
    """It spans these values, and its ticks are round numbers written in full."""
    logs = [math.log10(value) for value in values if value > 0] or [0.0]
    margin = max(0.05 * (max(logs) - min(logs)), 0.05)
    low, high = min(logs) - margin, max(logs) + margin
    for steps in (
        (1, 1.1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9),
        (1, 1.5, 2, 3, 5, 7),
        (1, 2, 5),
        (1, 3),
        (1,),
    ):
        rounds = (step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps)
        if len(ticks := [tick for tick in rounds if low <= math.log10(tick) <= high]) <= most:
            break
    texts = [digits(tick) + suffix for tick in ticks]
    return axis(title, type="log", range=[low, high], tickvals=ticks, ticktext=texts)


def lines(series: Mapping[str, Sequence[float]], x: str, y: str) -> Figure:
    """Each series against 1, 2, 3, …, on a logarithmic scale."""
    traces = [
        {
            "type": "scatter",
            "name": label(name),
            "x": list(range(1, len(values) + 1)),
            "y": list(values),
            "mode": "lines+markers" if len(values) <= 40 else "lines",
            "line": {"color": colour, "width": 1.8},
            "marker": {"size": 5},
            "hovertemplate": "%{x}: %{y:,.3~r}",
        }
        for (name, values), colour in zip(series.items(), cycle(COLOURS))
    ]
    few = max(map(len, series.values()), default=0) < MAX_TICKS
    counts = axis(x, rangemode="tozero", dtick=1 if few else None)
    return figure(traces, counts, log_axis(y, (v for each in series.values() for v in each)), showlegend=True)


def cactus(costs: Mapping[str, Iterable[float]], unit: str, *, counted: str = "runs solved") -> Figure:
    """`costs` are those of each contestant's solved runs, above 0. The baseline comes first."""
    return lines({name: sorted(each) for name, each in costs.items()}, counted, unit)


def scatter(
    names: Sequence[str],
    x: Sequence[float],
    y: Sequence[float],
    titles: tuple[str, str],
    *,
    unsolved: Sequence[bool] | None = None,
) -> Figure:
    """One cost against another, both above 0, with the diagonal. Points with an unsolved run are crosses."""
    ends = [min(*x, *y) / 10, max(*x, *y) * 10]
    diagonal = {
        "x": ends,
        "y": ends,
        "mode": "lines",
        "line": {"color": GREY, "width": 1},
        "hoverinfo": "skip",
    }
    points = {
        "x": list(x),
        "y": list(y),
        "mode": "markers",
        "text": list(map(label, names)),
        "hovertemplate": "%{text}<br>%{x:,.3~r} → %{y:,.3~r}<extra></extra>",
        "marker": {
            "size": 9,
            "opacity": 0.75,
            "color": [BLUE if after <= before else ORANGE for before, after in zip(x, y, strict=True)],
            "symbol": ["x" if each else "circle" for each in unsolved or [False] * len(x)],
        },
    }
    return figure([diagonal, points], *(log_axis(title, [*x, *y]) for title in titles), showlegend=False)


def progress(trials: Sequence[tuple[float, float, str]], leaders: Sequence[tuple[float, float]]) -> Figure:
    """Speed-ups by the second: of each trial, with its name, and of whichever led."""
    seconds, gains, names = zip(*trials, strict=True)
    points = {
        "name": "trial",
        "x": seconds,
        "y": gains,
        "mode": "markers",
        "text": list(map(label, names)),
        "hovertemplate": "%{text}<br>%{y:.2f}×<extra></extra>",
        "marker": {"size": 5, "opacity": 0.6, "color": GREY},
    }
    x, y = zip(*leaders, strict=True)
    line = {"name": "leader", "x": x, "y": y, "mode": "lines", "line": {"color": BLUE, "shape": "hv"}}
    scale = log_axis("speed-up in training", [*gains, *y], "×")
    return figure([points, line], axis("seconds into the study", rangemode="tozero"), scale)


def speedups(
    names: Sequence[str],
    values: Sequence[float],
    intervals: Sequence[tuple[float | None, float | None]],
    reference: str = "the baseline",
) -> Figure:
    """Ratios with their intervals, where they have one, beside a line at 1. The first is on top."""
    lows, highs = ([each[side] or v for v, each in zip(values, intervals, strict=True)] for side in (0, 1))
    trace = {
        "x": list(values),
        "y": list(range(len(names))),
        "mode": "markers+text",
        "text": [f"{value:.2f}×" for value in values],
        "textposition": "top center",
        "cliponaxis": False,
        "marker": {"size": 9, "color": [GREY if v == 1 else BLUE if v > 1 else ORANGE for v in values]},
        "error_x": {
            "array": [high - value for value, high in zip(values, highs, strict=True)],
            "arrayminus": [value - low for value, low in zip(values, lows, strict=True)],
            "color": GREY,
            "thickness": 1.2,
            "width": 0,
        },
        "hovertemplate": "%{x:.2f}×<extra></extra>",
    }
    one = {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    scale = log_axis(f"speed-up over {reference}", [1, *lows, *highs], "×")
    return _by_name(trace, names, scale, shapes=[{**one, "line": {"color": GREY, "width": 1}}])


def _by_name(trace: Mapping[str, Any], names: Sequence[str], x: Mapping[str, Any], **layout: Any) -> Figure:
    texts = [label(name, LINE_LENGTH // 2) for name in names]
    row = max(BAR_HEIGHT, 16 * max(text.count("<br>") + 1 for text in texts) + 6)
    places = list(range(len(names)))
    y = axis(
        "",
        tickvals=places,
        ticktext=texts,
        range=[len(names) - 0.5, -0.9],
        showgrid=False,
        ticklabelstandoff=8,
    )
    return figure([trace], x, y, height=80 + row * len(names), **layout)
