"""Where compiled code and generated formulas are kept."""

import atexit
import os
from functools import cache
from pathlib import Path


def cache_root() -> Path:
    """`$RESTART_TUNER_CACHE`, or the user's cache. It may not exist, or be read-only."""
    if given := os.environ.get("RESTART_TUNER_CACHE"):
        return Path(given)
    import platformdirs

    return Path(platformdirs.user_cache_dir("restart-tuner"))


def roots_in_use() -> list[Path]:
    """The root, and the temporary one if that has had to stand in for it."""
    return [cache_root(), *([_temporary_root()] if _temporary_root.cache_info().currsize else [])]


def cache_folder(*parts: str) -> Path:
    """A writable folder under the root; a temporary one if that is not writable."""
    import tempfile

    folder = cache_root().joinpath(*parts)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = _temporary_root().joinpath(*parts)
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def _temporary_root() -> Path:
    import shutil
    import tempfile

    root = tempfile.mkdtemp(prefix="restart-tuner-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)
