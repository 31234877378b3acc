"""Cutting a hard formula down to a sub-problem of a wanted size.

A cube is a list of literals, and the sub-problem is the formula with each of them added as a unit clause. It
keeps the formula's structure, so policies tend to rank on it as they do on the whole (Wu, Barrett and
Narodytska, "Cubing for Tuning"). The literals are the solver's own decisions: search for the wanted size,
pause, and bisect for a prefix of the decisions on the trail under which the formula takes about that long.
Where one more literal makes it far too easy, take that literal's opposite instead, and search on from there.

Cubes are given in the formula's own variable numbers, so that any solver can be run on them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solver.formula import Formula
from solver.policies.policy import Policy
from solver.problem import Problem
from solver.result import Status
from solver.search import Search

Cube = tuple[int, ...]
POLICY = Policy.parse("minisat-2.2")  # it never changes, and favours none of the policies that are tuned
LEAST_SHARE = 0.3  # of the wanted size: a sub-problem that costs less is too easy
EFFORT = 12  # times the wanted size: the most that is spent on one cube
MAX_LOAD_SHARE = 0.15  # the size is raised until loading the formula is no more than this share of it


def with_units(formula: Formula, cube: Sequence[int]) -> Formula:
    """The sub-problem as a formula, for another solver."""
    literals = np.concatenate([formula.literals, _as_units(cube)])
    return replace(formula, clauses=formula.clauses + len(cube), literals=literals)


def restrict(problem: Problem, cube: Sequence[int]) -> Problem:
    """The sub-problem, ready for search."""
    return problem.with_clauses(_as_units(cube))


def _as_units(cube: Sequence[int]) -> NDArray[np.int32]:
    return np.pad(np.asarray(cube, np.int32)[:, None], ((0, 0), (0, 1))).ravel()


@dataclass
class Cutter:
    """Finds cubes of one formula. `size` is the wanted cost in ticks, and `spent` the ticks used so far."""

    problem: Problem
    size: float
    seed: int
    interrupted: Callable[[], bool] = lambda: False
    spent: int = 0

    def find(self) -> Cube | None:
        """A cube of about the wanted size; the empty one if the formula is that easy; None if none was found."""
        self._allow_for_loading()
        cube: Cube = ()
        while not self._exhausted():
            search = self._search(cube)
            if search.status != Status.UNKNOWN:
                # If the opposite literal made it too easy as well, drop it; unless no cube would be left.
                return cube if len(cube) < 2 or self._is_large_enough(search) else cube[:-1]
            longer = cube + self._decisions(search)
            too_hard, too_easy = len(cube), len(longer) + 1  # lengths of prefixes
            while too_easy - too_hard > 1 and not self._exhausted():
                length = (too_hard + too_easy) // 2
                search = self._search(longer[:length])
                if search.status == Status.UNKNOWN:
                    too_hard = length
                elif self._is_large_enough(search):
                    return longer[:length]
                else:
                    too_easy = length
            cube = longer[:too_hard] + tuple(-literal for literal in longer[too_hard : too_hard + 1])
        return None

    def _allow_for_loading(self) -> None:
        search = Search(self.problem, POLICY, self.seed)
        search.advance(conflicts=0, interrupted=self.interrupted)
        self.size = max(self.size, search.ticks / MAX_LOAD_SHARE)

    def _search(self, cube: Cube) -> Search:
        search = Search(restrict(self.problem, cube), POLICY, self.seed)
        search.advance(ticks=int(self.size), interrupted=self.interrupted)
        self.spent += search.ticks
        return search

    def _decisions(self, search: Search) -> Cube:
        """Those on the trail. Right after a restart there are none, so the search goes on until there are."""
        state = search.state
        while not len(state.level_starts) and search.status == Status.UNKNOWN and not self.interrupted():
            search.advance(conflicts=state.conflicts + 1, interrupted=self.interrupted)
        return tuple(search.numbering.to_input(state.trail.copy()[state.level_starts.copy()]).tolist())

    def _is_large_enough(self, search: Search) -> bool:
        return search.ticks >= LEAST_SHARE * self.size

    def _exhausted(self) -> bool:
        return self.spent > EFFORT * self.size or self.interrupted()
