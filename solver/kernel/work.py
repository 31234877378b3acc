"""Ticks: the cost of a run, from counts of what it did, so that it is the same on every machine."""

from solver.kernel.runtime import Struct, inline, struct


@struct
class Work(Struct):
    propagations: int  # literals taken from the trail
    binaries: int  # binary clauses looked at
    watches: int  # watches looked at
    visits: int  # clauses read because their blocker was not true
    moves: int  # watches moved to another literal
    analysed: int  # literals met in analysis and minimisation
    bumps: int
    heap_steps: int
    scanned: int  # words passed over in order: unassigning, trail reuse, collection, phases
    loaded: int  # literals and variables set up before the search


@inline
def ticks_of(work: Work) -> int:
    """The weights are fitted by `studies/tick_calibration.py`, so that a tick is about a nanosecond."""
    sixteenths = (
        300 * work.propagations
        + 30 * work.binaries
        + 30 * work.watches
        + 150 * work.visits
        + 150 * work.moves
        + 60 * work.analysed
        + 200 * work.bumps
        + 50 * work.heap_steps
        + 30 * work.scanned
        + 200 * work.loaded
    )
    return sixteenths >> 4
