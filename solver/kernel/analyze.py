"""First-UIP conflict analysis."""

from solver.kernel.literals import NONE, negation, variable_of
from solver.kernel.minimize import MET, minimize
from solver.kernel.runtime import Span, inline, kernel
from solver.kernel.state import State, decision_level
from solver.kernel.tiers import count_levels, note_use
from solver.kernel.trail import IN_ARENA, antecedents


@kernel
def analyze(state: State) -> None:
    """Derive an asserting clause from the conflict, into `state.clause`.

    Its first literal is the negated UIP, and its second is from the level to jump back to. The variables met
    stay marked until `clear_marks`.
    """
    analysis = state.analysis
    analysis.conflict_level = decision_level(state)
    resolve_to_first_uip(state)
    count_levels(state, state.clause.whole())
    minimize(state)
    analysis.glue = count_levels(state, state.clause.whole())
    analysis.jump_level = choose_second_watch(state)


@inline
def resolve_to_first_uip(state: State) -> None:
    marks, trail = state.analysis.marks.whole(), state.trail.whole()
    state.clause.fill(1, NONE)
    reason, members = state.analysis.conflict_reason, state.analysis.conflict.whole()
    pending, place = 0, len(trail)  # `pending` counts the unresolved literals of the conflict's level
    while True:
        if IN_ARENA <= reason < NONE:
            note_use(state, reason - IN_ARENA)
        pending += meet(state, members) - 1
        place -= 1
        while not marks[variable_of(trail[place])]:
            place -= 1
        if not pending:
            break
        reason = state.reasons[variable_of(trail[place])]
        members = antecedents(state, variable_of(trail[place]))
    state.clause[0] = negation(trail[place])
    state.work.scanned += len(trail) - place


@inline
def meet(state: State, members: Span[int]) -> int:
    """Mark new literals. Those of earlier levels join the clause; return how many others there were."""
    marks, levels, current = state.analysis.marks.whole(), state.levels.whole(), 0
    state.work.analysed += len(members)
    for literal in members:
        variable = variable_of(literal)
        if marks[variable] or not levels[variable]:
            continue
        marks[variable] = MET
        state.analysis.met.append(variable)
        if levels[variable] == decision_level(state):
            current += 1
        else:
            state.clause.append(literal)
    return current


@inline
def choose_second_watch(state: State) -> int:
    """Put the literal of the highest earlier level second, and return that level."""
    clause, highest = state.clause, 0
    for place in range(1, len(clause)):
        level = state.levels[variable_of(clause[place])]
        if level > highest:
            highest = level
            clause[1], clause[place] = clause[place], clause[1]
    return highest


@kernel
def meet_reason_side(state: State) -> None:
    """Have the reasons of the clause's literals bumped too (Liang et al. 2016)."""
    marks = state.analysis.marks.whole()
    for literal in state.clause:
        if state.reasons[variable_of(literal)] != NONE:
            for parent in antecedents(state, variable_of(literal)):
                state.work.analysed += 1
                if marks[variable_of(parent)] != MET and state.levels[variable_of(parent)]:
                    marks[variable_of(parent)] = MET
                    state.analysis.met.append(variable_of(parent))
