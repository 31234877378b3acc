"""What a call found, in the user's variables: a model, a core, or the literals that unit propagation sets."""

from solver.kernel.assume import assume_next, assumption_due
from solver.kernel.incremental.checking import check, is_true, set_value
from solver.kernel.incremental.session import FIXED, Session, as_given
from solver.kernel.literals import NONE, negation, positive
from solver.kernel.preprocess.extension import extend_model
from solver.kernel.propagate import propagate
from solver.kernel.runtime import entry, inline
from solver.kernel.state import State
from solver.kernel.trail import retract
from solver.kernel.vivify import collect_decisions


@entry
def find_model(session: Session, state: State) -> bool:
    """Take the model from a satisfied search, and return whether it satisfies the clauses and the assumptions.

    A variable whose value is settled for good is visited for the last time, so retired selectors cost nothing.
    """
    for variable in session.open:
        if session.inside[variable] != NONE:
            session.truth[variable] = state.values[positive(session.inside[variable])] > 0
    extend_model(session.extension, session.truth)
    kept = 0
    for variable in session.open:
        set_value(session.checker, variable, session.truth[variable])
        session.open[kept] = variable
        kept += not is_settled(session, state, variable)
    session.open.shrink(kept)
    satisfied = check(session.checker, session.given)
    state.work.scanned += kept + session.checker.read + (len(session.extension) >> 2)
    for number in session.asked:
        satisfied &= is_true(session.checker, number)
    return satisfied


@inline
def is_settled(session: Session, state: State, variable: int) -> bool:
    inside = session.inside[variable]
    return session.fates[variable] == FIXED if inside == NONE else not state.levels[inside]


@entry
def find_core(session: Session, state: State) -> None:
    """Of a refuted call: the assumption that is false, and those that made it so."""
    place, analysed = len(state.assumptions.met), state.work.analysed
    state.clause.clear()
    collect_decisions(state, state.assumptions.literals.span(place, 1))
    state.work.analysed = analysed  # so that asking for a core leaves later calls as they were
    session.found.fill(1, session.asked[place])
    for literal in state.clause:
        session.found.append(as_given(session, negation(literal)))


@entry
def find_implied(session: Session, state: State) -> bool:
    """Of a call that has just begun: list what its assumptions propagate. False if that meets a conflict.

    Then the list ends, as in PySAT, with the literal that the falsified clause would have set.
    """
    consistent, start = True, len(state.trail)
    while consistent and not state.status and assumption_due(state):
        assume_next(state)
        consistent = propagate(state)
    session.found.clear()
    for literal in state.trail.span(start, len(state.trail) - start):
        session.found.append(as_given(session, literal))
    if not consistent:
        watched, falsified = state.analysis.conflict, negation(state.trail[state.propagated - 1])
        session.found.append(as_given(session, watched[0] ^ watched[1] ^ falsified))
    retract(state, 0)
    return consistent and not state.status
