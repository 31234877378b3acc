"""Incremental solving: clauses and assumptions arrive between calls, while the search is on a simplified formula.

The search has only some of the user's variables. When a clause or an assumption names one that simplification
removed, the clauses that were removed with it come back, and so do those of the variables in them (Fazekas, Biere
and Scholl 2019). So no variable needs freezing for the answers to be right; that only saves work.
"""

from solver.kernel.adding import add_at_root, add_variable
from solver.kernel.incremental.checking import Checker
from solver.kernel.incremental.cleaning import Cleaning, clean, cleaning_due
from solver.kernel.incremental.midway import add_midway
from solver.kernel.literals import NONE, from_dimacs, positive, to_dimacs, variable_of
from solver.kernel.propagate import propagate
from solver.kernel.runtime import Bytes, Ints, Span, Struct, Words, entry, inline, kernel, struct
from solver.kernel.state import SATISFIABLE, UNDECIDED, UNSATISFIABLE, State, decision_level
from solver.kernel.trail import assign, backtrack

KEPT, REMOVED, RESTORED, FIXED = range(4)


@struct
class Session(Struct):
    """Variables and literals here are the user's, unless they are said to be the search's."""

    given: Ints  # every clause so far, as in DIMACS
    stored: int  # how many of them were neither satisfied nor unit when they came
    asked: Ints  # the assumptions of the latest call
    declared: int  # variables; a model has them all, named in a clause or not
    inside: Words  # by variable: the search's variable, or NONE
    outside: Words  # by variable of the search
    fates: Bytes  # by variable: REMOVED if the extension holds clauses of it, FIXED if `truth` holds its only value
    restoring: bool  # some variable is RESTORED, and its clauses are not back yet
    frozen: Bytes  # by variable: it has been assumed, so it is not to be eliminated
    forced: Ints  # by variable: the literal that every decision on it makes true, or 0
    extension: Words  # see `preprocess/extension.py`
    truth: Bytes  # by variable: its value in the latest model
    open: Words  # the variables whose value may differ in the next model
    checker: Checker
    cleaning: Cleaning
    found: Ints  # a core, or implied literals


@entry
def begin_call(session: Session, state: State, clauses: Ints, assumptions: Ints, lazily: bool) -> None:
    """Give the search the new clauses and these assumptions. Unless `lazily`, it is then at its root."""
    start = len(session.given)
    session.given.resize(start + len(clauses))  # first and in one piece, in case memory runs out
    for place in range(len(clauses)):
        session.given[start + place] = clauses[place]
    declare(session, session.declared)
    if not (lazily and can_keep_trail(session, state, clauses, assumptions)):
        backtrack(state, 0)
        state.assumptions.met.clear()
    state.status = UNSATISFIABLE if state.status == UNSATISFIABLE else UNDECIDED
    state.order.cursor, state.inprocessing.waiting = NONE, False
    add_clauses(session, state, clauses)
    set_assumptions(session, state, assumptions)
    if session.restoring:
        restore(session, state)
    propagate_root(state)
    if cleaning_due(session.cleaning, state):
        clean(session.cleaning, state)
    state.work.loaded += len(clauses) + len(assumptions)


@inline
def can_keep_trail(session: Session, state: State, clauses: Ints, assumptions: Ints) -> bool:
    """Whether the trail is a model under the same assumptions, and the search has the clauses' variables."""
    if state.status != SATISFIABLE or len(assumptions) != len(session.asked):
        return False
    for place in range(len(assumptions)):
        if assumptions[place] != session.asked[place]:
            return False
    for number in clauses:
        if number and (abs(number) > len(session.inside) or session.inside[abs(number) - 1] == NONE):
            return False
    return True


@kernel
def declare(session: Session, variables: int) -> None:
    while len(session.inside) < variables:
        session.open.append(len(session.inside))
        session.inside.append(NONE)
        session.fates.append(KEPT)
        session.frozen.append(0)
        session.forced.append(0)
        session.truth.append(0)


@inline
def bring_in(session: Session, state: State, literal: int) -> int:
    """The search's literal, which is made if there is none."""
    variable = variable_of(literal)
    if variable >= len(session.inside) or session.inside[variable] == NONE:
        add_to_search(session, state, variable)
    return positive(session.inside[variable]) | literal & 1


@kernel
def add_to_search(session: Session, state: State, variable: int) -> None:
    declare(session, variable + 1)
    session.inside[variable] = add_variable(state)
    session.outside.append(variable)
    if session.fates[variable] == REMOVED:
        session.fates[variable], session.restoring = RESTORED, True
    elif session.fates[variable] == FIXED:
        assign(state, positive(session.inside[variable]) + 1 - session.truth[variable], NONE)


@inline
def as_given(session: Session, literal: int) -> int:
    """The user's number for a literal of the search."""
    return to_dimacs(positive(session.outside[variable_of(literal)]) | literal & 1)


@inline
def add_clauses(session: Session, state: State, clauses: Ints) -> None:
    """As in MiniSat, a unit is propagated before the next clause is looked at."""
    state.clause.clear()
    for number in clauses:
        if number:
            state.clause.append(bring_in(session, state, from_dimacs(number)))
            continue
        size, logged = len(state.clause), len(state.proof.words)
        if decision_level(state):
            add_midway(state)
        else:
            add_at_root(state, 0)
        session.stored += len(state.clause) > 1
        if len(state.clause) == size:
            state.proof.words.shrink(logged)  # a proof need not repeat the formula
        propagate_root(state)
        state.clause.clear()


@inline
def propagate_root(state: State) -> None:
    if not (state.status or decision_level(state) or propagate(state)):
        state.status = UNSATISFIABLE


@inline
def set_assumptions(session: Session, state: State, assumptions: Ints) -> None:
    state.assumptions.literals.clear()
    session.asked.clear()
    for number in assumptions:
        session.asked.append(number)
        state.assumptions.literals.append(bring_in(session, state, from_dimacs(number)))
        session.frozen[abs(number) - 1] = 1


@kernel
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
    """After the search has moved to a formula with this extension. The units on top of it are taken off."""
    extension = session.extension
    session.fates.fill(len(session.inside), KEPT)
    session.cleaning.units = 0
    session.open.clear()
    for variable in range(len(session.inside)):
        session.open.append(variable)
    end = len(extension)
    while end and extension[end - 1] == 1:
        unit = extension[end - 2]
        session.fates[variable_of(unit)], session.truth[variable_of(unit)] = FIXED, 1 - (unit & 1)
        end -= 3
    extension.shrink(end)
    while end:
        session.fates[variable_of(extension[end - 2])] = REMOVED
        end -= extension[end - 1] + 2
