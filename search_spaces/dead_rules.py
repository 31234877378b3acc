"""Finding the forbidden combinations that never hold, and the parameters that never apply.

Both are mistakes, but they do no harm to a search, so they get a note and not an error. A rule is tried on every
setting of the parameters that it names, and of those that they depend on. For a range, it is enough to try the
numbers that the rule compares it with, and one value between each two. A rule that does arithmetic, or has too many
settings to try, is assumed to hold somewhere.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from search_spaces.expressions import Expression, parse_expression
from search_spaces.space import Dimension, Point, Space, Value

MAX_STEPS = 5000  # for one rule
MAX_INVOLVED = 30  # parameters
MAX_NOTES = 5


def noting_dead_rules(space: Space, source: str, places: Sequence[str] = ()) -> Space:
    """`places` says where each forbidden combination stands, if the source has lines."""
    notes, order = [], {name: place for place, name in enumerate(space.dimensions)}

    def is_dead(names: Iterable[str], holds: Callable[[Point], bool], *rules: Expression) -> bool:
        involved = sorted(_with_ancestors(names, space.dimensions), key=order.__getitem__)
        dimensions = {name: space.dimensions[name] for name in involved}
        return len(involved) <= MAX_INVOLVED and not _may_hold(dimensions, holds, rules)

    for number, rule in enumerate(map(parse_expression, space.extras.get("forbidden", ()))):
        if is_dead(rule.names, rule.holds, rule):
            place = places[number] if places else f"{source}, forbidden combination {number + 1}"
            notes.append(
                f"{place}: this never holds, so it forbids nothing. All of its parts must hold at once, "
                "with values that the parameters can take while they apply."
            )
    for name in (name for name, each in space.dimensions.items() if each.parents):
        if is_dead([name], lambda point, name=name: name in point):  # type: ignore[misc]
            notes.append(f"{source}: the condition of {name} never holds, so it is not tuned.")
    if len(notes) > MAX_NOTES:
        notes[MAX_NOTES:] = [f"{source}: {len(notes) - MAX_NOTES} more rules never hold."]
    return replace(space, notes=(*space.notes, *notes))


def _with_ancestors(names: Iterable[str], dimensions: Mapping[str, Dimension]) -> set[str]:
    found, waiting = set(names), list(names)
    while waiting and len(found) <= MAX_INVOLVED:
        waiting += (parents := set(dimensions[waiting.pop()].parents) - found)
        found |= parents
    return found


def _may_hold(
    dimensions: Mapping[str, Dimension], holds: Callable[[Point], bool], rules: Sequence[Expression]
) -> bool:
    expressions = [
        *rules,
        *(parse_expression(each.condition) for each in dimensions.values() if each.condition),
    ]
    values = {
        name: _values_to_try(dimension, [each for each in expressions if name in each.names])
        for name, dimension in dimensions.items()
    }
    if not all(values.values()):
        return True
    names = list(dimensions)
    waiting: list[tuple[int, Point]] = [(0, {})]  # how many parameters are settled, and the active ones
    for _ in range(MAX_STEPS):
        if not waiting:
            return False
        settled, point = waiting.pop()
        if settled == len(names):
            if holds(point):
                return True
        elif dimensions[name := names[settled]].applies(point):
            waiting += [(settled + 1, {**point, name: value}) for value in values[name]]
        else:
            waiting.append((settled + 1, point))
    return True


def _values_to_try(dimension: Dimension, expressions: Sequence[Expression]) -> Sequence[Value]:
    """Enough values to reach every outcome of the expressions. Empty if no short list is enough."""
    if dimension.options:
        return dimension.options
    if any(each.thresholds is None for each in expressions):
        return []
    low, high = dimension.bounds
    marks = {
        low,
        high,
        *(mark for each in expressions for mark in each.thresholds or () if low < mark < high),
    }
    wholes = {math.floor(mark) + step for mark in marks for step in (-1, 0, 1)}
    values = sorted(each for each in wholes | (set() if dimension.is_whole else marks) if low <= each <= high)
    return values if dimension.is_whole else values + [a / 2 + b / 2 for a, b in pairwise(values)]
