"""A file's text in chunks, whatever its compression, encoding and line ends. All are told from its content."""

import io
from collections.abc import Iterator
from json import detect_encoding
from typing import IO, Any, Literal

from solver.errors import InputError
from solver.io.limits import MAX_BYTES

CHUNK = 1 << 20
MAX_NESTING = 3
NOT_TEXT = "This is not text. If it is an archive, unpack it; gzip, xz, bzip2 and zstd are read as they are."
# How an .lzma file starts, and one that pzstd wrote. xopen reads these two, but only if it is told their format.
_UNRECOGNISED: dict[bytes, Literal["xz", "zst"]] = {b"]\0\0": "xz", b"P*M": "zst"}


class _Borrowed(io.RawIOBase):
    """Someone else's stream. It is never closed, its name is hidden, and a slow pipe is waited for."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled = 0
        while filled < len(buffer) and (data := self._stream.read(len(buffer) - filled)):
            buffer[filled : filled + len(data)] = data
            filled += len(data)
        return filled


def text_chunks(stream: IO[bytes], name: str) -> Iterator[bytes]:
    """The text as UTF-8, in which a line ends with a line feed. Bytes of other 8-bit encodings pass as they are."""
    if isinstance(stream, io.TextIOBase):
        raise InputError(f'{name}: the file is open as text. Open it with "rb", or pass its path.')
    total = 0
    try:
        plain = _decompressed(stream, name)
        text = io.TextIOWrapper(plain, detect_encoding(plain.peek()), errors="surrogateescape")
        while chunk := text.read(CHUNK).encode(errors="surrogateescape"):
            if (total := total + len(chunk)) > MAX_BYTES:
                raise InputError(f"{name}: the text is past the limit of {MAX_BYTES / 2**30:g} GiB.")
            yield chunk
    except EOFError:
        raise InputError(f"{name}: the compressed stream is cut short. Fetch the file again.") from None
    except UnicodeError as error:
        raise InputError(f"{name}: cut short, or not text ({error}).") from None
    except Exception as error:  # each decompressor has a class of its own
        if isinstance(error, ValueError | MemoryError) or getattr(error, "errno", None):
            raise
        raise InputError(f"{name}: the compressed stream is damaged ({error}).") from None


def _decompressed(stream: IO[bytes], name: str) -> "io.BufferedReader[_Borrowed]":
    for _ in range(MAX_NESTING + 1):
        reader = io.BufferedReader(_Borrowed(stream))
        if (
            start := reader.peek()
        ).isascii():  # importing xopen would add a tenth to the start of `tune solve`
            return reader
        from xopen import xopen

        stream = xopen(reader, "rb", threads=0, format=_UNRECOGNISED.get(start[:3]))
        if stream is reader:
            return reader
    raise InputError(f"{name}: compressed more than {MAX_NESTING} times over.")
