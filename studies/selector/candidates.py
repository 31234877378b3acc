"""The policies that the shipped selector learns among: one of each kind of change that studies have found to pay.

Each keeps small shares for members of `default`, so that a wrong choice costs a factor, and never the answer.
"""

from solver.policies.parameters import PRIORITY_KEYS, Value
from solver.policies.policy import Policy, changed, portfolio_of
from solver.policies.presets import DEFAULT

WEIGHT = 0.1
LEADERS = (
    "modern",
    "modern:bump=conflict",
    "modern-reencoded",
    "modern-miter",
    "modern-plain",
    "modern-plain:branching=chb",
    "sticky",
    "local-search",
    "luby:unit=1000,decay=0.97,reduce_share=0.75",
    "tinisat",
)
# No feature tells whether a formula has a model, so local search stays too.
INSURANCE = (
    "local-search:share=0.08 + modern-rapid:share=0.1,sweep=0.5,enumerate=24 + modern-reencoded:share=0.08"
)


def led_by(leader: str) -> Policy:
    """It preprocesses as `default` does."""
    usual = {key: Policy.parse(DEFAULT).values[key] for key in ("preprocess", "subsume")}
    return portfolio_of([changed(Policy.parse(leader), usual), Policy.parse(INSURANCE)])


def default_with(changes: dict[str, Value]) -> Policy:
    """They go to the members that have most of the time."""
    members = Policy.parse(DEFAULT).members
    return portfolio_of([changed(each, changes) if each.share >= 1 else each for each in members])


def candidates() -> list[str]:
    changes: list[dict[str, Value]] = [{key: sign * WEIGHT} for key in PRIORITY_KEYS for sign in (1, -1)]
    changes += [{"eliminate": 0}, {"eliminate_growth": 16, "subsume": 1}]
    return list(map(str, [*map(led_by, LEADERS), *map(default_with, changes)]))
