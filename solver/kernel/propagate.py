"""Unit propagation with two watched literals and blockers."""

from solver.kernel.clauses import HEADER, RESUME, SIZE, literals
from solver.kernel.lists import END, SPLIT, START, front, head_of
from solver.kernel.literals import NONE, negation
from solver.kernel.runtime import Span, inline, kernel, prefetch
from solver.kernel.state import State
from solver.kernel.trail import IN_ARENA, assign
from solver.kernel.watches import add_watch
from solver.kernel.work import Work


@kernel
def propagate(state: State) -> bool:
    """Assign all that the trail implies. On a conflict, leave it in `state.analysis` and return False."""
    while state.propagated < len(state.trail):
        falsified = negation(state.trail[state.propagated])
        state.propagated += 1
        state.work.propagations += 1
        if state.propagated < len(state.trail):  # fetch the next list while this one is worked on
            prefetch(
                state.watches.pool, head_of(state.watches, negation(state.trail[state.propagated]))[START]
            )
        if not (propagate_binaries(state, falsified) and propagate_watches(state, falsified)):
            return False
    return True


@inline
def propagate_binaries(state: State, falsified: int) -> bool:
    values, others = state.values.whole(), front(state.watches, falsified)
    state.work.binaries += len(others)
    for other in others:
        if values[other] > 0:
            continue
        if values[other] < 0:
            state.analysis.conflict_reason = NONE
            state.analysis.conflict.fill(2, falsified)
            state.analysis.conflict[1] = other
            return False
        assign(state, other, falsified)
    return True


@inline
def propagate_watches(state: State, falsified: int) -> bool:
    values, arena, pool = state.values.whole(), state.arena.whole(), state.watches.pool.whole()
    head = head_of(state.watches, falsified)
    read, kept, end = head[SPLIT], head[SPLIT], head[END]
    conflict, visits = NONE, 0
    while read < end:
        blocker, clause = pool[read], pool[read + 1]
        pool[kept], pool[kept + 1] = blocker, clause
        read += 2
        kept += 2
        if values[blocker] > 0:
            continue
        visits += 1
        other = arena[clause + HEADER] ^ arena[clause + HEADER + 1] ^ falsified
        if values[other] > 0:
            pool[kept - 2] = other
            continue
        place = find_unfalsified(state.work, arena, values, clause)
        if place:
            replacement = arena[place]
            if values[replacement] > 0:
                pool[kept - 2] = replacement
                continue
            arena[clause + HEADER], arena[clause + HEADER + 1], arena[place] = other, replacement, falsified
            add_watch(state, replacement, other, clause)
            pool = state.watches.pool.whole()  # it may have moved
            kept -= 2
        elif values[other]:
            conflict = clause
            break
        else:
            assign(state, other, IN_ARENA + clause)
    state.work.watches += (read - head[SPLIT]) >> 1
    state.work.visits += visits
    head[END] = end - (read - kept)
    if conflict == NONE:
        return True
    for place in range(read, end):
        pool[place - (read - kept)] = pool[place]
    record_conflict(state, conflict)
    return False


@inline
def find_unfalsified(work: Work, arena: Span[int], values: Span[int], clause: int) -> int:
    """The offset of an unwatched literal that is not false, or 0. Resumes the last search (Gent 2013)."""
    first = clause + HEADER
    resume, end = first + arena[clause + RESUME], first + arena[clause + SIZE]
    place = resume
    while values[arena[place]] < 0:
        work.passed += 1
        place += 1
        if place == end:
            place = first + 2
        if place == resume:
            return 0
    arena[clause + RESUME] = place - first
    return place


@kernel
def record_conflict(state: State, clause: int) -> None:
    state.analysis.conflict_reason = IN_ARENA + clause
    state.analysis.conflict.clear()
    for literal in literals(state.arena, clause):
        state.analysis.conflict.append(literal)
