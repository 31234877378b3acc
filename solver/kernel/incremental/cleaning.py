"""Dropping the clauses that the root level satisfies, between calls.

A program retires a clause by making its selector a unit. The search drops such clauses only after many conflicts,
and never the binary ones, so easy calls would get slower and slower.
"""

from solver.kernel.collect import collect
from solver.kernel.lists import END, SPLIT, START, head_of
from solver.kernel.reduce import discard_satisfied
from solver.kernel.runtime import Struct, inline, kernel, struct
from solver.kernel.state import State, decision_level, ticks

PATIENCE = 16  # times its cost: how long the next cleaning waits


@struct
class Cleaning(Struct):
    units: int  # at the last one
    next: int  # in ticks


@inline
def cleaning_due(cleaning: Cleaning, state: State) -> bool:
    at_root = not (state.status or decision_level(state))
    return at_root and len(state.trail) > cleaning.units and ticks(state) >= cleaning.next


@kernel
def clean(cleaning: Cleaning, state: State) -> None:
    """At a propagated root level."""
    before = ticks(state)
    discard_satisfied(state)
    collect(state)
    for literal in range(2 * state.variables):
        drop_satisfied_binaries(state, literal)
    cleaning.units, cleaning.next = len(state.trail), ticks(state) + PATIENCE * (ticks(state) - before)


@inline
def drop_satisfied_binaries(state: State, literal: int) -> None:
    head, pool = head_of(state.watches, literal), state.watches.pool.whole()
    kept = head[START]
    state.work.scanned += 1 + head[SPLIT] - kept
    for place in range(head[START], head[SPLIT]):
        pool[kept] = pool[place]
        kept += not state.values[literal] and not state.values[pool[place]]
    dropped = head[SPLIT] - kept
    if dropped:
        for place in range(head[SPLIT], head[END]):
            pool[place - dropped] = pool[place]
        head[SPLIT] -= dropped
        head[END] -= dropped
