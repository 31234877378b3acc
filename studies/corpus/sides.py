"""The corpus as the tuner takes it."""

from functools import cache

from studies.corpus.building import folder_of, lengths_of
from studies.corpus.families import FAMILIES, SET_ASIDE
from tuner.families.loading import load_family
from tuner.families.split import Split, spread_split
from tuner.families.twins import grouped

DEVELOPMENT = [name for name in FAMILIES if name not in SET_ASIDE]


@cache
def sides_of(name: str) -> Split:
    """A third of its designs is held out. Of a family that is set aside, or has one design, all or none are."""
    lengths_of(name)
    [family] = grouped([load_family(folder_of(name), sketched=True)], None)
    if name in SET_ASIDE:
        return Split([], list(family.instances))
    if len({each.unit for each in family.instances}) == 1:
        return Split(list(family.instances), [])
    return spread_split(family.instances, (), (), seed=0)
