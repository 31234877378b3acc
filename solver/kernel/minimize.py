"""Recursive minimisation of learned clauses (Sörensson and Biere 2009), with an explicit stack."""

from solver.kernel.literals import NONE, variable_of
from solver.kernel.runtime import inline, kernel
from solver.kernel.state import State
from solver.kernel.trail import antecedents

UNMARKED, MET, IMPLIED, NEEDED = range(4)


@kernel
def minimize(state: State) -> None:
    """Drop the literals of `state.clause` that the others imply. Its levels must carry the current stamp."""
    clause, kept = state.clause, 1
    for place in range(1, len(clause)):
        if not is_implied(state, variable_of(clause[place])):
            clause[kept] = clause[place]
            kept += 1
    clause.shrink(kept)


@inline
def is_implied(state: State, root: int) -> bool:
    """Whether every chain of reasons from the variable ends in the clause. Verdicts on the way are kept."""
    analysis, marks, levels = state.analysis, state.analysis.marks.whole(), state.levels.whole()
    if state.reasons[root] == NONE:
        return False
    variable, place, parents = root, 0, antecedents(state, root)
    while True:
        if place == len(parents):
            if variable == root:
                return True
            settle(state, variable, IMPLIED)
            place, variable = analysis.stack.pop(), analysis.stack.pop()
            parents = antecedents(state, variable)
            continue
        parent = variable_of(parents[place])
        place += 1
        state.work.analysed += 1
        if marks[parent] == MET or marks[parent] == IMPLIED or parent == variable or not levels[parent]:
            continue
        if marks[parent] == NEEDED or is_hopeless(state, parent):
            break
        analysis.stack.append(variable)
        analysis.stack.append(place)
        variable, place, parents = parent, 0, antecedents(state, parent)
    while variable != root:
        settle(state, variable, NEEDED)
        analysis.stack.pop()
        variable = analysis.stack.pop()
    return False


@inline
def is_hopeless(state: State, variable: int) -> bool:
    """A decision is never implied, and neither is anything on a level that the clause does not touch."""
    stamp = state.analysis.level_stamps[state.levels[variable]]
    return stamp != state.analysis.stamp or state.reasons[variable] == NONE


@inline
def settle(state: State, variable: int, verdict: int) -> None:
    state.analysis.marks[variable] = verdict
    state.analysis.marked.append(variable)


@kernel
def clear_marks(state: State) -> None:
    analysis = state.analysis
    for variable in analysis.met:
        analysis.marks[variable] = UNMARKED
    for variable in analysis.marked:
        analysis.marks[variable] = UNMARKED
    analysis.met.clear()
    analysis.marked.clear()
