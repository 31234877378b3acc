"""Lucky phases, as in CaDiCaL and Kissat: many large formulas are satisfied by deciding every variable the same way.

It needs the clauses and nothing else, so it comes before the heuristics are set up, and learns nothing.
"""

from solver.kernel.literals import negation, positive, variable_of
from solver.kernel.propagate import propagate
from solver.kernel.runtime import entry, inline
from solver.kernel.state import SATISFIABLE, UNSATISFIABLE, State, decision_level, ticks
from solver.kernel.trail import decision_at, open_level, retract


@entry
def try_luck(state: State, negative: bool, tick_limit: int) -> bool:
    """Decide the variables in the file's order. Returns False if it pauses at the limit, and can be called again.

    Otherwise `state.status` is known, or the search is back at its root.
    """
    if not propagate(state):
        state.status = UNSATISFIABLE
        return True
    first = variable_of(decision_at(state, decision_level(state))) if decision_level(state) else 0
    for variable in range(first, state.variables):
        literal = positive(variable) + negative
        if state.values[literal]:
            continue
        if ticks(state) >= tick_limit:
            return False
        if not (can_decide(state, literal) or can_decide(state, negation(literal))):
            retract(state, 0)
            return True
    state.status = SATISFIABLE
    return True


@inline
def can_decide(state: State, literal: int) -> bool:
    """Decide it, unless that leads to a conflict."""
    state.decisions += 1
    open_level(state, literal)
    if propagate(state):
        return True
    retract(state, decision_level(state) - 1)
    return False
