"""The one map between the variables of a kernel and those of the input.

A kernel wants its variables numbered from 0 without gaps. Unused variables, preprocessing and each round of
sweeping all leave gaps, so each has a numbering of its own. Every numbering leads straight to the input's
numbers, and whatever passes between two of them (a cube, a clause, a model, a proof) goes by way of those.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

BLOCK = 1 << 20  # literals between two looks at the clock


@dataclass(frozen=True, eq=False)
class Numbering:
    numbers: NDArray[np.int32]  # for each of the kernel's variables, its number in the input

    def __len__(self) -> int:
        return len(self.numbers)

    def keeping(self, variables: NDArray[np.integer]) -> "Numbering":
        """The numbering of only these of the kernel's variables, in this order."""
        return Numbering(self.numbers[variables])

    def extended(self, first_number: int, variables: int) -> "Numbering":
        """With new ones at its end, up to so many in all."""
        new = first_number + np.arange(variables - len(self), dtype=np.int32)
        return Numbering(np.concatenate([self.numbers, new]))

    def covers(self, literals: ArrayLike) -> bool:
        """Whether the kernel has a variable for each of these literals of the input. Zeros are passed over."""
        return bool(np.isin(np.abs(literals), np.append(self.numbers, 0)).all())

    @cached_property
    def _sorted(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        order = np.argsort(self.numbers, kind="stable")
        return self.numbers[order], np.append(order, 0)

    def find(self, numbers: NDArray[np.integer]) -> NDArray[np.int64]:
        """The kernel's variable for each of these numbers of the input, or any other where it has none."""
        ascending, variables = self._sorted
        return variables[np.searchsorted(ascending, numbers)]

    def variables_of(self, part: "Numbering") -> NDArray[np.int64]:
        """For each variable of a numbering that was kept from this one, the variable that it is here."""
        return self.find(part.numbers)

    def to_kernel(self, literals: NDArray[np.integer]) -> NDArray[np.int32]:
        """The input's clauses as the kernel loads them: in DIMACS, with its variable 0 as number 1."""
        if not self.covers(literals):
            raise ValueError("a clause names a variable that this numbering lacks")
        return np.asarray(np.sign(literals) * (self.find(np.abs(literals)) + 1), np.int32)

    def to_input(self, codes: NDArray[np.integer]) -> NDArray[np.int32]:
        """The input's literals for the kernel's codes, as on its trail."""
        numbers = self.numbers[codes >> 1]
        return np.asarray(np.where(codes & 1, -numbers, numbers), np.int32)


def without_gaps(
    literals: NDArray[np.int32], interrupted: Callable[[], bool] = lambda: False
) -> tuple[NDArray[np.int32], NDArray[np.int32]] | None:
    """The clauses over the variables 1, 2, 3 and so on, and the number that each had. None if interrupted.

    A formula of one block is always finished, since its gaps may take far longer to bear than it does to close.
    """
    used, dense, starts = np.zeros(1, np.int32), np.empty_like(literals), range(0, len(literals), BLOCK)
    for start in starts:
        if start and interrupted():
            return None
        used = np.sort(np.append(used, np.abs(literals[start : start + BLOCK])))
        used = used[np.append(True, used[1:] != used[:-1])]
    for start in starts:
        if start and interrupted():
            return None
        block = literals[start : start + BLOCK]
        dense[start : start + BLOCK] = np.searchsorted(used, np.abs(block)) * np.sign(block)
    return dense, used[1:]
