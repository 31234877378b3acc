"""Looking for a model that falsifies preferred literals of little weight, within a budget."""

from array import array
from collections.abc import Mapping

from solver.incremental.oracle import Oracle
from solver.result import Status

TICKS_PER_STEP = 20  # PySAT's budget counts reads of memory
DESCENT_TICKS = 200  # for each literal: enough to assign every variable once


def cost_of(model: list[int], preferences: Mapping[int, int]) -> int:
    return sum(weight for literal, weight in preferences.items() if model[abs(literal) - 1] != literal)


def cheap_model(
    oracle: Oracle, assumptions: "array[int]", preferences: Mapping[int, int], budget: int
) -> list[int] | None:
    """Start from the last model, if it still is one. Then demand the preferred literals in turn, heaviest first."""
    search = oracle.at_root()
    oracle.answer, last = None, search.model_literals()
    limit = search.count_ticks() + TICKS_PER_STEP * budget

    def model_with(literals: "array[int]", ticks: int) -> list[int] | None:
        search.begin(array("i"), literals)
        if search.advance(ticks=ticks) is not Status.SAT:
            return None
        search.check_model()
        return search.model_literals()

    search.set_phases(last, hard=False)
    # One descent of the search is free, so that a budget of 0 still finds the last model.
    best = model_with(assumptions, limit + DESCENT_TICKS * (len(search.session.given) + len(last) + 1))
    demanded = array("i", assumptions)
    gains = {literal: weight - preferences.get(-literal, 0) for literal, weight in preferences.items()}
    for literal in sorted(gains, key=gains.__getitem__, reverse=True):
        if best is None or gains[literal] <= 0 or search.count_ticks() >= limit:
            break
        demanded.append(literal)
        if best[abs(literal) - 1] != literal:
            other = model_with(demanded, limit)
            if other is not None and cost_of(other, preferences) < cost_of(best, preferences):
                best = other
            else:
                demanded.pop()
    return best
