"""Clauses for and from searches on other threads. Python carries them over; see `solver/parallel.py`.

In both boxes a clause is its literals, and then its glue negated.
"""

from solver.kernel.adding import add_at_root
from solver.kernel.clauses import LEARNED, USED
from solver.kernel.literals import NONE
from solver.kernel.runtime import inline, kernel
from solver.kernel.state import State
from solver.kernel.tiers import register


@inline
def export_clause(state: State, glue: int) -> None:
    """Offer `state.clause`, if its glue is low."""
    if state.sharing.max_glue and glue <= state.sharing.max_glue:
        for literal in state.clause:
            state.sharing.outbox.append(literal)
        state.sharing.outbox.append(-max(glue, 1))


@inline
def import_due(state: State) -> bool:
    return len(state.sharing.inbox) > 0


@kernel
def import_clauses(state: State) -> None:
    """At the root level."""
    state.clause.clear()
    for word in state.sharing.inbox:
        if word >= 0:
            state.clause.append(word)
            continue
        clause = add_at_root(state, LEARNED | USED)
        if clause != NONE:
            register(state, clause, -word)
        state.clause.clear()
    state.work.loaded += len(state.sharing.inbox)
    state.sharing.inbox.clear()
    state.order.cursor = NONE
