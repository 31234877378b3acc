"""The user's advice on decisions: which variables first, and which values. The search must be at its root."""

from solver.kernel.chb import leave_chb
from solver.kernel.incremental.session import REMOVED, Session, bring_in, restore
from solver.kernel.literals import NONE, from_dimacs, positive, variable_of
from solver.kernel.load import start_other_scores
from solver.kernel.runtime import Ints, Reals, entry, inline
from solver.kernel.state import State
from solver.kernel.vsids import rebuild_heap


@entry
def set_phases(session: Session, state: State, numbers: Ints, hard: bool) -> None:
    """Hard phases hold for every decision. Others last until phase saving replaces them."""
    forced = state.phases.forced
    for number in numbers:
        literal = keep_in_search(session, state, number)
        variable = variable_of(literal)
        for vector in (state.phases.initial, state.phases.saved, state.phases.target):
            vector[variable] = literal & 1
        while len(forced) <= variable:
            forced.append(NONE)
        forced[variable] = literal if hard else NONE
        session.forced[abs(number) - 1] = number if hard else 0
    if session.restoring:
        restore(session, state)


@entry
def save_phases(session: Session, state: State, numbers: Ints) -> None:
    """As if these literals had just been on the trail. Their variables must have been declared."""
    for number in numbers:
        if session.fates[abs(number) - 1] != REMOVED:
            literal = bring_in(session, state, from_dimacs(number))
            state.phases.saved[variable_of(literal)] = literal & 1


@entry
def set_scores(session: Session, state: State, numbers: Ints, scores: Reals) -> None:
    """Every other variable's score becomes 0, and the next bump is 1."""
    for number in numbers:
        keep_in_search(session, state, number)
    if session.restoring:
        restore(session, state)
    leave_chb(state)
    order = state.order
    order.increment = 1.0
    order.scores.fill(state.variables, 0.0)
    for place in range(len(numbers)):
        order.scores[session.inside[numbers[place] - 1]] = scores[place]
    for variable in range(len(order.literal_scores) >> 1):
        order.literal_scores[positive(variable)] = order.scores[variable]
        order.literal_scores[positive(variable) + 1] = order.scores[variable]
    start_other_scores(state)
    rebuild_heap(state)


@inline
def keep_in_search(session: Session, state: State, number: int) -> int:
    literal = bring_in(session, state, from_dimacs(number))
    session.frozen[abs(number) - 1] = 1
    return literal
