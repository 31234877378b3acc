"""The solver's revision, which keys its compiled code and its recorded runs."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def revision() -> str:
    """A hash of the solver's source: runs with the same revision, formula, policy and seed are equal."""
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
