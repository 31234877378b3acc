"""Paths as users type them."""

import os
from pathlib import Path


def user_path(given: str | os.PathLike[str]) -> Path:
    """With `~` expanded. Unlike pathlib's way, this leaves `~name` alone where there is no such user."""
    return Path(os.path.expanduser(given))
