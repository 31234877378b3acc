"""A formula in conjunctive normal form."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError
from solver.io.limits import MAX_VARIABLES
from solver.numbering import without_gaps


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """Made by `read_dimacs` or `Formula.from_clauses`. The kernel trusts its fields, so do not set them."""

    variables: int
    clauses: int
    literals: NDArray[np.int32]  # as in DIMACS: each clause is ended by 0
    warnings: tuple[str, ...] = ()
    parse_seconds: float = 0.0

    def __post_init__(self) -> None:
        self.literals.flags.writeable = False

    @classmethod
    def from_clauses(cls, clauses: Iterable[Iterable[int]], *, variables: int = 0) -> "Formula":
        """From lists of literals, the rows of a NumPy array, or PySAT's `CNF`."""
        flat: list[int] = []
        count = 0
        for count, clause in enumerate(clauses, start=1):
            if not isinstance(clause, Iterable):
                raise InputError(f"clause {count}: expected a list of literals, found {clause!r}.")
            for literal in clause:
                if cause := bad_literal(literal):
                    raise InputError(f"clause {count}: {cause}")
                flat.append(int(literal))
            flat.append(0)
        if variables > MAX_VARIABLES:
            raise InputError(f"{variables:,} variables are past the limit of {MAX_VARIABLES:,}.")
        return cls(max(variables, max(map(abs, flat), default=0)), count, np.array(flat, np.int32))

    @cached_property
    def digest(self) -> str:
        """A hash of the clauses: the same whatever the file's name, comments, layout or compression."""
        return hashlib.sha256(np.ascontiguousarray(self.literals, "<i4").data).hexdigest()[:20]

    def renumbered(self) -> tuple["Formula", NDArray[np.int32]]:
        """The same clauses over the variables 1, 2, 3 and so on, and the number that each of those had."""
        dense = without_gaps(self.literals)
        assert dense
        return Formula(len(dense[1]), self.clauses, dense[0]), dense[1]

    def __repr__(self) -> str:
        return f"<Formula: {self.variables:,} variables, {self.clauses:,} clauses>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trace(Formula):
    """What an incremental solver was asked: its clauses, and between them queries under assumptions."""

    places: NDArray[np.int64]  # for each query, how many of `literals` came before it
    assumed: NDArray[np.int32]  # the assumptions of each, ended by 0

    def queries(self) -> Iterator[tuple[NDArray[np.int32], NDArray[np.int32]]]:
        """For each, the clauses since the one before, and the assumptions."""
        clause = assumption = 0
        for place, end in zip(self.places.tolist(), np.flatnonzero(self.assumed == 0).tolist(), strict=True):
            yield self.literals[clause:place], self.assumed[assumption:end]
            clause, assumption = place, end + 1

    @property
    def is_cubes(self) -> bool:
        """Whether all the queries are on one formula, as in cube-and-conquer."""
        return bool(self.places[0] == self.places[-1])

    @cached_property
    def digest(self) -> str:
        parts = (
            np.ascontiguousarray(each, "<i4").tobytes() for each in (self.literals, self.places, self.assumed)
        )
        return hashlib.sha256(b"|".join(parts)).hexdigest()[:20]


def clauses_in(literals: NDArray[np.int32]) -> Iterator[list[int]]:
    """Each clause of an array in which they are ended by 0."""
    numbers, start = literals.tolist(), 0
    while start < len(numbers):
        end = numbers.index(0, start)
        yield numbers[start:end]
        start = end + 1


def bad_literal(literal: object) -> str | None:
    """What is wrong with it, if anything."""
    if (
        isinstance(literal, int | np.integer)
        and not isinstance(literal, bool)
        and 0 < abs(int(literal)) <= MAX_VARIABLES
    ):
        return None
    return f"{literal!r} is no literal. Literals are whole numbers other than 0, up to {MAX_VARIABLES:,} in size."
