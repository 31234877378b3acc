"""Setting a search up, in slices: count the literals, store the clauses, then start the heuristics."""

from solver.kernel.lists import END, SPLIT, head_of, lay_out
from solver.kernel.literals import NONE, from_dimacs, negation, positive
from solver.kernel.phases import copy_phases
from solver.kernel.reading import read_clause
from solver.kernel.restart import begin_interval
from solver.kernel.runtime import Ints, entry, inline, kernel
from solver.kernel.settings import (
    ALTERNATE,
    ALWAYS_FALSE,
    JEROSLOW_WANG,
    START_FALSE,
    START_JEROSLOW_WANG,
    TINISAT,
)
from solver.kernel.state import UNSATISFIABLE, State
from solver.kernel.tinisat import start_literal_scores
from solver.kernel.trail import assign
from solver.kernel.vsids import rebuild_heap, start_scores
from solver.kernel.watches import attach

# Binary clauses go in before the longer ones, since they stand first in each list.
ALLOCATING, COUNTING, STORING_BINARIES, STORING_OTHERS, STORED, LOADED = range(6)
SLICE = 4_000_000  # literals


@entry
def load(state: State, numbers: Ints) -> bool:
    """Do a slice of the loading. Needs the policy, seed and number of variables; returns whether it is done."""
    if store_clauses(state, numbers) and state.loading.stage == STORED:
        start_heuristics(state)
    return state.loading.stage == LOADED


@entry
def load_clauses(state: State, numbers: Ints) -> bool:
    """Like `load`, but only until the search can propagate. `load` then does the rest."""
    return store_clauses(state, numbers)


@kernel
def store_clauses(state: State, numbers: Ints) -> bool:
    loading, read = state.loading, 0
    if loading.stage == ALLOCATING:
        allocate_vectors(state)
        loading.stage = COUNTING
    while loading.stage < STORED and read < SLICE:
        start = place = loading.place
        end = min(len(numbers), start + SLICE - read)
        while place < end:
            place = take_clause(state, numbers, place)
        read += place - start
        loading.place = place
        if place == len(numbers):
            finish_stage(state)
    state.work.loaded += read >> 1
    return loading.stage >= STORED


@inline
def take_clause(state: State, numbers: Ints, place: int) -> int:
    """Do what this stage does with a clause, and return where the next starts. Most need no check for repeats."""
    stage, first = state.loading.stage, numbers[place]
    second = numbers[place + 1] if first else 0
    if second and abs(first) != abs(second):
        third = numbers[place + 2]
        if not third:
            take_binary(state, from_dimacs(first), from_dimacs(second))
            return place + 3
        if stage == STORING_BINARIES and abs(third) != abs(first) and abs(third) != abs(second):
            while numbers[place]:
                place += 1
            return place + 1
    after = read_clause(numbers, place, state.clause, state.loading.seen)
    if after > 0 and stage == COUNTING:
        count_clause(state)
    elif after > 0 and (len(state.clause) == 2) == (stage == STORING_BINARIES):
        store_clause(state)
    return abs(after)


@inline
def take_binary(state: State, first: int, second: int) -> None:
    if state.loading.stage == COUNTING:
        count_literal(state, first, 1, 2)
        count_literal(state, second, 1, 2)
    elif state.loading.stage == STORING_BINARIES:
        store_implied(state, first, second)
        store_implied(state, second, first)


@inline
def store_implied(state: State, literal: int, other: int) -> None:
    """Its list has room, and no watches yet."""
    head = head_of(state.watches, literal)
    end = head[END]
    state.watches.pool[end] = other
    head[SPLIT] = head[END] = end + 1


@inline
def allocate_vectors(state: State) -> None:
    variables = state.variables
    state.values.fill(2 * variables, 0)
    state.levels.fill(variables, 0)
    state.reasons.fill(variables, NONE)
    state.counts.fill(2 * variables, 0)
    state.analysis.marks.fill(variables, 0)
    state.loading.seen.fill(2 * variables, 0)
    state.loading.room.fill(2 * variables, 0)
    state.loading.weights.fill(2 * variables if needs_jeroslow_wang(state) else 0, 0.0)
    state.sharing.inbox.clear()  # both boxes are in the old numbering
    state.sharing.outbox.clear()
    state.work.loaded += 4 * variables


@inline
def needs_jeroslow_wang(state: State) -> bool:
    return state.policy.phase == JEROSLOW_WANG or state.policy.initial_phase == START_JEROSLOW_WANG


@inline
def count_clause(state: State) -> None:
    clause = state.clause
    for place in range(len(clause)):
        count_literal(state, clause[place], 1 if len(clause) == 2 else 2 * (place < 2), len(clause))


@inline
def count_literal(state: State, literal: int, words: int, clause_size: int) -> None:
    state.counts[literal] += 1
    state.loading.room[literal] += words
    if len(state.loading.weights):
        state.loading.weights[literal] += 0.5 ** float(clause_size)


@inline
def store_clause(state: State) -> None:
    """Units are assigned but not yet propagated, so a clause may be watched by any two literals."""
    if len(state.clause) > 1:
        attach(state, 0)
    elif not len(state.clause) or state.values[state.clause[0]] < 0:
        state.status = UNSATISFIABLE
    elif not state.values[state.clause[0]]:
        assign(state, state.clause[0], NONE)


@inline
def finish_stage(state: State) -> None:
    state.loading.stage += 1
    state.loading.place = 0
    if state.loading.stage == STORING_BINARIES:
        lay_out(state.watches, state.loading.room)


@inline
def start_heuristics(state: State) -> None:
    state.loading.stage = LOADED
    state.analysis.level_stamps.fill(state.variables + 1, 0)
    state.restarts.entered.fill(state.variables + 1, 0.0)
    start_order(state)
    start_phases(state)
    state.reduction.first_garbage = NONE
    if not state.loading.again:
        start_schedules(state)


@inline
def start_schedules(state: State) -> None:
    state.reduction.interval = float(state.policy.reduce_first)
    state.reduction.increment = 1.0
    state.phases.next_rephase = state.policy.rephase
    begin_interval(state)


@kernel
def start_order(state: State) -> None:
    start_scores(state)
    if state.policy.branching == TINISAT:
        start_literal_scores(state)
    start_other_scores(state)
    rebuild_heap(state)


@kernel
def start_other_scores(state: State) -> None:
    """The resting mode of `alternate` starts from the same scores."""
    state.modes.other_scores.clear()
    if state.policy.kind == ALTERNATE:
        state.modes.other_increment = state.order.increment
        for score in state.order.scores:
            state.modes.other_scores.append(score)


@kernel
def start_phases(state: State) -> None:
    """Jeroslow and Wang prefer the literal with the greater sum of 2^-length over its clauses."""
    policy, phases, weights = state.policy, state.phases, state.loading.weights
    phases.initial.fill(state.variables, policy.initial_phase == START_FALSE or policy.phase == ALWAYS_FALSE)
    for variable in range(len(weights) >> 1):
        phases.initial[variable] = weights[positive(variable)] <= weights[negation(positive(variable))]
    copy_phases(phases.initial, phases.saved)
    copy_phases(phases.initial, phases.target)
