"""Keeping formulas apart for the final test.

A third is held out. What is drawn is a unit: one formula, or a group of near twins such as one design at two
depths, which would flatter a policy if it were tuned on one and tested on the other. The units are put in order
of size, and every third is taken from a random start, so that both sides have small and large ones.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.support.seeds import derive, fingerprint

HELD_OUT_SHARE = 1 / 3


@dataclass(frozen=True)
class Split:
    """Both lists are in an order drawn from the seed."""

    train: list[Instance]
    test: list[Instance]
    notes: tuple[str, ...] = ()


def split_family(family: Family, test: Family | None, seed: int) -> Split:
    """A split at random, or as given. It follows the formulas' contents, and not their names or compression."""
    instances = _shuffled(family.instances, seed)
    if test is not None:
        held_out = {key for instance in test.instances for key in (instance.digest, instance.unit)}
        train = [instance for instance in instances if held_out.isdisjoint((instance.digest, instance.unit))]
        if not train:
            raise InputError(
                f"{test.name}: the test set holds every formula of the family, or a near twin of it, so none is left "
                "to tune on. To test on twins all the same, add --group-by '.*'."
            )
        shared = len(instances) - len(train)
        notes = (
            f"{shared} of the family's formulas are in the test set too, or have a twin there, and are not tuned on.",
        )
        return Split(train, _shuffled(test.instances, seed), notes if shared else ())
    if len(instances) == 1:
        return Split(instances, instances)
    if len({instance.unit for instance in instances}) == 1:
        raise InputError(f"--group-by puts all of {family.name} in one group, so nothing can be held out.")
    count = max(1, round(HELD_OUT_SHARE * len(instances)))
    return Split(instances[count:], instances[:count])


def spread_split(
    instances: Sequence[Instance],
    train: Collection[str],
    test: Collection[str],
    seed: int,
) -> Split:
    """A split that is even in size.

    The units in `train` and `test` keep those sides, unless one side would then be empty.
    """
    units: dict[str, list[Instance]] = defaultdict(list)
    for instance in _shuffled(instances, seed):
        units[instance.unit].append(instance)

    held_out = {unit for unit in units if unit in test and unit not in train}
    free = [unit for unit in units if unit not in train and unit not in test]
    if len(held_out) == len(units) or not (held_out or free):
        held_out, free = set(), list(units)
    free.sort(key=lambda unit: max(each.literals for each in units[unit]))
    count = min(max(1, round(HELD_OUT_SHARE * len(units))) - len(held_out), len(free))
    start = derive("split", seed) % 1000 / 1000
    held_out |= {free[int((number + start) * len(free) / count)] for number in range(count)}
    ordered = _shuffled(instances, seed)
    return Split(
        [each for each in ordered if each.unit not in held_out],
        _twins_last([each for each in ordered if each.unit in held_out]),
    )


def validation_split(train: Sequence[Instance], seed: int) -> Split:
    """The training formulas as those to search on, and those to choose on. Too few units must serve for both."""
    if HELD_OUT_SHARE * len({each.unit for each in train}) < 1:
        return Split(list(train), list(train))
    return spread_split(train, (), (), derive("validation", seed))


def _twins_last(instances: Sequence[Instance]) -> list[Instance]:
    """One of each group first, so that a test that runs out of time has met as many groups as it could."""
    seen: dict[str, int] = defaultdict(int)

    def rank(instance: Instance) -> int:
        seen[instance.unit] += 1
        return seen[instance.unit]

    return sorted(instances, key=rank)


def _shuffled(instances: Iterable[Instance], seed: int) -> list[Instance]:
    return sorted(instances, key=lambda instance: fingerprint("split", seed, instance.digest))
