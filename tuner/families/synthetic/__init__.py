"""Small families of unlike structure, one generator a module. docs/families.md describes them."""

from .catalogue import FAMILIES
from .family import Family, Member

__all__ = ["FAMILIES", "REVISION", "Family", "Member"]

REVISION = 1  # Raise it whenever a member's clauses change: cached files are keyed by it.
