"""Incremental solving: clauses and assumptions arrive between calls, while the search is on a simplified formula.

The search has only some of the user's variables. When a clause or an assumption names one that simplification
removed, the clauses that were removed with it come back, and so do those of the variables in them (Fazekas, Biere
and Scholl 2019). So no variable needs freezing for the answers to be right; that only saves work.
"""

from solver.kernel.adding import add_at_root, add_variable
from solver.kernel.assume import assume_next, assumption_due
from solver.kernel.literals import NONE, from_dimacs, negation, positive, to_dimacs, variable_of
from solver.kernel.preprocess.extension import extend_model
from solver.kernel.propagate import propagate
from solver.kernel.reading import satisfies
from solver.kernel.runtime import Bytes, Ints, Span, Struct, Words, entry, inline, kernel, struct
from solver.kernel.state import UNDECIDED, UNSATISFIABLE, State
from solver.kernel.trail import backtrack, retract
from solver.kernel.vivify import collect_decisions

KEPT, REMOVED, RESTORED = range(3)


@struct
class Session(Struct):
    """Variables and literals here are the user's, unless they are said to be the search's."""

    given: Ints  # every clause so far, as in DIMACS
    clauses: int
    asked: Ints  # the assumptions of the latest call
    inside: Words  # by variable: the search's variable, or NONE
    outside: Words  # by variable of the search
    fates: Bytes  # by variable: whether the extension holds clauses of it
    restoring: bool  # some variable is RESTORED, and its clauses are not back yet
    frozen: Bytes  # by variable: it has been assumed, so it is not to be eliminated
    phases: Ints  # the literals that decisions are to make true
    extension: Words  # see `preprocess/extension.py`
    truth: Bytes  # by variable: the latest model
    found: Ints  # a core, or implied literals


@entry
def begin_call(session: Session, state: State, clauses: Ints, assumptions: Ints) -> None:
    """Take the search to its root, and give it the new clauses and these assumptions."""
    backtrack(state, 0)
    state.status = UNSATISFIABLE if state.status == UNSATISFIABLE else UNDECIDED
    state.order.cursor, state.inprocessing.waiting = NONE, False
    for number in clauses:
        session.given.append(number)
        session.clauses += not number
        if number:
            bring_in(session, state, from_dimacs(number))
    state.clause.clear()
    for number in clauses:
        if number:
            state.clause.append(bring_in(session, state, from_dimacs(number)))
        else:
            add_at_root(state, 0)
            state.clause.clear()
    set_assumptions(session, state, assumptions)
    set_phases(session, state)
    if session.restoring:
        restore(session, state)
    state.work.loaded += len(clauses) + len(assumptions)


@kernel
def bring_in(session: Session, state: State, literal: int) -> int:
    """The search's literal, which is made if there is none."""
    variable = variable_of(literal)
    while len(session.inside) <= variable:
        session.inside.append(NONE)
        session.fates.append(KEPT)
        session.frozen.append(0)
    if session.inside[variable] == NONE:
        session.inside[variable] = add_variable(state)
        session.outside.append(variable)
        if session.fates[variable] == REMOVED:
            session.fates[variable], session.restoring = RESTORED, True
    return positive(session.inside[variable]) | literal & 1


@inline
def set_assumptions(session: Session, state: State, assumptions: Ints) -> None:
    state.assumptions.literals.clear()
    state.assumptions.met.clear()
    session.asked.clear()
    for number in assumptions:
        session.asked.append(number)
        state.assumptions.literals.append(bring_in(session, state, from_dimacs(number)))
        session.frozen[abs(number) - 1] = 1


@inline
def set_phases(session: Session, state: State) -> None:
    state.phases.forced.clear()
    for number in session.phases:
        literal = bring_in(session, state, from_dimacs(number))
        session.frozen[abs(number) - 1] = 1
        while len(state.phases.forced) <= variable_of(literal):
            state.phases.forced.append(NONE)
        state.phases.forced[variable_of(literal)] = literal


@inline
def restore(session: Session, state: State) -> None:
    """Oldest first, since a removed clause has no variable that was removed before it."""
    extension, ends = session.extension, state.analysis.stack
    end = len(extension)
    while end:
        ends.append(end)
        end -= extension[end - 1] + 2
    start, kept = 0, 0
    while len(ends):
        end = ends.pop()
        if session.fates[variable_of(extension[end - 2])] == RESTORED:
            add_removed(session, state, extension.span(start, end - start - 2))
        else:
            for place in range(start, end):
                extension[kept + place - start] = extension[place]
            kept += end - start
        start = end
    state.work.scanned += len(extension) >> 2
    extension.shrink(kept)
    session.restoring = False


@inline
def add_removed(session: Session, state: State, members: Span[int]) -> None:
    state.clause.clear()
    for literal in members:
        state.clause.append(bring_in(session, state, literal))
    add_at_root(state, 0)
    state.work.loaded += len(members)


@entry
def note_removed(session: Session) -> None:
    """After the search has moved to a formula with this extension."""
    extension = session.extension
    session.fates.fill(len(session.inside), KEPT)
    end = len(extension)
    while end:
        session.fates[variable_of(extension[end - 2])] = REMOVED
        end -= extension[end - 1] + 2


@entry
def find_model(session: Session, state: State) -> bool:
    """Fill `truth` from a satisfied search, and return whether it satisfies the clauses and the assumptions."""
    session.truth.fill(len(session.inside), 0)
    for variable in range(state.variables):
        session.truth[session.outside[variable]] = state.values[positive(variable)] > 0
    extend_model(session.extension, session.truth)
    state.work.scanned += (len(session.given) + len(session.extension)) >> 2
    for number in session.asked:
        if session.truth[abs(number) - 1] != (number > 0):
            return False
    return satisfies(session.given, session.truth)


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
def find_implied(session: Session, state: State, saving_phases: bool) -> bool:
    """Of a call that has just begun: list what its assumptions propagate. False if that meets a conflict."""
    if not state.status and not propagate(state):
        state.status = UNSATISFIABLE
    consistent, start = not state.status, len(state.trail)
    while consistent and assumption_due(state):
        assume_next(state)
        consistent = not state.status and propagate(state)
    session.found.clear()
    for literal in state.trail.span(start, len(state.trail) - start):
        session.found.append(as_given(session, literal))
    if not saving_phases:
        retract(state, 0)
    return consistent


@inline
def as_given(session: Session, literal: int) -> int:
    """The user's number for a literal of the search."""
    return to_dimacs(positive(session.outside[variable_of(literal)]) | literal & 1)
