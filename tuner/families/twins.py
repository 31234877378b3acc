"""Finding near twins, such as one design unrolled to two depths. A group of them counts as one formula.

Unless the user gives a pattern, formulas are twins

- if their names differ only in a depth, as `alu-k20` and `alu-k40` do;
- if their names differ only in their last number, and they grow with it: `barrel5` and `barrel6`, but not the
  serially numbered `uf250-01` and `uf250-02`;
- or if they share half of their clauses, under any numbering of the variables. Clauses that much of the family has
  belong to its encoding, and do not count.

A group that holds most of a family is that family's own design, so it is no group.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.families.sketch import Sketch
from tuner.families.split import HELD_OUT_SHARE

SHARED = 0.5  # of the larger formula's clauses
LEAST_SAMPLE = 16  # of clauses; a smaller overlap may be chance
RISING = 0.9  # of all pairs in a series, the share in which the higher number must be the larger formula

_ENDING = re.compile(r"(\.[A-Za-z]\w*)+$")
_DEPTH = re.compile(r"(?i)(?<![a-z])(k|depth|bound|steps?|frames?|unroll|unwind)[-_=]?\d+")
_LAST_NUMBER = re.compile(r"\d+(?=\D*$)")

Links = Iterator[tuple[int, int]]  # between formulas, by their places


def grouped(families: Sequence[Family], pattern: str | None) -> list[Family]:
    """With each formula's group filled in. A group may span these families, such as a family and its test set."""
    if pattern is not None:
        return [_grouped_by(pattern, family) for family in families]
    instances = list({each.digest: each for family in families for each in family.instances}.values())
    sketches = {digest: each for family in families for digest, each in family.sketches.items()}
    groups = _groups(instances, sketches)
    return [_with_groups(family, groups) for family in families]


def twins_of(names: Collection[str], instances: Sequence[Instance], pattern: str | None) -> set[str]:
    """The units that, going by the names alone, have a twin among the formulas of these names."""
    if pattern is not None:
        return {group_of(name, pattern) for name in names} & {each.unit for each in instances}
    designs = {_design(name) for name in names}
    series, units = {_series(name) for name in names}, defaultdict[str, set[str]](set)
    for each in instances:
        units[_series(each.name)].add(each.unit)
    return {
        each.unit
        for each in instances
        if (_DEPTH.search(each.name) and _design(each.name) in designs)
        or (_series(each.name) in series and len(units[_series(each.name)]) == 1)
    }


def twins_by_content(others: Mapping[str, Sketch], own: Mapping[str, Sketch]) -> set[str]:
    """The digests among `own` that have a twin among the `others`. Both are by digest."""
    digests, sketches = list(both := {**others, **own}), list(both.values())
    links = chain(
        _by_content([each.by_literals for each in sketches]),
        _by_content([each.by_surroundings for each in sketches]),
    )
    return {digests[one] for one, other in links if digests[one] in own and digests[other] in others}


def _groups(instances: Sequence[Instance], sketches: Mapping[str, Sketch]) -> dict[str, str]:
    """By digest, the group of each formula that has a twin."""
    from scipy.cluster.hierarchy import DisjointSet

    samples, sets = (
        [sketches.get(each.digest, Sketch()) for each in instances],
        DisjointSet(range(len(instances))),
    )
    for links in (
        _by_content([each.by_literals for each in samples]),
        _by_content([each.by_surroundings for each in samples]),
        _by_name(instances),
    ):
        for one, other in links:
            sets.merge(one, other)
    return {
        instances[place].digest: "twins of " + min(instances[each].digest for each in members)
        for members in sets.subsets()
        if 1 < len(members) <= (1 - HELD_OUT_SHARE) * len(instances) + 1e-9
        for place in members
    }


def _by_content(samples: Sequence[Sequence[int]]) -> Links:
    holders = defaultdict[int, list[int]](list)
    for place, sample in enumerate(samples):
        for clause in sample:
            holders[clause].append(place)
    most = max(2, HELD_OUT_SHARE * len(samples))
    own = [[clause for clause in sample if len(holders[clause]) <= most] for sample in samples]
    for place, sample in enumerate(own):
        for other, shared in Counter(each for clause in sample for each in holders[clause]).items():
            if shared >= SHARED * max(len(sample), len(own[other]), LEAST_SAMPLE):
                yield place, other


def _by_name(instances: Sequence[Instance]) -> Links:
    designs, series = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
    for place, each in enumerate(instances):
        if _DEPTH.search(each.name):
            designs[_design(each.name)].append(place)
        elif _number(each.name) is not None:
            series[_series(each.name)].append(place)
    growing = (places for places in series.values() if _grows(instances[place] for place in places))
    for first, *others in (*designs.values(), *growing):
        yield from ((first, other) for other in others)


def _grows(series: Iterable[Instance]) -> bool:
    sizes = np.array([each.literals for each in sorted(series, key=lambda each: _number(each.name) or 0)])
    rising = sum(int((sizes[:place] < size).sum()) for place, size in enumerate(sizes))
    return rising >= RISING * len(sizes) * (len(sizes) - 1) / 2


def _design(name: str) -> str:
    return _DEPTH.sub("", _ENDING.sub("", name))


def _series(name: str) -> str:
    return _LAST_NUMBER.sub("#", _ENDING.sub("", name))


def _number(name: str) -> int | None:
    found = _LAST_NUMBER.search(_ENDING.sub("", name))
    return int(found[0]) if found else None


def _with_groups(family: Family, groups: Mapping[str, str]) -> Family:
    instances = tuple(replace(each, group=groups.get(each.digest, "")) for each in family.instances)
    members = defaultdict[str, list[str]](list)
    for each in instances:
        members[each.unit].append(each.name)
    notes = family.notes
    if twins := next((names for names in members.values() if len(names) > 1), None):
        notes += (
            f"Near twins, such as {twins[0]} and {twins[1]}, count as one: the {len(instances)} formulas are "
            f"{len(members)} designs. --group-by overrules this.",
        )
    return replace(family, instances=instances, notes=notes)


def group_of(name: str, pattern: str) -> str:
    """What the pattern's groups match in a formula's name, or else the whole match. Empty if there is none."""
    found = re.search(pattern, name)
    parts = [part or "" for part in found.groups() or [found[0]]] if found else []
    return "group " + "/".join(parts) if any(parts) else ""


def _grouped_by(pattern: str, family: Family) -> Family:
    """A formula whose name does not match is a unit by itself."""
    instances = tuple(replace(each, group=group_of(each.name, pattern)) for each in family.instances)
    alone = [each.name for each in instances if not each.group]
    if len(alone) == len(instances):
        raise InputError(
            f'--group-by "{pattern}": it matches no name in {family.name}, such as {alone[0]}. '
            'It is a regular expression, such as "(.*)-k".'
        )
    note = f"--group-by makes {len({each.unit for each in instances})} groups of {len(instances)} formulas."
    if alone:
        note += f" It does not match {len(alone)} names, such as {alone[0]}; each is a group of its own."
    return replace(family, instances=instances, notes=(*family.notes, note))
