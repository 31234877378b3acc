"""Ticks: the cost of a run, from counts of what it did, so that it is the same on every machine."""

from solver.kernel.runtime import Struct, inline, struct

CACHED_WORDS = 1 << 16


@struct
class Work(Struct):
    propagations: int  # literals taken from the trail
    binaries: int  # binary clauses looked at
    watches: int  # watches looked at
    visits: int  # clauses read because their blocker was not true
    distant: int  # those visits, times the doublings by which the clauses outgrow a core's own cache
    passed: int  # false literals passed in search of a new watch
    analysed: int  # literals met in analysis and minimisation
    conflicts: int
    bumps: int
    heap_steps: int
    scanned: int  # words passed over in order: unassigning, trail reuse, collection, phases
    loaded: int  # literals and variables set up before the search
    swept: int  # the ticks of sweeping, whose prover counts its own work
    simplified: int  # steps of the simplifier during the search
    weighed: int  # no cost: the visits that `distant` has taken in


@inline
def count_conflict(work: Work, arena_words: int) -> None:
    work.conflicts += 1
    while arena_words > CACHED_WORDS:
        work.distant += work.visits - work.weighed
        arena_words >>= 1
    work.weighed = work.visits


@inline
def ticks_of(work: Work) -> int:
    """The weights are fitted by `studies/solver/tick_calibration.py`, so that a tick is about a nanosecond."""
    sixteenths = (
        61 * work.propagations
        + 56 * work.binaries
        + 14 * work.watches
        + 312 * work.visits
        + 65 * work.distant
        + 21 * work.passed
        + 22 * work.analysed
        + 30_900 * work.conflicts
        + 290 * work.bumps
        + 85 * work.heap_steps
        + 68 * work.scanned
        + 173 * work.loaded
        + 16 * work.swept
        + 48 * work.simplified
    )
    return sixteenths >> 4
