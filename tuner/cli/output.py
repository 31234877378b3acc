"""Results go to standard output; progress, notes and errors to standard error."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tuner.support.progress import Progress

# In a log, the gap between the lines of one stage doubles from the first of these to the second.
FIRST_LOG_SECONDS, LOG_SECONDS = 4.0, 30.0


def complain(text: str) -> None:
    print(f"error: {text}", file=sys.stderr)


def warn(warnings: Sequence[str], quiet: bool) -> None:
    for warning in () if quiet else warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def on_one_line(name: str) -> str:
    """With escapes for what would break a table's row, or steer a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in name)


def print_table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> None:
    """Columns are aligned, and never wrapped or cut, so that a policy can be copied whole."""
    rows = [list(map(on_one_line, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.rjust(widths[n]) if n in right else cell.ljust(widths[n]) for n, cell in enumerate(row)]
        print("  ".join(cells).rstrip())


class _Log(Progress):
    """For a file or a pipe: a line for each stage, and another now and then."""

    def __init__(self) -> None:
        self._stage, self._shown, self._gap = "", 0.0, FIRST_LOG_SECONDS

    def note(self, text: str) -> None:
        print(text, file=sys.stderr)

    def waiting(self, text: str) -> None:
        self.note(text)

    def update(self, stage: str, done: float, total: float | None, detail: str = "") -> None:
        if stage != self._stage or time.monotonic() > self._shown + self._gap:
            self._gap = min(2 * self._gap, LOG_SECONDS) if stage == self._stage else FIRST_LOG_SECONDS
            self._stage, self._shown = stage, time.monotonic()
            share = f" ({min(done / total, 1):.0%})" if total and done else ""
            self.note(f"{stage}{share}{': ' if detail else ''}{detail}")


class _Bar(Progress):
    def __init__(self) -> None:
        from rich import console, progress

        self.display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=24),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[detail]}", markup=False),
            console=console.Console(stderr=True),
            transient=True,
            refresh_per_second=4,
        )
        self._stage, self._task = "", self.display.add_task("Starting", total=None, detail="")

    def note(self, text: str) -> None:
        self.display.console.print(text, markup=False, highlight=False, emoji=False, soft_wrap=True)

    def waiting(self, text: str) -> None:
        self.note(text)

    def update(self, stage: str, done: float, total: float | None, detail: str = "") -> None:
        if stage != self._stage:
            self.display.remove_task(self._task)
            self._stage, self._task = stage, self.display.add_task(stage, total=total, detail=detail)
        self.display.update(self._task, completed=done, detail=detail)


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Progress]:
    if quiet or not sys.stderr.isatty():
        yield Progress() if quiet else _Log()
        return
    bar = _Bar()
    with bar.display:
        yield bar


def policy_in_words(policy: str, solver: str) -> str:
    from solver.policies.short_form import short_form

    return short_form(policy) if solver == "builtin" else policy or f"{solver}'s defaults"
