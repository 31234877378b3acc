"""Decoding the text files that people write, however their editor saved them."""

from json import detect_encoding
from pathlib import Path

from solver.errors import InputError, reason

MAX_BYTES = 64 << 20


def read_text(path: Path) -> str:
    """A small file's text, with plain line ends and no byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {reason(error)}.") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: no file can have this name.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: over {MAX_BYTES >> 20} MiB, which is too large for this kind of file.")
    try:
        text = data.decode(detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 or UTF-16 text. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
