"""Random choices that are the same on every platform and in every version of Python."""

import random
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


class Dice:
    """Built on `random()` alone, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random

    def below(self, limit: int) -> int:
        return int(self._random() * limit)

    def between(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + self.below(high - low + 1)

    def signed(self, literal: int) -> int:
        return -literal if self.below(2) else literal

    def distinct(self, count: int, limit: int) -> list[int]:
        """`count` different numbers below `limit`, or all of them if there are fewer."""
        drawn: dict[int, None] = {}
        while len(drawn) < min(count, limit):
            drawn[self.below(limit)] = None
        return list(drawn)

    def shuffled(self, items: Iterable[T]) -> list[T]:
        return sorted(items, key=lambda _: self._random())
