"""Local search for better phases: probSAT (Balint and Schöning 2012) from the saved ones."""

from solver.kernel.clauses import GARBAGE, LEARNED, following, has, literals
from solver.kernel.lists import back, extend, front, lay_out
from solver.kernel.literals import negation, variable_of
from solver.kernel.phases import copy_phases
from solver.kernel.random import below, uniform
from solver.kernel.runtime import Span, inline, kernel
from solver.kernel.state import State, Walk, ticks

SHARE = 0.1  # of the ticks that the search has used since the last walk
MAX_TICKS = 200_000_000  # of one walk, which cannot be interrupted
MAX_BREAKS = 32


@kernel
def walk(state: State) -> None:
    """At a propagated root level, leave in the saved phases the assignment that broke the fewest clauses."""
    walker, now = state.walk, ticks(state)
    budget = min(int(SHARE * (now - walker.ticks)), MAX_TICKS)
    if budget < 4 * (len(state.arena) + state.variables):
        return  # too little to pay for setting up, so save it for the next time
    gather_clauses(state)
    start_walk(state)
    fewest = len(walker.broken)
    while fewest and ticks(state) < now + budget:
        flip(state, choose_literal(state, walker.broken[below(state.random, len(walker.broken))]))
        if len(walker.broken) < fewest:
            fewest = len(walker.broken)
            while len(walker.flipped):
                state.phases.saved[walker.flipped.pop()] ^= 1
    walker.ticks = ticks(state)


@inline
def members_of(walker: Walk, clause: int) -> Span[int]:
    return walker.members.span(walker.starts[clause], walker.starts[clause + 1] - walker.starts[clause])


@inline
def gather_clauses(state: State) -> None:
    """The binary and the original clauses, as the root level leaves them."""
    state.walk.members.clear()
    state.walk.starts.fill(1, 0)
    state.counts.fill(2 * state.variables, 0)
    state.clause.resize(2)
    for literal in range(2 * state.variables):
        for other in front(state.watches, literal):
            if literal < other:
                state.clause[0], state.clause[1] = literal, other
                gather(state, state.clause.whole())
    clause = 0
    while clause < len(state.arena):
        if not has(state.arena, clause, LEARNED | GARBAGE):
            gather(state, literals(state.arena, clause))
        clause = following(state.arena, clause)


@kernel
def gather(state: State, members: Span[int]) -> None:
    for literal in members:
        if state.values[literal] > 0:
            return
    for literal in members:
        if not state.values[literal]:
            state.walk.members.append(literal)
            state.counts[literal] += 1
    state.walk.starts.append(len(state.walk.members))
    state.work.loaded += len(members)


@inline
def start_walk(state: State) -> None:
    walker, clauses = state.walk, len(state.walk.starts) - 1
    copy_phases(state.phases.saved, walker.current)
    lay_out(walker.occurrences, state.counts)
    walker.true_counts.fill(clauses, 0)
    walker.places.resize(clauses)
    walker.broken.clear()
    walker.flipped.clear()
    for clause in range(clauses):
        for literal in members_of(walker, clause):
            walker.occurrences.pool[extend(walker.occurrences, literal, 1)] = clause
            walker.true_counts[clause] += walker.current[variable_of(literal)] == literal & 1
        if not walker.true_counts[clause]:
            add_broken(walker, clause)
    # The paper's best bases rise from 2.5 for three literals a clause to 5.4 for seven.
    base = min(max(2.0, 0.7 * len(walker.members) / max(clauses, 1) + 0.4), 5.4)
    walker.weights.fill(1, 1.0)
    for breaks in range(MAX_BREAKS):
        walker.weights.append(walker.weights[breaks] / base)


@inline
def add_broken(walker: Walk, clause: int) -> None:
    walker.places[clause] = len(walker.broken)
    walker.broken.append(clause)


@inline
def choose_literal(state: State, clause: int) -> int:
    """The more clauses a flip would break, the less likely it is."""
    walker, members, total = state.walk, members_of(state.walk, clause), 0.0
    walker.odds.clear()
    for literal in members:
        breaks = 0
        for other in back(walker.occurrences, negation(literal)):
            breaks += walker.true_counts[other] == 1
        state.work.scanned += 4 + (len(back(walker.occurrences, negation(literal))) >> 1)
        total += walker.weights[min(breaks, MAX_BREAKS)]
        walker.odds.append(total)
    drawn, place = uniform(state.random) * total, 0
    while walker.odds[place] < drawn:
        place += 1
    return members[place]


@inline
def flip(state: State, literal: int) -> None:
    """Make a false literal true."""
    walker = state.walk
    walker.current[variable_of(literal)] ^= 1
    walker.flipped.append(variable_of(literal))
    made, lost = back(walker.occurrences, literal), back(walker.occurrences, negation(literal))
    for clause in made:
        walker.true_counts[clause] += 1
        if walker.true_counts[clause] == 1:
            last = walker.broken.pop()
            if last != clause:
                walker.broken[walker.places[clause]] = last
                walker.places[last] = walker.places[clause]
    for clause in lost:
        walker.true_counts[clause] -= 1
        if not walker.true_counts[clause]:
            add_broken(walker, clause)
    state.work.scanned += 16 + len(made) + len(lost)
