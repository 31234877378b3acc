"""Where compiled code and generated formulas are kept."""

import atexit
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from solver.errors import InputError, reason
from solver.io.paths import user_path

ADVICE = "Set RESTART_TUNER_CACHE to a folder that you can write."


def cache_root() -> Path:
    """`$RESTART_TUNER_CACHE`, or the user's cache. It may not exist, or be read-only."""
    if given := os.environ.get("RESTART_TUNER_CACHE"):
        return user_path(given).absolute()
    import platformdirs

    with suppress(RuntimeError):
        if (root := Path(platformdirs.user_cache_dir("restart-tuner"))).is_absolute():
            return root
    raise FileNotFoundError("this user has no home folder")


def folders_to_read(*parts: str) -> Iterator[Path]:
    """The folder under the root, even if it is read-only; and then the one that is written."""
    with suppress(OSError):
        yield cache_root().joinpath(*parts)
    with suppress(OSError):
        yield _writable_folder(*parts)[0]


def cache_folder(*parts: str) -> Path:
    """A writable folder under the root. If there is none, it is a temporary one, and the user is told."""
    try:
        folder, trouble = _writable_folder(*parts)
    except OSError as error:
        raise InputError(
            f"neither the cache nor a temporary folder can be written: {reason(error)}. {ADVICE}"
        ) from None
    if trouble:
        warn_once(f"the cache cannot be written ({trouble}), so {_temporary_root()} is used. {ADVICE}")
    return folder


@cache
def warn_once(text: str) -> None:
    import logging

    logging.getLogger("solver").warning("warning: %s", text)


def _writable_folder(*parts: str) -> tuple[Path, str]:
    """With the reason why it is not under the root, or none."""
    import tempfile

    root = None
    try:
        (folder := (root := cache_root()).joinpath(*parts)).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        (folder := _temporary_root().joinpath(*parts)).mkdir(parents=True, exist_ok=True)
        return folder, f"{root}: {reason(error)}" if root else reason(error)
    return folder, ""


@cache
def _temporary_root() -> Path:
    """The same for all of a user's commands, unless somebody else could put code there. Then it lasts for one."""
    import shutil
    import tempfile

    root = Path(tempfile.gettempdir(), f"restart-tuner-{os.getuid()}")
    with suppress(OSError):
        root.mkdir(mode=0o700, exist_ok=True)
        found = root.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
            return root
    root = Path(tempfile.mkdtemp(prefix="restart-tuner-"))
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root
