"""TINISAT's decision heuristic (Huang 2007, section 3.2).

Literals have scores, and a variable ranks in the heap by the better of its two. Halving every score is done
by doubling the increment.
"""

from solver.kernel.clauses import LEARNED, allocate, literals
from solver.kernel.literals import NONE, negation, positive, variable_of
from solver.kernel.runtime import Span, inline, kernel
from solver.kernel.state import State, decision_level
from solver.kernel.tiers import register
from solver.kernel.trail import antecedents
from solver.kernel.vsids import BLUR, best_unassigned, decay_scores, set_score, weighted

HALVING_PERIOD = 128


@kernel
def start_literal_scores(state: State) -> None:
    """Score each literal by its occurrences, given in `state.counts`. The seeded order breaks ties."""
    order = state.order
    order.literal_scores.resize(2 * state.variables)
    for literal in range(2 * state.variables):
        tie_break = order.scores[variable_of(literal)] * 1e11 / (state.variables + BLUR)
        order.literal_scores[literal] = state.counts[literal] + tie_break
    for variable in range(state.variables):
        order.scores[variable] = order.literal_scores[better_literal(state, variable)]


@inline
def better_literal(state: State, variable: int) -> int:
    literal, scores = positive(variable), state.order.literal_scores
    return literal if scores[literal] > scores[negation(literal)] else negation(literal)


@kernel
def bump_literals(state: State) -> None:
    """Credit each literal once for each of its occurrences in the clauses that were resolved."""
    credit(state, state.analysis.conflict.whole(), NONE)
    for variable in state.analysis.met:
        if state.levels[variable] == decision_level(state) and variable != variable_of(state.clause[0]):
            credit(state, antecedents(state, variable), variable)
            credit_literal(state, positive(variable) + (state.values[positive(variable)] < 0))
    if state.conflicts % HALVING_PERIOD == 0:
        decay_scores(state, 0.5)


@kernel
def credit(state: State, members: Span[int], skipped: int) -> None:
    for literal in members:
        if variable_of(literal) != skipped:
            credit_literal(state, literal)


@kernel
def credit_literal(state: State, literal: int) -> None:
    order = state.order
    order.literal_scores[literal] += order.increment
    if order.literal_scores[literal] > order.scores[variable_of(literal)]:
        set_score(state, variable_of(literal), order.literal_scores[literal])


@inline
def remember_binary(state: State) -> None:
    """Keep an unwatched copy of a learned binary clause, so that decisions can be taken from it."""
    register(state, allocate(state.arena, state.clause, LEARNED), 2)


@kernel
def tinisat_decision(state: State) -> int:
    """The best free literal of the newest unsatisfied learned clause, or else of all."""
    order = state.order
    order.cursor = min(order.cursor, len(state.learned))
    while order.cursor:
        literal = best_free_literal(state, literals(state.arena, state.learned[order.cursor - 1]))
        if literal != NONE:
            return literal
        order.cursor -= 1
    return better_literal(state, best_unassigned(state))


@inline
def best_free_literal(state: State, members: Span[int]) -> int:
    """NONE if the clause is satisfied."""
    best, highest, scores = NONE, 0, state.order.literal_scores
    for literal in members:
        state.work.scanned += 1
        if state.values[literal] > 0:
            return NONE
        if not state.values[literal]:
            rank = weighted(state, variable_of(literal), scores[literal])
            if best == NONE or rank > highest:
                best, highest = literal, rank
    return best
