"""The sections of a comparison's page that draw its sweeps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from tuner.evaluation.sweeps import Sweep
from tuner.report.curves import Curve, curves, heat_map
from tuner.report.page import Block, Section

MOST_GROUPS = 8  # curves in a plot, or heat maps


def sweep_sections(sweeps: Sequence[Sweep], table: pd.DataFrame) -> Iterator[Section]:
    """Curves along one swept number, or heat maps of two; one for each combination of the other keys."""
    rows, baseline = table.set_index("name"), table["name"].iloc[0]
    for sweep in sweeps:
        axes = range(len(sweep.axes))
        drawn = [place for place in axes if sweep.axes[place].is_numeric][:2] or [0]
        groups = defaultdict[str, dict[tuple[str, ...], pd.Series]](dict)
        for name, values in sweep.points.items():
            others = ", ".join(
                f"{sweep.axes[place].key}={values[place]}" for place in axes if place not in drawn
            )
            groups[others][tuple(values[place] for place in drawn)] = rows.loc[name]
        shown = dict(list(groups.items())[:MOST_GROUPS])
        blocks = (_heat_maps if drawn[1:] else _curves)(sweep, drawn, shown)
        caption = f"Speed-up over {baseline}" + ("." if drawn[1:] else ", with 95% intervals.")
        if len(groups) > len(shown):
            caption += f" The totals below have {len(groups) - len(shown)} more combinations."
        yield Section(sweep.text, [caption, *blocks], wide=True)


Groups = dict[str, dict[tuple[str, ...], pd.Series]]


def _curves(sweep: Sweep, drawn: Sequence[int], groups: Groups) -> Iterator[Block]:
    axis = sweep.axes[drawn[0]]
    values = sorted(axis.values, key=float) if axis.is_numeric else axis.values

    def curve(rows: Sequence[pd.Series]) -> Curve:
        ends = (
            [row["speedup"] if pd.isna(row[key]) else row[key] for row in rows]
            for key in ("speedup_low", "speedup_high")
        )
        return Curve(
            [float(each) if axis.is_numeric else each for each in values],
            [row["speedup"] for row in rows],
            *ends,
        )

    yield curves(
        {name: curve([rows[(each,)] for each in values]) for name, rows in groups.items()},
        axis.key,
        log=axis.log,
    )


def _heat_maps(sweep: Sweep, drawn: Sequence[int], groups: Groups) -> Iterator[Block]:
    x, y = ((sweep.axes[place].key, sorted(sweep.axes[place].values, key=float)) for place in drawn)
    gains = [row["speedup"] for rows in groups.values() for row in rows.values()]
    for name, rows in groups.items():
        yield from filter(None, [name])
        cells = [[rows[across, up]["speedup"] for across in x[1]] for up in y[1]]
        yield heat_map(cells, x, y, max(max(gains), 1 / min(gains), 1.1))
