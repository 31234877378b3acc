"""What learned weights know of each variable. It is measured on the formula as given, and only when asked for.

A feature is the variable's rank among all that occur, scaled to lie between -1 and 1, so that a weight means the same
on small and large formulas. Equal variables share their mean rank: a feature that tells none apart is 0.
"""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver.formula import Formula
from solver.kernel.features import BINARIES, COLUMNS, LENGTHS, NEGATIVE, POSITIVE, count_clauses, find_depths
from solver.kernel.runtime import Ints, Reals, Words
from solver.kernel.sweep.circuit import find_circuit
from solver.kernel.sweep.state import Circuit, Ordering
from solver.numbering import Numbering

Column = NDArray[np.float64]
COUNTING_TICKS, CIRCUIT_TICKS = 5, 70  # for each literal
RANKING_TICKS = 50  # for each variable and feature


class Features:
    def __init__(self, formula: Formula) -> None:
        self._literals = formula.literals
        if formula.variables > len(formula.literals):  # so that memory follows the file's size
            dense, numbers = formula.renumbered()
            self._literals = dense.literals
        else:
            numbers = np.arange(1, formula.variables + 1, dtype=np.int32)
        counts = np.zeros((len(numbers), COLUMNS))
        count_clauses(Ints.borrow(self._literals), Reals.borrow(counts))
        self._variables, self._used = len(numbers), np.flatnonzero(counts[:, LENGTHS])
        self.numbering = Numbering(numbers[self._used])  # of the rows of every column
        self.counts = counts[self._used]
        self._columns: dict[str, Column] = {}

    def column(self, name: str) -> Column:
        if name not in self._columns:
            self._columns[name] = MEASURES[name](self)
        return self._columns[name]

    def ticks(self, names: Iterable[str]) -> int:
        """What it costs to measure these, whether or not that has been done before."""
        names = set(names)
        per_literal = COUNTING_TICKS + CIRCUIT_TICKS * bool(names & OF_CIRCUIT) if names else 0
        return per_literal * len(self._literals) + RANKING_TICKS * len(names) * len(self._used)

    @cached_property
    def occurrences(self) -> Column:
        return self.counts[:, POSITIVE] + self.counts[:, NEGATIVE]

    @cached_property
    def imbalance(self) -> Column:
        """From 0 to 1, if all occurrences have the same sign."""
        return np.abs(self.counts[:, POSITIVE] - self.counts[:, NEGATIVE]) / self.occurrences

    @cached_property
    def depths(self) -> Column:
        """Encoders number the inputs first or last. The direction that leaves fewer inputs is taken."""
        found = [self._depths(order) for order in (self._used, self._used[::-1])]
        return max(found, key=np.count_nonzero)[self._used].astype(np.float64)

    def _depths(self, order: NDArray[np.int64]) -> NDArray[np.uint32]:
        circuit, ordering = Circuit(), Ordering(variables=self._variables)
        ordering.random.state = 1 << 55 | 1
        find_circuit(circuit, ordering, Ints.borrow(self._literals), Words.borrow(order))
        depths, scratch = np.ones(self._variables, np.uint32), np.zeros(len(ordering.unplaced), np.uint32)
        depths[circuit.variables.copy()[circuit.inputs.copy()]] = 0
        find_depths(circuit, ordering, Words.borrow(depths), Words.borrow(scratch))
        return depths


def ranks(values: NDArray[np.generic]) -> Column:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((2 * np.cumsum(counts) - counts)[places] / max(len(values), 1) - 1, np.float64)


MEASURES: dict[str, Callable[[Features], Column]] = {
    "late": lambda each: ranks(each.numbering.numbers),
    "frequent": lambda each: ranks(each.occurrences),
    "binary": lambda each: ranks(each.counts[:, BINARIES]),
    "long": lambda each: ranks(each.counts[:, LENGTHS] / each.occurrences),
    "balanced": lambda each: ranks(-each.imbalance),
    "inputs": lambda each: ranks(each.depths == 0),
    "deep": lambda each: ranks(each.depths),
}
OF_CIRCUIT = {"inputs", "deep"}
