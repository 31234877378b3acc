"""What a policy is worth on the designs that its tuner never had."""

import math
from collections.abc import Sequence
from statistics import fmean

from studies.engine.yardstick.runs import KeptRuns
from studies.support.common import geomean
from tuner.families.instance import Instance

PRESET_ROUNDS = 4  # over the training formulas; the slower half of the presets drops out after each
SCORING_SEEDS = 100  # and upwards, so that none has helped to pick the best preset
PAIRS = 60  # of formula and seed, at least


def best_preset(runs: KeptRuns, formulas: Sequence[Instance]) -> str:
    """Its name. It has far more runs behind it than a small study could afford."""
    names = list(presets := runs.presets)
    for seeds in (range(1, 2 + each) for each in range(PRESET_ROUNDS)):
        names.sort(key=lambda name: geomean(runs.costs(presets[name], formulas, seeds)))
        if len(names := names[: math.ceil(len(names) / 2)]) == 1:
            break
    return names[0]


def run_seconds(runs: KeptRuns, formulas: Sequence[Instance]) -> float:
    """The best preset's mean, in which budgets are given."""
    policy = runs.presets[best_preset(runs, formulas)]
    return fmean(runs.seconds(policy, each, 1)[0] for each in formulas)


def speedup(runs: KeptRuns, policy: str, over: str, unseen: Sequence[Instance]) -> tuple[float, float]:
    """By the geometric mean, and in total time."""
    seeds = range(SCORING_SEEDS, SCORING_SEEDS + math.ceil(PAIRS / len(unseen)))
    own, other = (runs.costs(each, unseen, seeds) for each in (policy, over))
    return geomean(other / own), float(other.sum() / own.sum())
