"""Writing files so that they are never half there, and in which names stay text."""

import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING

from solver.errors import InputError, reason

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"[\t\r]|[\s\x00-\x1f]*[-+=@]")  # spreadsheets may pass over what leads up to the sign
_LIST_SYNTAX = re.compile(r'\\| # |[ "]$')


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes this path's place once it is whole."""
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
        os.replace(partial, path)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {reason(error)}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def csv_text(table: "pd.DataFrame") -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    texts = {name: table[name].map(as_text) for name in table.select_dtypes(exclude="number")}
    # A cell is quoted for the characters of the line end, so that must have both until the quotes are set.
    text = table.assign(**texts).rename(columns=as_text).to_csv(index=False, lineterminator="\r\n")
    return '"'.join(part if n % 2 else part.replace("\r\n", "\n") for n, part in enumerate(text.split('"')))


def list_text(paths: Iterable[Path]) -> str:
    """A list of these files, as `--family` takes one. A path that a line cannot hold is written as a URL."""
    texts = {path: str(path) for path in map(Path.absolute, paths)}
    return "".join(
        f"{text if text.isprintable() and not _LIST_SYNTAX.search(text) else path.as_uri()}\n"
        for path, text in texts.items()
    )
