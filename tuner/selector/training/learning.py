"""From training data to a model that leaves the safe policy only as far as cross-validation bears it out.

- The safe policy is the solver's default, unless on many left-out families the single best proves better.
- A family leaves it for the defaults, for its own policy, or for a choice for each formula, only if that proves
  better on held-out designs.
- A family's radius shrinks until other families' formulas that would be mistaken for it lose next to nothing.

Only designs that no policy was tuned on can prove a gain. See `validation.py` for the tables of scores.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from tuner.selector.model import ExpectedGain, FamilyRule, Model
from tuner.selector.training.costs import by_case, by_instance
from tuner.selector.training.data import TrainingData
from tuner.selector.training.evidence import MAX_HARM, MIN_GAIN, expected_gain, proves_gain
from tuner.selector.training.fitting import fit_choosing
from tuner.selector.training.portfolio import single_best
from tuner.selector.training.validation import leave_out_designs, leave_out_families

MIN_FAMILIES = 5  # fewer prove nothing about families in general
WAYS = ("default", "own", "by_instance")  # of leaving the safe policy, the simplest first


@dataclass(frozen=True, eq=False)
class Validated:
    """The tables are scores, with the log costs of the `safe` policy and of the whole `model` added."""

    model: Model
    designs: pd.DataFrame  # held-out designs that no policy was tuned on
    left_out: pd.DataFrame  # families that were left out


@dataclass(frozen=True)
class Decision:
    way: str  # a column of the scores
    radius: float = math.inf  # the most that is harmless


def learn(data: TrainingData, portfolio: Sequence[str], seed: int) -> Validated:
    cases = by_case(data.runs)
    designs, left_out = leave_out_designs(cases, data, seed), leave_out_families(cases, data, seed)
    best, column = single_best(by_instance(cases[list(portfolio)]), data.baseline), _safest(left_out)
    safe = {"default": data.baseline, "single_best": best}[column]
    designs, left_out = designs.assign(safe=designs[column]), left_out.assign(safe=left_out[column])
    model = fit_choosing(cases, data, list(dict.fromkeys([safe, *portfolio])), seed)
    decisions = _decisions(model.rules, designs, left_out)
    rules = {family: _rule(model, family, decision, designs) for family, decision in decisions.items()}
    model = replace(
        model,
        rules=rules,
        safe_gain=_safe_gain(cases, model, left_out),
        choosing=model.choosing if any(rule.by_instance for rule in rules.values()) else None,
    )
    # The reported costs follow decisions that were made without the fold, or the family, that they are applied to.
    by_fold = [
        _model_costs(rows, designs[designs["fold"] != fold], left_out)
        for fold, rows in designs.groupby("fold")
    ]
    by_family = [
        _model_costs(rows, designs[designs["family"] != name], left_out[left_out["family"] != name])
        for name, rows in left_out.groupby("family")
    ]
    return Validated(
        model,
        designs.assign(model=pd.concat(by_fold or [designs["safe"]]))[designs["untouched"]],
        left_out.assign(model=pd.concat(by_family or [left_out["safe"]])),
    )


def _safest(left_out: pd.DataFrame) -> str:
    """The column of the policy that unfamiliar formulas should get."""
    losses = left_out["single_best"] - left_out["default"]
    by_family = losses.groupby(left_out["family"]).mean()
    is_harmless = len(by_family) >= MIN_FAMILIES and by_family.max() <= MAX_HARM
    return "single_best" if is_harmless and proves_gain(-losses, left_out["family"]) else "default"


def _taken_for(family: str, scores: pd.DataFrame) -> pd.DataFrame:
    return scores[(scores["nearest"] == family) & scores["inside"]]


def _decisions(families: Iterable[str], designs: pd.DataFrame, left_out: pd.DataFrame) -> dict[str, Decision]:
    return {family: _decide(family, designs, left_out) for family in families}


def _decide(family: str, designs: pd.DataFrame, left_out: pd.DataFrame) -> Decision:
    decision = Decision("safe")
    for way in WAYS:
        fresh = _validation_rows(family, designs, radius := _harmless_radius(family, way, left_out))
        rivals = ("safe", "own") if way == "by_instance" else ("safe",)
        is_better = (fresh[decision.way] - fresh[way]).mean() > 0
        if is_better and all(proves_gain(fresh[rival] - fresh[way], fresh["design"]) for rival in rivals):
            decision = Decision(way, radius)
    return decision


def _validation_rows(family: str, designs: pd.DataFrame, radius: float) -> pd.DataFrame:
    """The scores that can speak for a family's rule: those that it would apply to, and that tuning never met."""
    members = _taken_for(family, designs)
    return members[members["untouched"] & (members["distance"] <= radius)]


def _harmless_radius(family: str, way: str, left_out: pd.DataFrame) -> float:
    """Just short of the first look-alike with which those within it lose together, or one family loses too much."""
    mistaken = _taken_for(family, left_out).sort_values("distance")
    if mistaken.empty:
        return math.inf
    harm = (mistaken[way] - mistaken["safe"]) / mistaken["family"].map(left_out["family"].value_counts())
    too_far = mistaken["distance"][
        (harm.cumsum() > MIN_GAIN) | (harm.groupby(mistaken["family"]).cumsum() > MAX_HARM)
    ]
    return round(too_far.min() - 1e-4, 4) if len(too_far) else math.inf


def _rule(model: Model, family: str, decision: Decision, designs: pd.DataFrame) -> FamilyRule:
    fitted, fresh = model.rules[family], _validation_rows(family, designs, decision.radius)
    gains = fresh["default"] - fresh[decision.way]
    policy = {"safe": model.safe, "default": model.baseline}.get(decision.way, fitted.policy)
    unmeasured = ExpectedGain(1.0) if policy == model.baseline else None
    return FamilyRule(
        radius=min(fitted.radius, decision.radius),
        policy=policy,
        by_instance=decision.way == "by_instance",
        gain=expected_gain(gains, fresh["design"]) if len(fresh) else unmeasured,
    )


def _safe_gain(cases: pd.DataFrame, model: Model, left_out: pd.DataFrame) -> ExpectedGain:
    """On families that were left out. With a single family, the gain on that one must do."""
    if len(left_out):
        return expected_gain(left_out["default"] - left_out["safe"], left_out["family"])
    gains = (cases[model.baseline] - cases[model.safe]).dropna()
    return expected_gain(gains, gains.index.to_frame()["family"])


def _model_costs(scores: pd.DataFrame, designs: pd.DataFrame, left_out: pd.DataFrame) -> pd.Series:
    costs, inside = scores["safe"], scores[scores["inside"]]
    for family, decision in _decisions(sorted(set(inside["nearest"])), designs, left_out).items():
        rows = inside[inside["nearest"] == family]
        costs = rows.loc[rows["distance"] <= decision.radius, decision.way].combine_first(costs)
    return costs
