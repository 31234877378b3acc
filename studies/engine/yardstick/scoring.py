"""What a policy is worth on the designs that its tuner never had."""

import math
from collections.abc import Sequence
from itertools import product
from statistics import fmean

from studies.engine.yardstick.runs import KeptRuns
from studies.support.common import geomean
from tuner.families.instance import Instance

PRESET_ROUNDS = 4  # over the training formulas; the slower half of the presets drops out after each
LOST = 3  # a preset is stopped past the family's limit, and past so many times another's run
SCORING_SEEDS = 100  # and upwards, so that none has helped to pick the best preset
PAIRS = 48  # of formula and seed, at least,
SCORING_SECONDS = 4  # and more where so many take the best preset less than this


def best_preset(runs: KeptRuns, formulas: Sequence[Instance]) -> str:
    """Its name. It has far more runs behind it than a small study could afford."""
    names = list(presets := runs.presets)
    for rounds in range(1, 1 + PRESET_ROUNDS):
        costs = dict.fromkeys(names, 0.0)
        for formula, seed in product(formulas, range(1, 1 + rounds)):
            cap = runs.cutoff
            for name in names:
                seconds, solved = runs.seconds(presets[name], formula, seed, cap)
                costs[name] += math.log(seconds if solved else 2 * seconds)
                cap = min(cap, max(LOST * seconds, runs.family.limit))
        if len(names := sorted(names, key=costs.__getitem__)[: math.ceil(len(names) / 2)]) == 1:
            break
    return names[0]


def run_seconds(runs: KeptRuns, formulas: Sequence[Instance]) -> float:
    """The best preset's mean, in which budgets are given."""
    policy = runs.presets[best_preset(runs, formulas)]
    return fmean(runs.seconds(policy, each, 1)[0] for each in formulas)


def speedup(runs: KeptRuns, policy: str, over: str, unseen: Sequence[Instance]) -> tuple[float, float]:
    """By the geometric mean, and in total time."""
    pairs = max(PAIRS, SCORING_SECONDS / run_seconds(runs, runs.family.split(1).train))
    seeds = range(SCORING_SEEDS, SCORING_SEEDS + math.ceil(pairs / len(unseen)))
    own, other = (runs.costs(each, unseen, seeds) for each in (policy, over))
    return geomean(other / own), float(other.sum() / own.sum())
