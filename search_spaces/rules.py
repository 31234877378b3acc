"""The space of a user's restart rule."""

from search_spaces.policies import stored_policy_space
from search_spaces.space import Space
from solver.errors import InputError
from solver.policies.parameters import RULE, parameters_of
from solver.policies.policy import Policy, changed
from solver.rules.reading import Rule, bind


def rule_space(rule: Rule, baseline: str) -> Space:
    """The rule in place of the restarts of the baseline, or of its first member if it is a portfolio.

    Keys without a range keep their values. The only start has the rule's own defaults.
    """
    ranges, keys = rule.contents.ranges, parameters_of(RULE)
    first = bind(changed(Policy.parse(baseline).members[0], {"kind": RULE}), rule).values
    held = {key: value for key, value in first.items() if key not in keys or value != keys[key].default}
    parameters = {key: {"key": key, "choices": [value]} for key, value in {"kind": RULE, **held}.items()}
    start = {"kind": RULE, **held}
    for key, each in ranges.items():
        parameters[key] = {"key": key, "low": each.low, "high": each.high, "log": each.log}  # type: ignore[dict-item]
        start[key] = min(max(float(first[key]), each.low), each.high)
        start[key] = type(each.low)(start[key])
    space = stored_policy_space(
        {"parameters": parameters, "starts": {"the rule at its defaults": start}}, rule.path
    )
    for key, end in ((key, end) for key, each in ranges.items() for end in (each.low, each.high)):
        try:
            space.render(start | {key: end})
        except InputError as error:
            raise rule.mistake(None, f"in RANGES, beside the baseline's other keys: {error}") from None
    return space
