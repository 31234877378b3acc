"""The solver's revision, which keys its compiled code and its recorded runs."""

import hashlib
from functools import cache
from pathlib import Path

# What decides a run, or is compiled into the kernel.
SOURCES = ("kernel/**/*.py", "limits.py", "parameters.py", "problem.py", "search.py")


@cache
def revision() -> str:
    """A hash of the solver's source: runs with the same revision, formula, policy and seed are equal."""
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for name in sorted(
        path.relative_to(root).as_posix() for pattern in SOURCES for path in root.glob(pattern)
    ):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
