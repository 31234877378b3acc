"""A tournament's table and the words that go with it, for the terminal, the page, CSV and LaTeX."""

from itertools import groupby

import pandas as pd

from tuner.evaluation.evidence import interval
from tuner.support.files import csv_text
from tuner.tournament.result import Row, Tournament

MEANS = {"geomean": "geometric mean", "par2": "PAR2", "par10": "PAR10"}
# Brackets and the star would be read as part of the line end before them, and two hyphens as a dash.
_LATEX = str.maketrans(
    {each: f"\\{each}" for each in "&%$#_{}"}
    | {each: f"{{{each}}}" for each in "[]*`'"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", '"': r"\texttt{\char34}", "×": r"$\times$", "–": "--"}
)


def headline(result: Tournament) -> str:
    first = result.rows[0]
    if not result.rows[1:]:
        return f"{first.name} is {first.speedup:.2f}× as fast as {result.baseline_name}"
    if first.speedup_low is None:
        return "No winner: there were too few runs to tell the entrants apart"
    if result.winner is not None:
        return f"{first.name} wins: it is faster than every other entrant"
    others = f"{len(first.tied_with)} others" if first.tied_with[3:] else ", ".join(first.tied_with)
    return f"No clear winner: {first.name} leads, but cannot be told apart from {others}"


def explanation(result: Tournament) -> list[str]:
    """What the figures are, a sentence or two at a time."""
    tested = f"{_counted(len(result.test), 'held-out formula')} of {_counted(result.designs, 'design')}"
    if result.train == result.test:
        tested = "the same formula, with new seeds"
    lines = [
        f"Speed-ups are over the baseline, {result.baseline_name}, untuned. "
        f"They compare the {MEANS[result.objective]} of the ticks on {tested}.",
        f"{result.terms} Each was given {result.tuning_seconds:.3g} s of tuning on "
        f"{_counted(len(result.train), 'formula')}.",
        "Tied entrants cannot be told apart by their paired runs. All intervals and comparisons hold together at 95%.",
    ]
    if result.rows[0].basis == "seeds":
        lines.append("With under five held-out designs, they hold for these files only.")
    return lines


def ties(result: Tournament, row: Row) -> str:
    """The ranks of the entrants that it cannot be told apart from, as in "1, 3–5"."""
    ranks = [each.rank for each in result.rows if each.name in row.tied_with]
    spans = (
        [rank for _, rank in span] for _, span in groupby(enumerate(ranks), lambda each: each[1] - each[0])
    )
    return ", ".join(f"{span[0]}–{span[-1]}" if span[2:] else ", ".join(map(str, span)) for span in spans)


def cells(result: Tournament) -> list[tuple[str, ...]]:
    """The heading, and a row of text for each entrant."""
    heading = (
        "rank",
        "entrant",
        f"speed-up over {result.baseline_name}",
        "interval",
        "tied with ranks",
        "solved",
        "trials",
    )
    return [
        heading,
        *(
            (
                str(row.rank),
                row.name,
                f"{row.speedup:.2f}×",
                interval(row.speedup_low, row.speedup_high),
                ties(result, row) or "–",
                f"{row.solved}/{row.runs}",
                str(row.trials),
            )
            for row in result.rows
        ),
    ]


def as_csv(result: Tournament) -> str:
    """With the keys of `--json`, a column for each of several families, and the baseline."""
    table = pd.DataFrame([vars(row) for row in result.rows])
    table["tied_with"] = table["tied_with"].map("; ".join)
    families = pd.DataFrame(table.pop("by_family").tolist()).add_prefix("speedup_on_")
    table = table.join(families) if result.families[1:] else table
    return csv_text(table.assign(baseline=result.baseline_name))


def as_latex(result: Tournament) -> str:
    """A table with its caption, which needs no package."""
    heading, *rows = (" & ".join(map(_escaped, row)) + r" \\" for row in cells(result))
    caption = _escaped(" ".join([f"{headline(result)}.", *explanation(result)]))
    tabular = [r"\begin{tabular}{rlrrlrr}", r"\hline", heading, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{caption}}}",
            *tabular,
            r"\end{table}",
            "",
        ]
    )


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _escaped(text: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in text)
    return "-{}-".join(part.translate(_LATEX) for part in printable.split("--"))
