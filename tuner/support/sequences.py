"""Letting several sequences take turns."""

from collections.abc import Iterable
from itertools import zip_longest
from typing import TypeVar

Item = TypeVar("Item")


def interleave(sequences: Iterable[Iterable[Item]]) -> list[Item]:
    """The first item of each, then the second of each, and so on. So any prefix is balanced. No item may be None."""
    return [item for turn in zip_longest(*sequences) for item in turn if item is not None]
