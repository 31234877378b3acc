"""Policies for a new study to try first: those that the shipped selector predicts, or their first members."""

from collections import Counter
from collections.abc import Sequence

from solver.policies.policy import Policy
from tuner.families.instance import Instance
from tuner.selector.api import SHIPPED
from tuner.selector.features.static import static_features
from tuner.selector.storage import read_model
from tuner.study.starts import PredictedStarts
from tuner.targets.target import Target

MAX_STARTS = 3
SAMPLE = 5  # formulas
SAME_FORMULA = 1e-3  # a smaller distance between features comes from their rounding in the file
MAX_LITERALS = 3_000_000  # in the whole sample: a few seconds of reading and measuring


def predicted_starts(instances: Sequence[Instance], target: Target) -> PredictedStarts:
    """For a sample of these formulas. Pass training formulas only.

    The result depends on the formulas alone, and not on their order or on the clock. It is empty for another
    solver than the built-in one, and where even the smallest formula is too large to measure cheaply.
    """
    sample = _sample(instances) if target.is_builtin else []
    if not sample:
        return PredictedStarts()
    model, features = read_model(SHIPPED), [static_features(each.read()) for each in sample]
    votes = Counter(str(Policy.parse(model.predict(each).policy).members[0]) for each in features)
    return PredictedStarts(
        [policy for policy, _ in votes.most_common(MAX_STARTS)],
        trained_on_family=any(model.nearest(each)[1] < SAME_FORMULA for each in features),
    )


def _sample(instances: Sequence[Instance]) -> list[Instance]:
    """Formulas spread evenly over the sizes, less the largest of them if they are too large together."""
    by_size = sorted({each.whole for each in instances}, key=lambda each: (each.literals, each.digest))
    count = min(SAMPLE, len(by_size))
    sample = [by_size[place * len(by_size) // count] for place in range(count)]
    while sum(each.literals for each in sample) > MAX_LITERALS:
        sample.pop()
    return sample
