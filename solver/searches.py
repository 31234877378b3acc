"""A portfolio on one core, some of whose members re-encode the formula.

Symmetry breaking and variable addition turn hours into a second on a few kinds of formula, and are wasted on the rest.
So a later member that asks for them has a search of its own, which takes turns with that of the other members. It
lets its turns pass until one is long enough to pay for re-encoding, and drops out if that changes little.
"""

from collections.abc import Callable, Sequence

import numpy as np

from solver.kernel.preprocess.simplify import TICKS_PER_STEP
from solver.policies.policy import Policy, portfolio_of
from solver.problem import Problem
from solver.result import Status
from solver.search import UNLIMITED, Search
from solver.turns import Turns

TICKS_PER_LITERAL = 3000  # about the most that re-encoding and preprocessing a large formula cost
LEAST_NEW_VARIABLES = 0.1  # as a share of those in use; some gains come with fewer, and are missed

Interrupted = Callable[[], bool]
# Prepares the formula as a member asks, and begins its search.
Start = Callable[[Policy, Interrupted], Search]


def set_apart(policy: Policy) -> tuple[Policy, list[Policy]]:
    """The members that share the first one's search, and those that need their own."""
    first, *later = policy.members
    apart = [each for each in later if each.reencoding not in ((0, 0), first.reencoding)]
    return portfolio_of([first, *(each for each in later if each not in apart)]), apart


class Searches:
    """Like a `Search`, it can be advanced again and again, and its pauses change nothing."""

    def __init__(self, main: Search, apart: Sequence[Policy] = (), start: Start | None = None) -> None:
        self.main, self._members, self._start = main, [main.portfolio, *apart], start
        self._searches: dict[int, Search | None] = {0: main}  # by place; None for a member that dropped out
        self._size, self._preparing = len(main.problem.formula.literals), 0
        shares = [sum(each.share for each in policy.members) for policy in self._members]
        self._turns = Turns(shares, self._size)
        self.used = main.used.copy()  # as that of a search, with the conflicts of all

    @property
    def all(self) -> list[Search]:
        return [each for each in self._searches.values() if each]

    @property
    def decider(self) -> Search:
        """The one with the answer, or else the main one."""
        return next((each for each in self.all if each.status != Status.UNKNOWN), self.main)

    @property
    def status(self) -> Status:
        return self.decider.status

    @property
    def ticks(self) -> int:
        return self._preparing + sum(each.ticks for each in self.all)

    @property
    def conflicts(self) -> int:
        return sum(each.state.conflicts for each in self.all)

    def advance(
        self,
        *,
        ticks: int = UNLIMITED,
        conflicts: int = UNLIMITED,
        interrupted: Interrupted = lambda: False,
    ) -> Status:
        if len(self._members) == 1:
            return self._advance(self.main, ticks, conflicts, interrupted)
        while True:
            if self.ticks >= self._turns.ends:
                self._pass_turn(interrupted)
                if self.ticks >= ticks:  # re-encoding is one step, which may pass the limit
                    return Status.UNKNOWN
            search = self._searches[self._turns.member]
            assert search
            status = self._advance(search, min(ticks, self._turns.ends), conflicts, interrupted)
            if (
                status != Status.UNKNOWN
                or self.ticks >= ticks
                or self.conflicts >= conflicts
                or interrupted()
            ):
                return status

    def _advance(self, search: Search, ticks: int, conflicts: int, interrupted: Interrupted) -> Status:
        """The limits are on the totals of all."""
        others, turns = self.conflicts - search.state.conflicts, len(search.used)
        status = search.advance(
            ticks=ticks - (self.ticks - search.ticks), conflicts=conflicts - others, interrupted=interrupted
        )
        self.used += [(others + start, member) for start, member in search.used[turns:]]
        return status

    def _pass_turn(self, interrupted: Interrupted) -> None:
        turns, before = self._turns, self._turns.member
        turns.pass_on(self.ticks)
        while not (search := self._search_of(turns.member, turns.ends - self.ticks, interrupted)):
            turns.pass_on(self.ticks)
        if turns.member != before:
            self.used.append((self.conflicts, search.used[-1][1]))

    def _search_of(self, place: int, turn: int, interrupted: Interrupted) -> Search | None:
        if place not in self._searches and turn >= TICKS_PER_LITERAL * self._size and self._start:
            self._searches[place] = None
            try:
                search = self._start(self._members[place], interrupted)
            except MemoryError:  # the others may still get by
                return None
            self._preparing += (spent := TICKS_PER_STEP * search.problem.steps)
            self._turns.ends += spent
            self._searches[place] = search if _is_another(search.problem) else None
        return self._searches.get(place)


def _is_another(problem: Problem) -> bool:
    if not (problem.given and problem.origin):
        return False
    literals, new = problem.origin.literals, len(problem.origin.numbering) - len(problem.given.numbering)
    units = np.count_nonzero(np.diff(np.flatnonzero(literals == 0), prepend=-1) == 2)
    in_use = np.count_nonzero(np.bincount(np.abs(literals))[1:]) - units - new
    is_decided = not len(problem.numbering)
    return bool(is_decided or new >= LEAST_NEW_VARIABLES * in_use)
