"""The page of a tournament."""

from pathlib import Path

import pandas as pd

from solver.policies.short_form import short_form
from tuner.report import plots
from tuner.report.page import Code, Facts, Note, Page, Section, Table, write_page
from tuner.report.runs import TIMES
from tuner.tournament.result import Tournament
from tuner.tournament.tables import explanation, headline, ties


def write_tournament_page(result: Tournament) -> None:
    policies = [Code(row.name, short_form(row.policy)) for row in result.rows]
    usage = "Give one to tune solve as --policy. A rule's policy needs its file too, as --rule."
    formulas = [("Tuned on", ", ".join(sorted(result.train))), ("Tested on", ", ".join(sorted(result.test)))]
    sections = [
        _ranking(result),
        *([_by_family(result)] if result.families[1:] else []),
        Section("Tuned policies", [usage, *policies, Code("the baseline", result.baseline)], wide=True),
        Section("Formulas", [Facts(formulas)], wide=True),
    ]
    title = f"A tournament of restart schedules on {', '.join(result.families)}"
    lead = [*explanation(result), *map(Note, result.notes)]
    write_page(Page(title, headline(result), lead, sections, result.winner is not None), Path(result.report))


def _ranking(result: Tournament) -> Section:
    rows = result.rows
    plot = plots.speedups(
        [row.name for row in rows],
        [row.speedup for row in rows],
        [(row.speedup_low, row.speedup_high) for row in rows],
        result.baseline_name,
    )
    table = pd.DataFrame(
        {
            "entrant": row.name,
            "rank": row.rank,
            "speed-up": row.speedup,
            "from": row.speedup_low,
            "to": row.speedup_high,
            "tied with ranks": ties(result, row) or "–",
            "solved": row.solved,
            "runs": row.runs,
            "trials": row.trials,
        }
        for row in rows
    )
    caption = "Comparisons are paired, so two entrants may be told apart even though their intervals overlap."
    formats = dict.fromkeys(("speed-up", "from", "to"), TIMES)
    return Section("Ranking", [plot, caption, Table("ranking", table, formats)], wide=True)


def _by_family(result: Tournament) -> Section:
    table = pd.DataFrame(row.by_family for row in result.rows).add_prefix("on ")
    formats = dict.fromkeys(table.columns, TIMES)
    table.insert(0, "entrant", [row.name for row in result.rows])
    caption = (
        "The same policies' speed-ups on each family. These have no intervals: a difference may be chance."
    )
    return Section("Family by family", [caption, Table("families", table, formats)], wide=True)
