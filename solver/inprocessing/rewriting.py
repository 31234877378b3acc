"""A formula after simplification, with what became of each literal, so that simplifications can be chained."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solver.kernel.handover import ELIMINATED, FALSE, TRUE
from solver.kernel.literals import NONE
from solver.kernel.preprocess.state import Simplifier

Codes = NDArray[np.int64]  # literals as the kernel numbers them, or ELIMINATED, FALSE or TRUE


@dataclass(frozen=True)
class Rewriting:
    """All three fields keep the numbers that the variables had before the first simplification."""

    literals: NDArray[np.int32]
    images: Codes  # by literal: itself, the literal that replaced it, its value, or ELIMINATED
    extension: NDArray[np.uint32]

    @classmethod
    def unchanged(cls, literals: NDArray[np.int32], variables: int) -> Self:
        return cls(literals, np.arange(2 * variables), np.empty(0, np.uint32))

    @classmethod
    def keeping(
        cls,
        left: NDArray[np.int64],
        variables: int,
        clauses: NDArray[np.int32],
        extension: NDArray[np.uint32],
    ) -> Self:
        """From clauses over the places in a list of the variables that are left. The others count as eliminated."""
        numbers, images = np.append(0, left + 1).astype(np.int32), np.full(2 * variables, ELIMINATED)
        images[literals_of(left)] = literals_of(left)
        return cls(numbers[np.abs(clauses)] * np.sign(clauses), images, extension)

    def then(self, finished: Simplifier) -> "Rewriting":
        """This rewriting, followed by a simplifier's."""
        numbers = np.concatenate([[0], finished.originals.copy() + 1]).astype(np.int32)
        renamed = finished.numbers.copy()
        return Rewriting(
            numbers[np.abs(renamed)] * np.sign(renamed),
            images_of(self.images, _images(finished)),
            np.concatenate([self.extension, finished.extension.copy()]),
        )

    def without_gaps(self) -> tuple[NDArray[np.int64], NDArray[np.int32], Codes]:
        """The variables that are left; the clauses over their places in that list; and each literal's new code."""
        left = np.flatnonzero(self.images[::2] == np.arange(0, len(self.images), 2))
        renamed = np.full(len(self.images), ELIMINATED)
        renamed[literals_of(left)] = np.arange(2 * len(left))
        numbers = np.append(0, renamed[::2] // 2 + 1).astype(np.int32)
        return left, numbers[np.abs(self.literals)] * np.sign(self.literals), renamed


def images_of(codes: Codes, images: Codes) -> Codes:
    """The image of each literal. What is no longer a literal stays as it is."""
    return np.concatenate([images, np.array([ELIMINATED, FALSE, TRUE], np.int64)])[codes]


def literals_of(variables: NDArray[np.integer]) -> Codes:
    """Both literals of each variable, side by side."""
    return np.asarray(2 * variables.astype(np.int64)[:, None] + [0, 1], np.int64).ravel()


def unit_clauses(codes: Codes) -> NDArray[np.int32]:
    """A DIMACS clause for each code that is a literal."""
    codes = codes[codes >= 0]
    numbers = (codes // 2 + 1) * (1 - 2 * (codes % 2))
    return np.column_stack([numbers, np.zeros_like(numbers)]).ravel().astype(np.int32)


def _images(finished: Simplifier) -> Codes:
    replacements = finished.replacements.copy().astype(np.int64).repeat(2)
    own = np.arange(len(replacements))
    survivors = np.where(replacements == NONE, own, replacements ^ (own & 1))
    while not np.array_equal(further := survivors[survivors], survivors):  # a replacement may be replaced
        survivors = further
    fates, values, left = np.full(len(own), ELIMINATED), finished.values.copy(), finished.originals.copy()
    fates[values > 0], fates[values < 0] = TRUE, FALSE
    fates[literals_of(left)] = literals_of(left)
    return fates[survivors]
