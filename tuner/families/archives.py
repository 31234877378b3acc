"""Unpacking zip and tar archives into the cache. A member's own path never decides where it is written."""

import hashlib
import io
import lzma
import re
import shutil
import stat
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from xopen import xopen

from solver.compiling.cache import cache_folder
from solver.errors import InputError, reason
from tuner.support.files import replacing

if sys.version_info >= (3, 14):
    from compression.zstd import ZstdError
else:
    from backports.zstd import ZstdError

_NAME = re.compile(r"\.(zip|tar|tgz|tbz2?|txz|tzst|tar\.(gz|bz2|xz|lzma|zst))$", re.IGNORECASE)
_UNREADABLE_NAME = re.compile(r"\.(7z|rar|tar\.(lz4|z))$", re.IGNORECASE)
# zipfile raises RuntimeError for a password, and its subclass NotImplementedError for an unknown compression.
_DAMAGE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    ZstdError,
    EOFError,
    RuntimeError,
    ValueError,
)
SPARE_BYTES = 100 << 20
HEAD_BYTES = 1 << 20


@dataclass(frozen=True)
class Member:
    name: str
    size: int
    open: Callable[[], IO[bytes] | None] | None  # None for a link or a device
    place: Path  # in the cache

    def head(self) -> bytes:
        with self._source() as source:
            return source.read(HEAD_BYTES)

    def unpack(self, check: Callable[[IO[bytes]], None]) -> Path:
        """`check` reads as much as it needs, and may refuse the member before the rest is written."""
        if not self.place.exists():
            if self.size + SPARE_BYTES > shutil.disk_usage(self.place.parent).free:
                raise InputError(
                    f"{self.place.parent}: no room to unpack {self.name}, of {self.size:,} bytes. "
                    "Make room, or set RESTART_TUNER_CACHE to another folder."
                )
            with self._source() as source, replacing(self.place) as file:
                check(io.BufferedReader(_Copying(source, file)))
                shutil.copyfileobj(source, file)
        return self.place

    def _source(self) -> IO[bytes]:
        source = self.open() if self.open else None
        assert source is not None
        return source


class _Copying(io.RawIOBase):
    """Writes whatever is read from it to a file: going back in a compressed archive means starting again."""

    def __init__(self, source: IO[bytes], copy: IO[bytes]) -> None:
        self._source, self._copy = source, copy

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._source.read(len(buffer))
        buffer[: len(data)] = data
        return self._copy.write(data)


def discard(member: Path) -> None:
    """Remove all that was unpacked with a member that is refused. No family can use that archive."""
    shutil.rmtree(member.parent, ignore_errors=True)


def is_archive(name: str) -> bool:
    return bool(_NAME.search(name))


def refuse_unreadable(path: Path) -> None:
    if _UNREADABLE_NAME.search(path.name):
        raise InputError(f"{path}: only zip and tar archives are read. Unpack this one, and pass the folder.")


def visit_members(archive: Path, visit: Callable[[Member], None]) -> None:
    """Call `visit` for everything but the folders, while the archive is open. A refused one leaves nothing."""
    try:
        with archive.open("rb") as file:
            folder = cache_folder("archives", hashlib.file_digest(file, "sha256").hexdigest()[:20])
        members = _zip_members if archive.suffix.lower() == ".zip" else _tar_members
        was_empty = not any(folder.iterdir())
        try:
            for member in members(archive, folder):
                visit(member)
        except Exception:
            if was_empty:  # or else a study may be using it, and the fault is the machine's
                shutil.rmtree(folder, ignore_errors=True)
            raise
    except InputError:
        raise
    except (*_DAMAGE, OSError) as error:
        cause = reason(error) if isinstance(error, OSError) else str(error).partition("\n")[0].rstrip(":")
        raise InputError(f"{archive}: cannot read this archive: {cause}.") from None


def _zip_members(path: Path, folder: Path) -> Iterator[Member]:
    with zipfile.ZipFile(path) as archive:
        for number, each in enumerate(archive.infolist()):
            if not each.filename.endswith(("/", "\\")):
                opener = None if stat.S_ISLNK(each.external_attr >> 16) else partial(archive.open, each)
                yield Member(_tidy(each.filename), each.file_size, opener, folder / str(number))


def _tar_members(path: Path, folder: Path) -> Iterator[Member]:
    is_zstd = path.name.lower().endswith("zst")  # tarfile itself reads zstd only from Python 3.14 on
    with (
        xopen(path, "rb", threads=0, format="zst") if is_zstd else path.open("rb") as file,
        tarfile.open(fileobj=file) as archive,
    ):
        for number, each in enumerate(archive):
            if not each.isdir():
                opener = partial(archive.extractfile, each) if each.isfile() else None
                yield Member(_tidy(each.name), each.size, opener, folder / str(number))
        # tarfile takes a file that was cut short between two members for a whole one.
        archive.fileobj.seek(archive.offset)
        if archive.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise EOFError("it is cut short or damaged")


def _tidy(name: str) -> str:
    return "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))
