"""Costlier simplification, once a run is long enough to pay for it.

Elimination that may add many clauses, and variable addition, slow the search on most formulas. On a few they leave a
small part of the clauses, and the search then gains 3 to over 100 times. So each is tried, and kept if it halves the
formula. Where it took off less, it lost about as often as it gained.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solver.inprocessing.moving import Searched
from solver.inprocessing.rewriting import Rewriting
from solver.policies.preprocessing import USUAL, Preprocessing

# The search's ticks before the attempt, of which that then takes a few per cent.
BASE_TICKS, TICKS_PER_LITERAL = 1_000_000_000, 20_000
MOST_LEFT = 0.5  # of the literals
THOROUGH = Preprocessing(merge=1.0, subsume=1.0, eliminate=4.0)
GROWTHS = 16, 32, 64  # each is tried if the one before it was kept
ADDING = replace(USUAL, add_variables=1.0)


def due_after(searched: Searched) -> int:
    """In ticks of the search."""
    return BASE_TICKS + TICKS_PER_LITERAL * len(searched.literals)


def shrink(searched: Searched) -> Generator[None, None, bool]:
    """Returns whether the search has moved."""
    present = searched.rewriting()
    # What the search's units take off is no credit to a technique.
    present = smallest = yield from searched.simplify(present, present.literals, Preprocessing())
    for growth in GROWTHS:
        settings = replace(THOROUGH, eliminate_growth=growth)
        eliminated = yield from searched.simplify(smallest, smallest.literals, settings)
        if not _halves(eliminated.literals, smallest):
            break
        smallest = eliminated
    added = yield from searched.add_variables(smallest, ADDING)
    is_added = _halves(added[0], smallest)
    if is_shrunk := is_added or smallest is not present:
        searched.move_to(smallest, added if is_added else None)
    return is_shrunk


def _halves(literals: NDArray[np.int32], before: Rewriting) -> bool:
    return len(literals) < MOST_LEFT * len(before.literals)
