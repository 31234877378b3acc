"""Choosing the specialists that get turns (see `selector/turns.py`), and keeping those that prove to pay.

A specialist is proposed where its own runs were far shorter than the main policy's on some formulas. What it does
to a shared search cannot be told from those runs, so each schedule is then run for real, on cases that had no part
in proposing it: other designs for a family's schedule, and other families for that of unfamiliar formulas.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from tuner.selector.model import Model
from tuner.selector.training.costs import MAX_EFFECT, by_case, by_instance, weights_of
from tuner.selector.training.data import TrainingData, Trial
from tuner.selector.training.evidence import MAX_HARM, MIN_UNITS, proves_gain
from tuner.selector.training.learning import MIN_FAMILIES, Validated
from tuner.selector.training.validation import folds_of
from tuner.selector.turns import SHARE

# For a family, and for unfamiliar formulas. A further specialist cost more than it gained.
MAX_SPECIALISTS, MAX_FOR_UNFAMILIAR = 2, 1
# Only what a specialist gains beyond this counts: less may be luck, and needs too long a turn.
LEAD = math.log(2)
MIN_PROMISE = 0.03  # in mean log cost


def propose(cases: pd.DataFrame, main: str, most: int = MAX_SPECIALISTS) -> tuple[str, ...]:
    """Greedily, the policies that most often win by far. `cases` is as from `by_case`."""
    costs, chosen = by_instance(cases), list[str]()
    best, weights = costs[main], weights_of(costs)
    while len(costs) and len(chosen) < most:
        promise = (costs.rsub(best, axis=0) - LEAD).clip(0, MAX_EFFECT).mul(weights, axis=0).sum()
        if promise.max() < MIN_PROMISE:
            break
        chosen.append(str(promise.idxmax()))
        best = best.clip(upper=costs[chosen[-1]] + LEAD)
    return tuple(chosen)


def plan_trials(validated: Validated, data: TrainingData, seed: int) -> list[Trial]:
    """Every schedule to run, on every case that can speak for or against it."""
    model = validated.model
    cases = by_case(data.runs)[list(model.portfolio)].dropna()
    trials = list(_for_unfamiliar(cases, model, data))
    for family, rule in model.rules.items():
        if not rule.by_instance:
            trials += _for_family(family, cases, validated, data, seed)
    return [trial for trial in trials if trial.specialists]


def _for_unfamiliar(cases: pd.DataFrame, model: Model, data: TrainingData) -> Iterator[Trial]:
    families = cases.index.get_level_values("family")
    for family in families.unique() if families.nunique() >= MIN_FAMILIES else ():
        unknown = set(data.own_policies.get(family, ())) - {model.safe}
        known = cases[families != family].drop(columns=unknown, errors="ignore")
        specialists = propose(known, model.safe, MAX_FOR_UNFAMILIAR)
        for _, _, case in cases[families == family].index:
            yield Trial(None, case, model.safe, specialists)


def _for_family(
    family: str, cases: pd.DataFrame, validated: Validated, data: TrainingData, seed: int
) -> Iterator[Trial]:
    """On its own untouched designs, and on the formulas that are mistaken for it when their family is left out."""
    rule, own = validated.model.rules[family], _of_family(cases, family)
    if not (specialists := propose(own, rule.policy)):
        return
    folds = folds_of(own, data, seed)
    for fold in folds.unique():
        proposed = propose(own[folds != fold], rule.policy)
        for _, instance, case in own[folds == fold].index:
            if instance in data.untouched:
                yield Trial(family, case, rule.policy, proposed)
    left_out = validated.left_out
    mistaken = set(
        left_out["instance"][(left_out["nearest"] == family) & (left_out["distance"] <= rule.radius)]
    )
    for _, instance, case in cases.index:
        if instance in mistaken:
            yield Trial(family, case, rule.policy, specialists)


def _of_family(cases: pd.DataFrame, family: str) -> pd.DataFrame:
    return cases[cases.index.get_level_values("family") == family]


def with_schedules(model: Model, data: TrainingData, tried: pd.DataFrame) -> Model:
    """A family gets its own schedule if that is proved; or else that of unfamiliar formulas, if it suits it.

    `tried` has the TRIAL_COLUMNS.
    """
    cases, rules = by_case(data.runs)[list(model.portfolio)].dropna(), dict(model.rules)
    left_out = tried[tried["owner"].isna() & (tried["main"] == model.safe)]
    for_unfamiliar = (
        propose(cases, model.safe, MAX_FOR_UNFAMILIAR) if _pays_for_unfamiliar(left_out, data) else ()
    )
    gains = left_out.groupby("family")["gain"].mean()
    for family, rule in model.rules.items():
        if rule.by_instance:
            continue
        if _pays_for_family(family, tried[(tried["owner"] == family) & (tried["main"] == rule.policy)], data):
            rules[family] = replace(rule, specialists=propose(_of_family(cases, family), rule.policy))
        elif rule.policy == model.safe and gains.get(family, -1) >= 0:
            rules[family] = replace(rule, specialists=for_unfamiliar)
    return replace(model, rules=rules, safe_specialists=for_unfamiliar)


def _pays_for_family(family: str, rows: pd.DataFrame, data: TrainingData) -> bool:
    """It must prove to gain there, and harm no other family that is mistaken for this one."""
    own, others = rows[rows["family"] == family], rows[rows["family"] != family]
    formulas = data.runs.groupby("family")["instance"].nunique()
    harm = -others.groupby(["family", "instance"])["gain"].mean().groupby("family").sum() / formulas
    return proves_gain(own["gain"], own["instance"].map(data.designs)) and not (harm > MAX_HARM).any()


def _pays_for_unfamiliar(rows: pd.DataFrame, data: TrainingData) -> bool:
    """It must prove to gain over the families, and none must prove to lose more than the turns' share of the time.

    Among many families some always seem to lose by chance, as a turn changes the path of the search.
    """
    families = [own for _, own in rows.groupby("family")]
    harmed = (_loses_too_much(own["gain"], own["instance"].map(data.designs)) for own in families)
    return len(families) >= MIN_FAMILIES and proves_gain(rows["gain"], rows["family"]) and not any(harmed)


def _loses_too_much(gains: pd.Series, designs: pd.Series) -> bool:
    """With too few designs for a proof, their mean decides."""
    excess = -gains - math.log(1 + SHARE)
    return proves_gain(excess, designs) if designs.nunique() >= MIN_UNITS else bool(excess.mean() > 0)
