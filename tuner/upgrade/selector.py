"""Brings the selectors of earlier releases to the one form that `selector/older.py` reads. No file is changed.

| version | how it differs from the next, or from that form |
|---|---|
| 3 | `default` in a policy meant MiniSat's, and a portfolio could have the key `by_glue` |
| 2 | further members of a portfolio were listed apart, as `specialists` |
| 1 | one `atlas` and one `reach` served all families, and a second forest switched policies during a run |

Nothing switches by a forest any more, so version 1 runs the policy that it predicts.
"""

from typing import Any

from solver.policies.policy import Policy, changed, portfolio_of
from solver.policies.presets import MINISAT
from solver.policies.upgrade import upgraded_spec

VERSION = 4
SPECIALIST_SHARE = 0.1
HANDICAP = 0.001  # in log cost; it keeps the forest's choices as they were

Json = dict[str, Any]


def upgraded_model(model: Json, version: int) -> Json:
    if version == 1:
        model = _with_rules(model)
    if model["solver"] == "builtin":
        model = _with_portfolios(model)
    return model


def _with_rules(model: Json) -> Json:
    rule = {
        "radius": model["atlas"]["reach"],
        "policy": next(iter(model["portfolio"]), None),
        "by_instance": model["choosing"] is not None,
        "specialists": [],
        "gain": None,
    }
    return {
        **model,
        "solver": "builtin",
        "baseline": MINISAT,
        "safe_gain": {"speedup": model["safe_gain"], "low": None, "high": None},
        "training_set": model["atlas"],
        "rules": dict.fromkeys(model["atlas"]["families"], rule),
        "safe_specialists": [],
    }


def _with_portfolios(model: Json) -> Json:
    """Each policy with specialists becomes a portfolio, and the forest takes it to cost what its first member does."""
    old = [_spec(each) for each in model["portfolio"]]
    safe = _spec(next(iter(old), None), model["safe_specialists"])
    rules = {
        family: {**rule, "policy": _spec(rule["policy"], rule["specialists"])}
        for family, rule in dict(model["rules"]).items()
    }
    leaders = {
        safe: old[0],
        **{each: each for each in old},
        **{rules[family]["policy"]: _spec(rule["policy"]) for family, rule in dict(model["rules"]).items()},
    }
    if (forest := model["choosing"]) is not None:
        columns = [
            (old.index(leader), 0 if policy == leader else HANDICAP) for policy, leader in leaders.items()
        ]
        leaves = [[leaf[column] + extra for column, extra in columns] for leaf in forest["leaves"]]
        forest = {**forest, "leaves": leaves}
    baseline = _spec(model["baseline"])
    return {**model, "portfolio": list(leaders), "baseline": baseline, "rules": rules, "choosing": forest}


def _spec(policy: Any, specialists: Any = ()) -> str:
    first, *others = (Policy.from_spec(upgraded_spec(each), "portfolio") for each in (policy, *specialists))
    return str(
        portfolio_of(
            [first, *(changed(each, {"share": SPECIALIST_SHARE}) for each in others if each != first)]
        )
    )
