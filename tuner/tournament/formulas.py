"""A tournament's formulas: several families as one, of which each has its part in the tuning and in the test."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path

from solver.io.paths import PathLike
from tuner.families.discovery import printable
from tuner.families.instance import Instance
from tuner.families.loading import Family, load_family
from tuner.families.split import Split, split_family, spread_split
from tuner.families.twins import grouped
from tuner.support.progress import Progress


def load_families(
    sources: Sequence[PathLike], group_by: str | None, progress: Progress
) -> tuple[Family, dict[str, str]]:
    """All as one family, with its near twins grouped; and by digest, the label of each formula's own family."""
    loaded = (load_family(each, progress, sketched=group_by is None) for each in sources)
    families = list({each.name: each for each in loaded}.values())
    labels = [Path(each.name).name for each in families]
    if len(set(labels)) < len(labels):
        labels = [os.path.relpath(each.name) for each in families]
    instances: dict[str, Instance] = {}
    homes: dict[str, str] = {}
    for label, family in zip(map(printable, labels), families, strict=True):
        for each in (each for each in family.instances if each.digest not in homes):
            instances[each.digest] = replace(each, name=f"{label}/{each.name}") if families[1:] else each
            homes[each.digest] = label
    pooled = Family(
        " + ".join(each.name for each in families),
        tuple(instances.values()),
        tuple(note for each in families for note in each.notes),
        tuple(warning for each in families for warning in each.warnings),
        {digest: sketch for each in families for digest, sketch in each.sketches.items()},
    )
    return grouped([pooled], group_by)[0], homes


def split_each(pooled: Family, homes: Mapping[str, str], seed: int) -> Split:
    """A third of each family's designs is held out. The families take turns, so a short test meets them all."""
    units: dict[str, list[Instance]] = defaultdict(list)
    for each in pooled.instances:
        units[each.unit].append(each)
    if len(units) == 1:
        return split_family(pooled, None, seed)
    families: dict[str, list[list[Instance]]] = defaultdict(list)
    for twins in units.values():  # twins from two families stay together
        families[homes[twins[0].digest]].append(twins)
    # Families of a single design cannot be divided, so they are split as one.
    lone = [designs[0] for designs in families.values() if len(designs) == 1]
    parts = [*(designs for designs in families.values() if len(designs) > 1), *([lone] if lone else [])]
    splits = [spread_split(list(chain(*designs)), (), (), seed) for designs in parts]
    return Split(_in_turns([each.train for each in splits]), _in_turns([each.test for each in splits]))


def _in_turns(lists: Sequence[Sequence[Instance]]) -> list[Instance]:
    return [each for each in chain(*zip_longest(*lists)) if each is not None]
