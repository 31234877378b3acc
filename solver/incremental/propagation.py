"""Unit propagation on the clauses as they were given.

The search's own clauses will not do. Simplification removes variables from them, and learning makes units of
literals that then need no assumption, so the answer would depend on what had been solved before.
"""

from array import array
from ctypes import string_at

from solver.incremental.search import IncrementalSearch
from solver.kernel.incremental.answers import find_implied
from solver.kernel.incremental.hints import save_phases
from solver.kernel.runtime import Ints
from solver.policies.policy import Policy


class Propagation:
    """Keeps a second copy of a search's clauses, on which nothing is ever solved."""

    def __init__(self) -> None:
        self._plain = IncrementalSearch(Policy("none"), 0, preprocess=False)

    def implied(
        self, search: IncrementalSearch, assumptions: "array[int]", *, saving_phases: bool
    ) -> tuple[bool, list[int]]:
        """Whether the assumptions propagate with no conflict, and the literals that they set."""
        if search.is_unsatisfiable:
            return False, []
        plain, given = self._plain, search.session.given
        known = len(plain.session.given)
        plain.begin(
            array("i", string_at((given.data or 0) + 4 * known, 4 * (len(given) - known))), assumptions
        )
        consistent = find_implied(plain.session, plain.state)
        found = plain.session.found.copy()
        if saving_phases:
            save_phases(search.session, search.state, Ints.borrow(found))
        return consistent, found.tolist()
