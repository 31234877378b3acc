"""One HTML file that needs nothing beside it. Whatever text it is given stays text."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from numbers import Real
from pathlib import Path
from typing import TypeAlias

import jinja2
import pandas as pd
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from solver.errors import InputError, reason
from tuner.support.files import csv_text, write_text

SIGNATURE = '<meta name="generator" content="restart-tuner">'


@dataclass(frozen=True)
class Code:
    """Text with a button that copies it."""

    label: str
    text: str


@dataclass(frozen=True)
class Facts:
    """Labels and their values."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Note:
    """A caveat, set apart."""

    text: str


@dataclass(frozen=True)
class Table:
    """It sorts by any column, and downloads as `name`.csv. `formats` are by column, such as "{:.2f}×"."""

    name: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Panels:
    """Small plots in a grid, each with a title and a line beneath that."""

    plots: Sequence[tuple[str, str, Figure]]


Block: TypeAlias = str | Code | Facts | Note | Table | Panels | Figure  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    wide: bool = False  # otherwise two stand side by side, where there is room


@dataclass(frozen=True)
class Page:
    title: str
    headline: str
    lead: Sequence[Block]
    sections: Sequence[Section]
    good: bool = False  # whether the headline is good news


def write_page(page: Page, path: Path) -> None:
    check_page(path)
    write_text(path, render(page).replace("\r", "&#13;"))  # a browser would read it as a line feed


def check_page(path: Path) -> None:
    """An earlier page may be replaced, but no other file."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder. A report needs the name of a file, such as report.html.")
        if path.is_file():
            with path.open("rb") as file:
                if (start := file.read(1024)) and SIGNATURE.encode() not in start:
                    raise InputError(f"{path}: exists, and is not a report. Move it, or choose another name.")
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}.") from None


def render(page: Page) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(kind=lambda block: type(block).__name__, rows=_rows, csv_link=_csv_link)
    environment.filters["numeric"] = pd.api.types.is_numeric_dtype
    return environment.from_string(_asset("page.html")).render(
        page=page, signature=SIGNATURE, style=_asset("page.css"), scripts=[get_plotlyjs(), _asset("page.js")]
    )


def digits(number: float) -> str:
    """Three significant digits or all the whole ones, and never an exponent."""
    return f"{number:,.0f}" if abs(number) >= 100 else f"{float(f'{number:.3g}'):.9f}".rstrip("0").rstrip(".")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _rows(table: Table) -> list[list[tuple[str, float | None]]]:
    """Each cell's text, and the number by which it sorts."""

    def cell(column: str, value: object) -> tuple[str, float | None]:
        if pd.isna(value):
            return "–", None
        if not isinstance(value, Real):
            return str(value), None
        return (table.formats[column].format if column in table.formats else digits)(float(value)), float(
            value
        )

    return [list(map(cell, table.frame.columns, row)) for row in table.frame.itertuples(index=False)]


def _csv_link(table: Table) -> str:
    content = csv_text(table.frame).encode("utf-8-sig", errors="backslashreplace")
    return f"data:text/csv;base64,{base64.b64encode(content).decode()}"
