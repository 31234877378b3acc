"""A model, in memory that follows the formula's size and not its largest variable."""

import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from solver.formula import Formula

MAX_UNUSED = 10_000_000  # with more unused variables, a list of the model would waste over 400 MB


class Model(Sequence[int]):
    """Reads like the list with a literal for every variable, but stores only the variables that are true."""

    def __init__(self, variables: int, true: NDArray[np.int32]) -> None:
        self._variables, self._ascending = range(1, variables + 1), true

    @cached_property
    def _true(self) -> frozenset[int]:
        return frozenset(self._ascending.tolist())

    def tolist(self) -> list[int]:
        literals = -np.arange(1, len(self) + 1, dtype=np.int32)
        literals[self._ascending - 1] = self._ascending
        return literals.tolist()

    def __len__(self) -> int:
        return len(self._variables)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(map(self._literal, self._variables[index]))
        return self._literal(self._variables[index])

    def __iter__(self) -> Iterator[int]:
        first = 1
        for variable in self._ascending.tolist():
            yield from range(-first, -variable, -1)
            yield variable
            first = variable + 1
        yield from range(-first, -len(self) - 1, -1)

    def __contains__(self, literal: Any) -> bool:
        return 0 < abs(literal) <= len(self) and bool(self._literal(abs(literal)) == literal)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and all(map(operator.eq, self, other))

    def _literal(self, variable: int) -> int:
        return variable if variable in self._true else -variable


def as_result(model: Model, formula: Formula) -> list[int]:
    """As `Result.model` has it: a list, unless nearly all of that would be unused variables."""
    is_sparse = formula.variables > len(formula.literals) + MAX_UNUSED
    return cast(list[int], model) if is_sparse else model.tolist()
