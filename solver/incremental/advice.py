"""Reading and setting the scores by which an incremental search picks its decisions."""

from collections.abc import Iterable, Mapping

import numpy as np

from solver.errors import InputError
from solver.incremental.oracle import Oracle
from solver.incremental.variables import Variables
from solver.kernel.incremental.hints import set_scores
from solver.kernel.literals import NONE
from solver.kernel.runtime import Ints, Reals

MAX_ACTIVITY = 1e100  # PySAT's limit


def set_activities(oracle: Oracle, activities: Mapping[int, float]) -> None:
    """A negative activity counts as 0."""
    for variable, activity in activities.items():
        if not activity <= MAX_ACTIVITY:
            raise InputError(f"activities: variable {variable} has {activity}. The limit is {MAX_ACTIVITY}.")
    variables = np.array(oracle.variables.take(_checked(activities), "activities"))
    scores = np.array([each if each > 0 else 0.0 for each in activities.values()])
    search = oracle.at_root()
    set_scores(search.session, search.state, Ints.borrow(variables), Reals.borrow(scores))


def get_activities(oracle: Oracle, variables: Iterable[int]) -> dict[int, float]:
    """A variable that is not in the search has 0."""
    found, search = dict.fromkeys(_checked(variables), 0.0), oracle.search
    inside, scores = search.session.inside.copy(), search.state.order.scores.copy()
    for variable in found if search.is_whole else ():
        if (place := oracle.variables.inner(variable) - 1) < len(inside) and inside[place] != NONE:
            found[variable] = float(scores[inside[place]])
    return found


def apply_jeroslow_wang(oracle: Oracle) -> None:
    """A literal weighs 2^-length for each of its clauses. Heavy variables come first, as their heavier literal."""
    search = oracle.at_root()
    given, count = search.session.given.copy(), oracle.variables.inner_count
    lengths = np.diff(np.flatnonzero(given == 0), prepend=-1)
    weights = np.bincount(given + count, np.repeat(0.5 ** (lengths - 1), lengths), 2 * count + 1)
    variables = np.arange(1, count + 1)
    true, false = weights[count + variables], weights[count - variables]
    search.set_phases(np.where(true > false, variables, -variables), hard=False)
    set_scores(search.session, search.state, Ints.borrow(variables), Reals.borrow(true + false))


def _checked(variables: Iterable[int]) -> list[int]:
    numbers = Variables().take(variables, "activities").tolist()
    if min(numbers, default=1) < 0:
        raise InputError(f"activities: expected variables, found the literal {min(numbers)}.")
    return numbers
