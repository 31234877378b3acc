"""The preprocessor's course: load, merge, solve parity, subsume and eliminate in rounds, then write the result."""

from solver.kernel.clauses import GARBAGE, following, has, literals
from solver.kernel.heap import start_heap
from solver.kernel.lists import lay_out
from solver.kernel.literals import NONE, negation, positive, to_dimacs, variable_of
from solver.kernel.preprocess.congruence import merge_next, start_merging
from solver.kernel.preprocess.database import add_clause, is_active, propagate_unit
from solver.kernel.preprocess.eliminate import eliminate_next, schedule_candidates
from solver.kernel.preprocess.extension import save_clause
from solver.kernel.preprocess.parity import reason_on_parity
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.preprocess.subsume import choose_suspects, subsume_with
from solver.kernel.reading import read_clause
from solver.kernel.runtime import Ints, entry, inline

STARTING, COUNTING, LOADING, MERGING, PARITY, SUBSUMING, ELIMINATING, WRITING, DONE = range(9)
SLICE = 5_000_000  # steps
TICKS_PER_STEP = 4


@entry
def simplify(state: Simplifier, numbers: Ints) -> bool:
    """Do a slice of the work, and return whether all is done. Needs the variables and the limits."""
    pause = state.steps + SLICE
    while state.stage != DONE and not state.inconsistent and state.steps < pause:
        state.steps += 1
        if state.stage > LOADING and state.propagated < len(state.units):
            propagate_unit(state)
        elif not step(state, numbers):
            next_stage(state)
    return state.stage == DONE or state.inconsistent


@inline
def step(state: Simplifier, numbers: Ints) -> bool:
    """Do one piece of the present stage, if any is left."""
    stage, in_time = state.stage, state.steps < state.stage_ends
    if COUNTING <= stage <= LOADING and state.place < len(numbers):
        read_next(state, numbers)
    elif stage == MERGING and in_time and state.gates.head < len(state.gates.queue):
        merge_next(state)
    elif stage == SUBSUMING and in_time and state.place < len(state.suspects):
        state.place += 1
        subsume_with(state, state.suspects[state.place - 1])
    elif stage == ELIMINATING and in_time and state.subsuming > 0 and state.subsumed_to < len(state.arena):
        clause = state.subsumed_to
        state.subsumed_to = following(state.arena, clause)
        subsume_with(state, clause)
    elif stage == ELIMINATING and in_time and len(state.candidates.keys):
        eliminate_next(state)
    elif stage == WRITING and state.place < len(state.arena):
        write_next(state)
    else:
        return False
    return True


@inline
def next_stage(state: Simplifier) -> None:
    end_stage(state)
    again = state.stage == ELIMINATING and another_round(state)
    state.stage = SUBSUMING if again else state.stage + 1
    begin_stage(state)
    if state.stage == COUNTING:
        allocate_vectors(state)
    elif state.stage == LOADING:
        lay_out(state.occurrences, state.counts)
        state.counts.fill(2 * state.variables, 0)
    elif state.stage == MERGING and state.merging > 0:
        start_merging(state)
    elif state.stage == PARITY and state.solving_parity > 0:
        reason_on_parity(state)
    elif state.stage == SUBSUMING and state.subsuming > 0:
        state.suspects.clear()
        choose_suspects(state)
    elif state.stage == ELIMINATING and state.eliminating > 0:
        schedule_candidates(state)
    elif state.stage == WRITING:
        save_units(state)
        rename_variables(state)


@inline
def effort(state: Simplifier) -> float:
    """That of the present stage. One that is switched off does next to nothing, at the usual rate."""
    chosen = 0.0
    if state.stage == MERGING:
        chosen = state.merging
    elif state.stage == PARITY:
        chosen = state.solving_parity
    elif state.stage == SUBSUMING:
        chosen = state.subsuming
    elif state.stage == ELIMINATING:
        chosen = state.eliminating
    return chosen if chosen else 1.0


@inline
def begin_stage(state: Simplifier) -> None:
    """Elimination may use all that is left of the budget, and another stage a quarter of it."""
    left = state.budget - state.steps
    state.place, state.stage_began = 0, state.steps
    state.stage_ends = state.steps + int(effort(state) * (left if state.stage == ELIMINATING else left >> 2))


@inline
def end_stage(state: Simplifier) -> None:
    """A stage's steps count against the budget divided by its effort, so that it takes nothing from the others."""
    steps = state.steps - state.stage_began
    state.budget += steps - int(steps / effort(state))


@inline
def another_round(state: Simplifier) -> bool:
    """Every second round, allow eliminations to add more clauses."""
    state.rounds += 1
    if state.rounds % 2 == 0:
        state.slack += 2
        state.retry.fill(state.variables, 1)
    return state.eliminating > 0 and state.steps < state.budget and state.slack <= state.max_slack


@inline
def allocate_vectors(state: Simplifier) -> None:
    state.values.fill(2 * state.variables, 0)
    state.counts.fill(2 * state.variables, 0)
    state.marks.fill(2 * state.variables, 0)
    state.removed.fill(state.variables, 0)
    state.replacements.fill(state.variables, NONE)
    state.fresh.fill(state.variables, 0)
    state.retry.fill(state.variables, 1)
    start_heap(state.candidates, state.variables)


@inline
def read_next(state: Simplifier, numbers: Ints) -> None:
    after = read_clause(numbers, state.place, state.clause, state.marks)
    state.steps += abs(after) - state.place
    state.place = abs(after)
    if after > 0 and state.stage == LOADING:
        add_clause(state, False)
        state.given_to = len(state.arena)
    elif after > 0:
        for literal in state.clause:
            state.counts[literal] += 1


@inline
def save_units(state: Simplifier) -> None:
    """They go on the stack last, so that a model has them before any removed clause is looked at."""
    for place in range(len(state.units)):
        save_clause(state.extension, state.units.span(place, 1), state.units[place])


@inline
def rename_variables(state: Simplifier) -> None:
    """Number the variables that are left without gaps, in their old order."""
    state.renamed.resize(state.variables)
    for variable in range(state.variables):
        literal = positive(variable)
        if is_active(state, variable) and state.counts[literal] + state.counts[negation(literal)]:
            state.renamed[variable] = len(state.originals)
            state.originals.append(variable)


@inline
def write_next(state: Simplifier) -> None:
    clause = state.place
    state.place = following(state.arena, clause)
    state.steps += state.place - clause
    if not has(state.arena, clause, GARBAGE):
        for literal in literals(state.arena, clause):
            state.numbers.append(to_dimacs(positive(state.renamed[variable_of(literal)]) | literal & 1))
        state.numbers.append(0)
