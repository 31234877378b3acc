"""Plots of the speed-up against something else: a parameter's value, two of them, or the length of the run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from plotly.colors import hex_to_rgb
from plotly.graph_objects import Figure

from tuner.explaining.fading import Trend
from tuner.report.plots import BLUE, COLOURS, GREY, HEIGHT, MAX_TICKS, ORANGE, axis, figure, label, log_axis

_AT_ONE = {
    "type": "line",
    "xref": "paper",
    "x0": 0,
    "x1": 1,
    "y0": 1,
    "y1": 1,
    "layer": "below",
    "line": {"color": GREY, "width": 1},
}
MOST_LABELLED_CELLS = 150
MOST_LEVEL_CHARACTERS = 32  # of the names along an axis, before they are slanted


@dataclass(frozen=True)
class Curve:
    """The values are all numbers, in order, or all text."""

    values: Sequence[Any]
    speedups: Sequence[float]
    lows: Sequence[float]
    highs: Sequence[float]


def curves(
    series: Mapping[str, Curve], title: str, *, log: bool, span: Sequence[float] = (), height: int = HEIGHT
) -> Figure:
    """Numbers get a line in a band, and text gets points with bars. The speed-ups' scale takes in `span` too."""
    traces: list[dict[str, Any]] = []
    values = list(dict.fromkeys(value for each in series.values() for value in each.values))
    is_text = isinstance(values[0], str)
    for (name, each), colour in zip(series.items(), cycle(COLOURS[1:])):
        x = [values.index(value) for value in each.values] if is_text else list(each.values)
        trace = {
            "name": label(name),
            "legendgroup": name,
            "x": x,
            "y": list(each.speedups),
            "mode": "markers" if is_text else "lines+markers",
            "line": {"color": colour, "width": 2},
            "marker": {"size": 8 if is_text else 5, "color": colour},
            "text": [
                f"{label(str(value))}: {gain:.2f}× ({low:.2f}–{high:.2f})"
                for value, gain, low, high in zip(*vars(each).values(), strict=True)
            ],
            "hovertemplate": "%{text}<extra></extra>",
        }
        if is_text:
            ends = (
                [abs(end - gain) for end, gain in zip(side, each.speedups, strict=True)]
                for side in (each.highs, each.lows)
            )
            trace["error_y"] = {
                **dict(zip(("array", "arrayminus"), ends, strict=True)),
                "color": colour,
                "thickness": 1.2,
                "width": 0,
            }
        else:
            traces.append(_band(x, each, colour) | {"legendgroup": name})
        traces.append(trace)
    most = MAX_TICKS * height // HEIGHT + 1
    # Left to itself, Plotly keeps turning the labels and moving the margin.
    across = (
        _named_axis(title, values)
        if is_text
        else (log_axis(title, values, most=most) if log else axis(title)) | {"tickangle": 0}
    )
    gains = [*span, *(end for each in series.values() for end in (*each.lows, *each.highs))]
    up = log_axis("speed-up" if title else "", gains, "×", most + 1)
    return figure(traces, across, up, height=height, showlegend=len(series) > 1, shapes=[_AT_ONE])


def _named_axis(title: str, names: Sequence[str]) -> dict[str, Any]:
    return axis(
        title,
        tickvals=list(range(len(names))),
        ticktext=[label(name, 14) for name in names],
        tickangle=-45 if sum(len(name) + 2 for name in names) > MOST_LEVEL_CHARACTERS else 0,
        range=[-0.6, len(names) - 0.4],
        showgrid=False,
    )


def _band(x: Sequence[float], curve: Curve, colour: str) -> dict[str, Any]:
    return {
        "x": [*x, *reversed(x)],
        "y": [*curve.highs, *reversed(curve.lows)],
        "mode": "none",
        "fill": "toself",
        "fillcolor": f"rgba{(*hex_to_rgb(colour), 0.16)}",
        "hoverinfo": "skip",
        "showlegend": False,
    }


def heat_map(
    speedups: Sequence[Sequence[float]],
    x: tuple[str, Sequence[str]],
    y: tuple[str, Sequence[str]],
    most: float,
) -> Figure:
    """A row for each value of `y`. A gain is blue and a loss orange, in full at `most` times."""
    trace = {
        "type": "heatmap",
        "z": [[math.log(each) for each in row] for row in speedups],
        "text": [[f"{each:.2f}" for each in row] for row in speedups],
        "texttemplate": "%{text}" if len(x[1]) * len(y[1]) <= MOST_LABELLED_CELLS else "",
        "hovertemplate": "%{text}×<extra></extra>",
        "colorscale": [[0, ORANGE], [0.5, "white"], [1, BLUE]],
        "zmin": -math.log(most),
        "zmax": math.log(most),
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
    }
    across, up = (
        axis(title, tickvals=list(range(len(values))), ticktext=list(map(label, values)), showgrid=False)
        for title, values in (x, y)
    )
    return figure([trace], across, up)


def by_length(points: Mapping[str, tuple[float, float]], trend: Trend | None) -> Figure:
    """Each formula's seconds under the baseline, and its gain."""
    seconds, gains = zip(*points.values(), strict=True)
    traces = [
        {
            "x": seconds,
            "y": gains,
            "mode": "markers",
            "text": list(map(label, points)),
            "hovertemplate": "%{text}<br>%{y:.2f}×<extra></extra>",
            "marker": {
                "size": 9,
                "opacity": 0.75,
                "color": [BLUE if gain >= 1 else ORANGE for gain in gains],
            },
        }
    ]
    if trend:
        line = {"color": ORANGE if trend.fades else GREY, "dash": "dash"}
        traces.append(
            {"x": trend.seconds, "y": trend.gains, "mode": "lines", "line": line, "hoverinfo": "skip"}
        )
    across, up = log_axis("the baseline's seconds", seconds), log_axis("speed-up", [1, *gains], "×")
    return figure(traces, across, up, showlegend=False, shapes=[_AT_ONE])
