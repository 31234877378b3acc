"""Combinations of keys that mean nothing, or that break a technique's preconditions."""

from collections.abc import Iterator, Mapping

from solver.policies.parameters import COMMON, PHASE_KEYS, RULE, Value
from solver.policies.preprocessing import KEYS as PREPROCESSING_KEYS

_DEFAULTS = {parameter.name: parameter.default for parameter in COMMON}
_REUSE_NEEDS = {
    "random": "random decisions cannot be foreseen",
    "branching": "it foresees decisions from the VSIDS order, which tinisat does not follow",
    "phase": "only with saved phases does a restart repeat the trail's values",
}


def conflict_in(kind: str, values: Mapping[str, Value]) -> str | None:
    """Why these values cannot go together, if they cannot."""
    changed = {key for key, default in _DEFAULTS.items() if values[key] != default}
    if "reuse" in changed and values["reuse"] != "random":
        for key, why in _REUSE_NEEDS.items():
            harmless = values["reuse"] == "reused" if key == "phase" else values[key] == "chb"
            if key in changed and not harmless:
                return f"reuse={values['reuse']} cannot go with {key}={values[key]}: {why}."
    for key, why in idle_keys(kind, values):
        if key in changed:
            return f"{key} {why}."
    if kind == "alternate" and values["branching"] == "tinisat":
        return "alternate cannot go with branching=tinisat: its modes each keep VSIDS scores."
    return None


def idle_keys(kind: str, values: Mapping[str, Value]) -> Iterator[tuple[str, str]]:
    """The keys that have no effect beside these values, and why."""
    for applies, keys, why in (
        (kind == RULE, ("scope", "d", "min", "backjump"), "has no effect on a rule, which counts for itself"),
        (values["scope"] == "global", ("d", "min", "backjump"), "needs scope=local"),
        (values["reset"] != "cold", ("reset_interval",), "needs reset=cold"),
        (values["reduce"] != "tiers", ("core_glue",), "needs reduce=tiers"),
        (not values["sweep"], ("sweep_call", "enumerate"), "needs sweep above 0"),
        (values["preprocess"] == "off", PREPROCESSING_KEYS, "has no effect with preprocess=off"),
        (not values["eliminate"], ("eliminate_growth",), "needs eliminate above 0"),
        (
            values["branching"] == "tinisat",
            ("decay", "bump", "phase", "initial_phase", "rephase", "reset", "reset_interval", *PHASE_KEYS),
            "has no effect with branching=tinisat, which scores literals and halves the scores itself",
        ),
        (
            values["phase"] in ("false", "jw"),
            ("initial_phase", "rephase", *PHASE_KEYS),
            "needs phase=saved or phase=target",
        ),
    ):
        if applies:
            yield from ((key, why) for key in keys)
