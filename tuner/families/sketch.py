"""A small sample of a formula's clauses, from which its overlap with another formula can be estimated.

The sample is the clauses with the smallest hashes (Broder 1997), so two formulas draw the same ones wherever they
share them. One hash is of a clause's literals. The other is of its surroundings, found by colour refinement
(Weisfeiler and Leman 1968), and stays the same when variables are renumbered.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.formula import Formula

SIZE = 128  # which gives an overlap to within about 0.05
MOST_LITERALS = 4_000_000  # of a larger formula only the beginning is sampled, which bounds time and memory
REFINEMENTS = 2  # after fewer, the clauses of unrelated circuits still look alike

Hashes = NDArray[np.uint64]


@dataclass(frozen=True)
class Sketch:
    by_literals: tuple[int, ...] = ()
    by_surroundings: tuple[int, ...] = ()


def sketch_of(formula: Formula) -> Sketch:
    ends = np.flatnonzero(formula.literals[:MOST_LITERALS] == 0)
    if not len(ends):
        return Sketch()
    literals = formula.literals[: ends[-1] + 1]
    if np.abs(literals).max() > len(literals):  # tables by variable would be far larger than the formula
        literals = Formula(formula.variables, len(ends), literals).renumbered()[0].literals
    lengths = np.diff(ends, prepend=-1)
    starts, most = ends - lengths + 1, int(np.abs(literals).max())
    places = literals.astype(np.intp) + most  # of the literals, in a table that runs from -most to most

    def clause_hashes(of_literals: Hashes) -> Hashes:
        of_literals[most] = 0  # the end of a clause
        return _mixed(np.add.reduceat(of_literals[places], starts))

    by_literals = clause_hashes(_mixed(np.arange(-most, most + 1).astype(np.uint64)))
    colours = _mixed(lengths.astype(np.uint64))
    for _ in range(REFINEMENTS):
        sums = np.zeros(2 * most + 1, np.uint64)
        np.add.at(sums, places, np.repeat(colours, lengths))
        colours = clause_hashes(_mixed(_mixed(sums) + sums[::-1]))  # a literal's clauses, and its negation's
    return Sketch(_smallest(by_literals), _smallest(colours))


def _mixed(values: Hashes) -> Hashes:
    """SplitMix64's scrambling."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        values = (values ^ (values >> np.uint64(shift))) * np.uint64(factor)
    return values


def _smallest(hashes: Hashes) -> tuple[int, ...]:
    ordered = np.sort(hashes)
    return tuple(ordered[np.append(True, ordered[1:] != ordered[:-1])][:SIZE].tolist())
