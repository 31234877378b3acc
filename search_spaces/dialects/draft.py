"""A translation in the making, and what all solvers share of it."""

import math
from dataclasses import dataclass

from solver.policies.parameters import BY_GLUE, COMMON, PHASE_KEYS, PRIORITY_KEYS, text_of
from solver.policies.policy import Policy
from solver.policies.preprocessing import KEYS as PREPROCESSING_KEYS

INT_MAX = 2**31 - 1
HORIZON = 1_000_000  # conflicts over which one schedule is made to resemble another
_DEFAULTS = {parameter.name: parameter.default for parameter in COMMON}
_FEATURES = {  # what a solver lacks if its dialect has nothing to say about the key
    "scope": "has no local restarts",
    "d": "has no threshold that depends on the level",
    "min": "has no threshold that depends on the level",
    "backjump": "does not weigh conflicts by their backjumps",
    "reuse": "does not keep the trail over a restart in this way",
    "agility": "does not skip restarts by agility",
    "reset": "never shuffles its order of variables at a restart",
    "reset_interval": "never shuffles its order of variables at a restart",
    "bump": "bumps variables by its own rule",
    "phase": "has no such polarity",
    "initial_phase": "has no such first polarity",
    "rephase": "never resets its phases",
    "random": "has no fixed share of random decisions",
    "branching": "has no such decision heuristic",
    **dict.fromkeys(PRIORITY_KEYS + PHASE_KEYS, "takes no weights on variables"),
    "reduce": "deletes learned clauses by its own rule",
    "reduce_first": "deletes learned clauses on its own schedule",
    "reduce_step": "deletes learned clauses on its own schedule",
    "reduce_factor": "deletes learned clauses on its own schedule",
    "vivify": "takes no such effort for shortening learned clauses",
    "core_glue": "deletes learned clauses by its own rule",
    "tier_glue": "deletes learned clauses by its own rule",
    "reduce_share": "deletes learned clauses by its own rule",
    "sweep": "does not sweep the circuit in this way",
    "sweep_call": "does not sweep the circuit in this way",
    "enumerate": "does not enumerate the inputs of a circuit",
    **dict.fromkeys(("preprocess", *PREPROCESSING_KEYS), "preprocesses by its own rule"),
}


@dataclass(frozen=True)
class Translation:
    flags: list[str]
    lost: list[str]  # a sentence for each thing that the solver cannot express, or only approximates


class Draft:
    """Collects flags. A key that the policy sets and no dialect settles is reported as lost."""

    def __init__(self, policy: Policy, solver: str) -> None:
        self.kind, self.values, self.solver = policy.kind, policy.values, solver
        self.flags: list[str] = []
        self.lost: list[str] = []
        self.open = [key for key in _DEFAULTS if key in _FEATURES and self.values[key] != _DEFAULTS[key]]
        if policy.partners:
            self.lose("runs one policy, so the portfolio's other members are dropped")

    def number(self, key: str) -> float:
        return float(self.values[key])

    def add(self, *flags: str) -> None:
        self.flags += flags

    def lose(self, predicate: str) -> None:
        self.lost.append(f"{self.solver} {predicate}.")

    def settle(self, key: str, *among: str) -> bool:
        """Whether the policy sets the key (to one of these values). If so, the caller sees to it."""
        if key not in self.open or (among and self.values[key] not in among):
            return False
        self.open.remove(key)
        return True

    def whole(self, flag: str, wanted: float, low: int = 1, high: int = INT_MAX) -> int:
        value = min(max(round(wanted), low), high)
        self._set(flag, wanted, value)
        return value

    def real(self, flag: str, wanted: float, low: float, high: float) -> None:
        self._set(flag, wanted, min(max(wanted, low), high))

    def _set(self, flag: str, wanted: float, value: float) -> None:
        self.add(f"{flag}={value:.12g}")
        if not math.isclose(value, wanted, rel_tol=1e-11, abs_tol=1e-11):
            self.lose(f"cannot take {wanted:.12g} for {flag}; the nearest is {value:.12g}")

    def constant_interval(self) -> float | None:
        """The interval, if the schedule never changes it."""
        if self.kind == "fixed":
            return self.number("interval")
        varies = len(set(str(self.values.get("intervals")).split("/"))) > 1
        if not varies and (self.values.get("step") == 0 or self.values.get("factor") == 1):
            return math.floor(self._first_interval())
        return None

    def _first_interval(self) -> float:
        key = {"inner-outer": "inner", "list": "intervals"}.get(self.kind, "first")
        return float(str(self.values[key]).partition("/")[0])

    def luby_unit(self) -> float:
        """The policy's own unit, or that of a Luby schedule that stands in for it."""
        if self.kind == "luby":
            return self.number("unit")
        if self.kind in BY_GLUE:
            unit = max(16, round(self.number("window" if self.kind == "glucose" else "interval")))
            self.lose(f"cannot restart by glue; Luby's schedule with unit {unit} stands in for {self.kind}")
        else:
            unit = round(self._first_interval())
            self.lose(f"has no {self.kind} schedule; Luby's, from the same first interval, stands in for it")
        return unit

    def finish(self) -> Translation:
        for key in self.open:
            self.lose(f"{_FEATURES[key]}, so {key}={text_of(self.values[key])} is dropped")
        return Translation(self.flags, self.lost)
