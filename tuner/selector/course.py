"""A search in legs. At the checkpoint that ends each, a pilot names the policy of the next."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import count
from typing import Protocol

from solver.formula import Formula
from solver.policy import Policy
from solver.problem import prepare
from solver.result import Status
from solver.search import UNLIMITED, Search
from solver.startup import load_kernel
from tuner.selector.features.probing import Gauge
from tuner.selector.features.static import static_features

PROBE_CONFLICTS, GROWTH = 300, 5
PROBE_TICKS, PROBE_TICKS_PER_LITERAL = 50_000_000, 50  # where conflicts are dear, these end the probe


class Pilot(Protocol):
    """Steers one search."""

    @property
    def first(self) -> Policy: ...

    def end_of(self, leg: int) -> int:
        """The conflicts at which a leg ends. Leg 0 is the probe."""

    def choose(self, leg: int, reading: Mapping[str, float]) -> Policy:
        """The policy of this leg, given a reading of the one before."""


def checkpoint(leg: int) -> int:
    return min(PROBE_CONFLICTS * int(GROWTH**leg), UNLIMITED)


def probe(search: Search, interrupted: Callable[[], bool] = lambda: False) -> Status:
    """The first leg alone."""
    return search.advance(ticks=_probe_ticks(search), conflicts=PROBE_CONFLICTS, interrupted=interrupted)


def steer(
    search: Search,
    pilot: Pilot,
    *,
    ticks: int = UNLIMITED,
    conflicts: int = UNLIMITED,
    interrupted: Callable[[], bool] = lambda: False,
) -> list[tuple[int, Policy]]:
    """Like `Search.advance`. Returns each policy that was used, after the conflicts at which it began."""
    gauge, course = Gauge(search), [(0, search.policy)]
    for leg in count():
        status = search.advance(
            ticks=ticks if leg else min(ticks, _probe_ticks(search)),
            conflicts=min(conflicts, pilot.end_of(leg)),
            interrupted=interrupted,
        )
        if status != Status.UNKNOWN or search.ticks >= ticks or search.state.conflicts >= conflicts:
            break
        if interrupted():
            break
        if (policy := pilot.choose(leg + 1, gauge.read())) != search.policy:
            search.switch(policy)
            course.append((search.state.conflicts, policy))
    return course


def _probe_ticks(search: Search) -> int:
    return PROBE_TICKS + PROBE_TICKS_PER_LITERAL * len(search.problem.literals)


@cache
def load_steering() -> None:
    """Compile or load the code for features and switches too, so that no clock counts that."""
    load_kernel()
    formula = Formula.from_clauses([[1, 2]])
    static_features(formula)
    search = Search(prepare(formula, ()), Policy("none"), seed=0)
    search.advance(conflicts=0)
    search.switch(Policy("luby"))
