"""Bounded variable elimination: replace a variable's clauses by their resolvents, if those are few."""

from solver.kernel.clauses import SIZE, clear_flag, has, literals, set_flag
from solver.kernel.heap import pop_top, promote, top
from solver.kernel.literals import negation, positive, variable_of
from solver.kernel.preprocess.database import add_clause, cheapness, is_active, remove_clause, set_marks
from solver.kernel.preprocess.extension import save_clause
from solver.kernel.preprocess.gates import CONJUNCTION, KIND, OUTPUT, find_gates, inputs_of
from solver.kernel.preprocess.state import Simplifier
from solver.kernel.runtime import Words, inline, kernel

DEFINING = 16  # a clause's flag while it is part of the gate of the variable in hand
MAX_PAIRS = 2500


@inline
def schedule_candidates(state: Simplifier) -> None:
    for variable in range(state.variables):
        if state.retry[variable] and is_active(state, variable):
            promote(state.candidates, cheapness(state, variable))
    state.steps += state.variables


@kernel
def eliminate_next(state: Simplifier) -> None:
    variable, key = top(state.candidates), state.candidates.keys[0]
    pop_top(state.candidates)
    state.steps += 8
    if not is_active(state, variable) or (len(state.frozen) and state.frozen[variable]):
        return
    if cheapness(state, variable) < key:  # it has gained clauses while it waited
        promote(state.candidates, cheapness(state, variable))
        return
    pivot = positive(variable)
    state.retry[variable] = 0
    if state.counts[pivot] * state.counts[negation(pivot)] > MAX_PAIRS:
        return
    find_gates(state, variable)
    if len(state.gates.found):
        flag_definition(state, state.positives, pivot)
        flag_definition(state, state.negatives, negation(pivot))
    if resolve_all(state, pivot, False):
        resolve_all(state, pivot, True)
        retire(state, pivot)
    for clauses in (state.positives, state.negatives):
        for clause in clauses:
            clear_flag(state.arena, clause, DEFINING)


@kernel
def flag_definition(state: Simplifier, clauses: Words, member: int) -> None:
    """Flag those of the clauses that make up the first gate found."""
    found = state.gates.found
    inputs, holds_output = inputs_of(found, 0), member == found[OUTPUT]
    for clause in clauses:
        members = literals(state.arena, clause)
        if found[KIND] == CONJUNCTION:
            matches = 0
            for literal in inputs:
                matches += holds(state, clause, literal ^ holds_output)
            defining = matches == len(members) - 1 and matches == (len(inputs) if holds_output else 1)
        else:
            then = holds(state, clause, negation(inputs[0])) and holds(
                state, clause, inputs[1] ^ holds_output
            )
            otherwise = holds(state, clause, inputs[0]) and holds(state, clause, inputs[2] ^ holds_output)
            defining = len(members) == 3 and (then or otherwise)
        state.steps += len(inputs)
        if defining:
            set_flag(state.arena, clause, DEFINING)


@kernel
def holds(state: Simplifier, clause: int, wanted: int) -> bool:
    for literal in literals(state.arena, clause):
        if literal == wanted:
            return True
    return False


@kernel
def resolve_all(state: Simplifier, pivot: int, adding: bool) -> bool:
    """Go through the resolvents, and return whether they are few and short enough.

    Given a gate, only its clauses against the others need resolving: the rest follows.
    """
    arena, gated = state.arena, len(state.gates.found) > 0
    allowed = len(state.positives) + len(state.negatives) + state.slack
    for first in state.positives:
        set_marks(state, first, 1)
        for second in state.negatives:
            if gated and has(arena, first, DEFINING) == has(arena, second, DEFINING):
                continue
            if not resolve(state, second, pivot):
                continue
            allowed = (
                allowed - 1 if len(state.clause) + arena[first + SIZE] - 1 <= state.max_resolvent else -1
            )
            if allowed < 0:
                break
            if adding:
                for literal in literals(arena, first):
                    if literal != pivot:
                        state.clause.append(literal)
                add_clause(state, True)
        set_marks(state, first, 0)
        if allowed < 0:
            return False
    return True


@inline
def resolve(state: Simplifier, clause: int, pivot: int) -> bool:
    """Put in `state.clause` what the clause adds to the marked one. False if the result is a tautology."""
    state.clause.clear()
    state.steps += 1 + state.arena[clause + SIZE]
    for literal in literals(state.arena, clause):
        if literal == negation(pivot) or state.marks[literal]:
            continue
        if state.marks[negation(literal)]:
            return False
        state.clause.append(literal)
    return True


@inline
def retire(state: Simplifier, pivot: int) -> None:
    """In a model the pivot is false, unless one of its clauses needs it."""
    state.removed[variable_of(pivot)] = 1
    for clause in state.positives:
        save_clause(state.extension, literals(state.arena, clause), pivot)
    if state.restorable:
        for clause in state.negatives:
            save_clause(state.extension, literals(state.arena, clause), negation(pivot))
    else:
        state.clause.fill(1, negation(pivot))
        save_clause(state.extension, state.clause.whole(), negation(pivot))
    for clauses in (state.positives, state.negatives):
        for clause in clauses:
            remove_clause(state, clause)
