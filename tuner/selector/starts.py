"""Policies for a new study to try first: those that the shipped selector predicts for its formulas."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from tuner.families.instance import Instance
from tuner.selector.api import SHIPPED
from tuner.selector.features.static import static_features
from tuner.selector.storage import read_model
from tuner.targets.target import Target

MAX_STARTS = 3
SAMPLE = 5  # formulas
SAME_FORMULA = 1e-3  # a smaller distance between features comes from their rounding in the file
MAX_LITERALS = 3_000_000  # in the whole sample: a few seconds of reading and measuring


def predicted_starts(instances: Sequence[Instance], target: Target) -> list[str]:
    """The policies predicted for a sample of these formulas, the commonest first. Pass training formulas only.

    The result depends on the formulas alone, and not on their order or on the clock. It is empty for another
    solver than the built-in one, and where even the smallest formula is too large to measure cheaply.
    """
    sample = _sample(instances) if target.is_builtin else []
    if not sample:
        return []
    model = read_model(SHIPPED)
    votes = Counter(str(model.predict(_features(each)).policy) for each in sample)
    return [policy for policy, _ in votes.most_common(MAX_STARTS)]


def trained_on_some(instances: Sequence[Instance]) -> bool:
    """Whether the shipped selector's training had any of that same sample."""
    model = read_model(SHIPPED)
    return any(model.nearest(_features(each))[1] < SAME_FORMULA for each in _sample(instances))


@lru_cache(SAMPLE)
def _features(instance: Instance) -> dict[str, float]:
    return static_features(instance.read())


def _sample(instances: Sequence[Instance]) -> list[Instance]:
    """Formulas spread evenly over the sizes, less the largest of them if they are too large together."""
    by_size = sorted({each.whole for each in instances}, key=lambda each: (each.literals, each.digest))
    count = min(SAMPLE, len(by_size))
    sample = [by_size[place * len(by_size) // count] for place in range(count)]
    while sum(each.literals for each in sample) > MAX_LITERALS:
        sample.pop()
    return sample
