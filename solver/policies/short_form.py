"""A policy for people to read: a preset and its few changes. Presets may change, so files store the full spec."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from solver.errors import InputError
from solver.policies.parameters import Value, text_of
from solver.policies.policy import JOINT, Policy, changed
from solver.policies.presets import DEFAULT, MINISAT, OURS, PRESETS

BASES = (MINISAT, "tinisat", *(name for name, each in PRESETS.items() if each.source == OURS))


@cache
def short_form(spec: str) -> str:
    """The text with the fewest keys that means this policy. Of equals, the one that names its kind."""
    policy = Policy.parse(spec)
    default = Policy.parse(DEFAULT)
    if (policy.kind, policy.partners) == (default.kind, default.partners):
        head, keys = DEFAULT, _needed(_differences(policy, default), default, policy)
    elif policy.partners:
        return JOINT.join(short_form(str(each)) for each in policy.members)
    else:
        head, keys = min(
            _forms(policy), key=lambda form: len(form[1]) + (form[0] == policy.kind and not form[1]) / 2
        )
    pairs = ",".join(f"{key}={text_of(value)}" for key, value in keys.items())
    return f"{head}:{pairs}" if pairs else head


def _forms(policy: Policy) -> Iterator[tuple[str, dict[str, Value]]]:
    yield policy.kind, _differences(policy, Policy(policy.kind))
    for name in BASES:
        with suppress(InputError):
            preset = Policy.parse(name)
            kind: dict[str, Value] = {} if preset.kind == policy.kind else {"kind": policy.kind}
            yield name, _needed(kind | _differences(policy, changed(preset, kind)), preset, policy)


def _needed(keys: dict[str, Value], preset: Policy, policy: Policy) -> dict[str, Value]:
    """Without the changes to the preset that have no effect beside the others."""
    for key in [key for key in keys if key != "kind"]:
        with suppress(InputError):
            if changed(preset, fewer := {k: v for k, v in keys.items() if k != key}) == policy:
                keys = fewer
    return keys


def _differences(policy: Policy, base: Policy) -> dict[str, Value]:
    usual = base.values
    return {key: value for key, value in policy.values.items() if value != usual.get(key)}
