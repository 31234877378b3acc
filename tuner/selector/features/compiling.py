"""Keeping the static features' machine code on disk, beside the kernel's."""

import hashlib
from pathlib import Path

from solver.kernel.runtime.compiler import Function, entry

SOURCES = ("census.py", "gates.py", "hashing.py")


def hashed_entry(function: Function) -> Function:
    """Like the kernel's `entry`, whose folder is named after the kernel's source alone.

    numba names its files after the function, so the hash of `SOURCES` goes into that name.
    """
    text = b"".join(Path(__file__).with_name(name).read_bytes() for name in SOURCES)
    function.__qualname__ += "_" + hashlib.sha256(text).hexdigest()[:12]
    return entry(function)
