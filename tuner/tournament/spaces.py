"""What an entrant may tune: the keys of its own kind of schedule, and those that are freed for everyone."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

from search_spaces.policies import PolicyDimension, load_space
from search_spaces.space import Dimension, Point, Space, Value, allowed_point, build_point
from solver.errors import InputError
from solver.policies.parameters import COMMON, KINDS
from solver.policies.policy import Policy, changed
from solver.rules.reading import Rule

COMMON_DEFAULTS = {each.name: each.default for each in COMMON}
Dimensions = dict[str, Dimension]


def entrant_space(
    held: Policy,
    fixed: Mapping[str, Value],
    rule: Rule | None,
    freed: Space | None,
    text_of: Callable[[Policy], str],
) -> Space:
    """Every point is a policy of the kind of `held`, with the fixed keys. Keys outside the space stay as in `held`.

    The only start is the point nearest to `held`.
    """
    pinned = {"kind": held.kind, **fixed}
    dimensions = _dimensions(held, pinned, rule, freed)
    # As in any space, a key whose condition does not hold has its default.
    unset = {key: COMMON_DEFAULTS[key] for key in map(_key, dimensions.values()) if key in COMMON_DEFAULTS}

    def render(point: Point) -> str:
        values = {_key(dimensions[name]): value for name, value in point.items()}
        return text_of(changed(held, unset | values | pinned))

    def nearest(policy: Policy) -> Point:
        values = {"kind": policy.kind, **policy.values}
        return build_point(dimensions, lambda _, each: _nearest(each, values[_key(each)]))

    def allows(point: Point) -> bool:
        try:
            render(point)
        except InputError:  # a freed key cannot go with one that is held
            return False
        return freed is None or freed.allows(point)

    def locate(text: str) -> Point | None:
        policy = Policy.parse(text)
        if policy.kind != held.kind or not allows(point := nearest(policy)):
            return None
        return point if render(point) == text else None

    extras = {"forbidden": freed.extras["forbidden"]} if freed and "forbidden" in freed.extras else {}
    space = Space(dimensions, render, locate, {}, extras, allows)
    start = nearest(held) if allows(nearest(held)) else allowed_point(space, "--space")
    return replace(space, starts={"untuned": start})


def _dimensions(
    held: Policy, pinned: Mapping[str, Value], rule: Rule | None, freed: Space | None
) -> Dimensions:
    """A key of the kind takes its range from the freed space if it is there, and else has its usual one."""
    dimensions = _reachable(freed.dimensions if freed else {}, held, pinned)
    taken = {*map(_key, dimensions.values()), *pinned, *COMMON_DEFAULTS}
    ranges = _ranges_of_rule(rule) if rule else _ranges_of_kind(held)
    return dimensions | {f"{held.kind} {key}": each for key, each in ranges.items() if key not in taken}


def _reachable(dimensions: Mapping[str, Dimension], held: Policy, pinned: Mapping[str, Value]) -> Dimensions:
    """Those that can apply to this kind of policy. A pinned one stays, with one value, for others to depend on."""
    kept: Dimensions = {}
    for name, each in dimensions.items():
        can_apply = all(
            parent in kept and any(map(kept[parent].holds, wanted if isinstance(wanted, list) else [wanted]))
            for parent, wanted in each.when.items()
        )
        if can_apply and (key := _key(each)) in pinned:
            kept[name] = each.model_copy(
                update={"choices": [pinned[key]], "low": None, "high": None, "log": False}
            )
        elif can_apply and key in held.values:
            kept[name] = each
    return kept


def _ranges_of_kind(held: Policy) -> Dimensions:
    """Those of the default space. A kind that it lacks takes the ranges that the same keys have in other kinds."""
    dimensions, keys = _default_dimensions(), {each.name for each in KINDS[held.kind]}
    own = [each for each in _reachable(dimensions, held, {"kind": held.kind}).values() if _key(each) in keys]
    ranges: Dimensions = {}
    for each in own or [each for each in dimensions.values() if _key(each) in keys]:
        ranges.setdefault(_key(each), each.model_copy(update={"when": {}}))
    return ranges


@cache
def _default_dimensions() -> Mapping[str, Dimension]:
    return load_space("default").dimensions


def _ranges_of_rule(rule: Rule) -> Dimensions:
    return {
        key: PolicyDimension.model_validate({"key": key, **vars(each)})
        for key, each in rule.contents.ranges.items()
    }


def _key(dimension: Dimension) -> str:
    assert isinstance(dimension, PolicyDimension) and dimension.key
    return dimension.key


def _nearest(dimension: Dimension, value: Value) -> Value:
    if isinstance(value, str):
        return value if dimension.holds(value) else dimension.usual
    if dimension.options:
        return min(dimension.options, key=lambda each: abs(float(each) - value))
    low, high = dimension.bounds
    return type(low)(min(max(value, low), high))
