"""The user's variables, and the auxiliary ones that encodings add, which the user never sees.

The user may name any number at any time, so no number is free for an auxiliary variable. The search therefore has a
numbering of its own, called inner. It is the user's until there is an auxiliary variable, and then later variables
move up to make room.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError
from solver.formula import bad_literal
from solver.io.limits import MAX_VARIABLES


class NoLiteralError(InputError, TypeError):
    """A `ValueError` like every `InputError`, and also the `TypeError` that PySAT raises for a wrong type."""


class _Gap(NamedTuple):
    after: int  # the user's highest variable when the gap was made
    total: int  # auxiliary variables, this gap's included


class Variables:
    def __init__(self) -> None:
        self.count = 0  # the user's
        self.gaps: list[_Gap] = []
        self._places: NDArray[np.int64] = np.empty(
            0, np.int64
        )  # by variable of the user: its inner one, from 0

    @property
    def inner_count(self) -> int:
        return self.count + self.gaps[-1].total if self.gaps else self.count

    def take(self, given: Iterable[int], what: str) -> "array[int]":
        """Check the user's literals, count their variables in, and return the inner literals."""
        if type(given) is not list:
            if not isinstance(given, Iterable) or isinstance(given, str | bytes):
                raise NoLiteralError(f"{what}: expected a list of literals, found {given!r}.")
            given = list(given)
        try:
            literals = array("i", given)
        except (TypeError, OverflowError):
            raise _refusal(given, what) from None
        if not all(given):
            raise _refusal(given, what)
        if given and (max(given) > self.count or min(given) < -self.count):
            if (highest := max(map(abs, literals))) > MAX_VARIABLES:
                raise _refusal(given, what)
            self.count = highest
        return array("i", map(self.inner, literals)) if self.gaps else literals

    def add_auxiliary(self, count: int) -> None:
        """They are the next inner variables after `inner_count`."""
        if self.inner_count + count > MAX_VARIABLES:
            raise InputError(
                f"the constraint's encoding would pass the limit of {MAX_VARIABLES:,} variables."
            )
        if count:
            self.gaps.append(_Gap(self.count, self.inner_count - self.count + count))

    def inner(self, literal: int) -> int:
        before = bisect_left(self.gaps, (abs(literal),))
        shift = self.gaps[before - 1].total if before else 0
        return literal + shift if literal > 0 else literal - shift

    def outer(self, literals: list[int]) -> list[int]:
        """The user's literals among these inner ones."""
        if not self.gaps:
            return literals
        found = []
        for literal in literals:
            before = bisect_left(self.gaps, abs(literal), key=sum)
            variable = abs(literal) - (self.gaps[before - 1].total if before else 0)
            if before == len(self.gaps) or variable <= self.gaps[before].after:
                found.append(variable if literal > 0 else -variable)
        return found

    def outer_model(self, model: list[int]) -> list[int]:
        """Like `outer`, for a literal of each inner variable in order."""
        if not self.gaps:
            return model
        if len(self._places) < self.count:
            new = [self.inner(each + 1) - 1 for each in range(len(self._places), self.count)]
            self._places = np.append(self._places, new)
        signs = np.sign(np.array(model, np.int32)[self._places[self._places < len(model)]])
        return list((signs * np.arange(1, len(signs) + 1)).tolist())


def _refusal(given: list[int], what: str) -> InputError:
    return NoLiteralError(f"{what}: {next(filter(None, map(bad_literal, given)))}")
