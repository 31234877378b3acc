"""A restart policy: plain data, written as `KIND[:key=value,...]`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from solver.errors import InputError, suggestion
from solver.policies.conflicting_keys import conflict_in, idle_keys
from solver.policies.parameters import (
    COMMON,
    HUGE,
    KINDS,
    PLUS,
    RULE,
    RULE_KEY,
    Parameter,
    Value,
    parameters_of,
    text_of,
)
from solver.policies.policy_file import read_spec
from solver.policies.preprocessing import Preprocessing
from solver.policies.presets import PRESETS

JOINT = " + "


@dataclass(frozen=True, init=False, repr=False)
class Policy:
    """`Policy("luby", unit=32)`, or `Policy.parse("luby:unit=32")`. Keys left out take their defaults.

    A portfolio is written `A + B`. Its kind and values are those of its first member.
    """

    kind: str
    _items: tuple[tuple[str, Value], ...]
    partners: tuple["Policy", ...] = ()  # a portfolio's other members

    def __init__(self, kind: str, /, **given: Value) -> None:
        parameters = parameters_of(kind)
        if kind == RULE:  # only its file knows a rule's own keys, and a policy never reads that
            own = sorted(key for key in given if key not in parameters and key.isidentifier())
            parameters = {key: Parameter(key, 0.0, "", low=-HUGE) for key in own} | parameters
        values = {name: parameter.default for name, parameter in parameters.items()}
        for key, value in given.items():
            if key not in parameters:
                raise InputError(f'{kind} has no key "{key}". {suggestion(key, parameters)}')
            values[key] = parameters[key].check(value)
        if problem := conflict_in(kind, values):
            raise InputError(problem)
        object.__setattr__(self, "kind", kind)
        object.__setattr__(self, "_items", tuple(values.items()))

    @property
    def values(self) -> Mapping[str, Value]:
        """Every key, defaults included."""
        return dict(self._items)

    @property
    def preprocesses(self) -> bool:
        return self.values["preprocess"] != "off"

    @property
    def searches_first(self) -> bool:
        return self.values["preprocess"] == "lazy"

    @property
    def preprocessing(self) -> Preprocessing | None:
        return Preprocessing.of(self.values) if self.preprocesses else None

    @property
    def reencoding(self) -> tuple[float, float]:
        """Its efforts for variable addition and for symmetry breaking."""
        settings = self.preprocessing or Preprocessing()
        return settings.add_variables, settings.symmetry

    @property
    def share(self) -> float:
        return float(self.values["share"])

    @property
    def members(self) -> tuple["Policy", ...]:
        return (Policy(self.kind, **self.values), *self.partners) if self.partners else (self,)

    @classmethod
    def parse(cls, policy: "PolicyLike") -> "Policy":
        """The policy for a preset's name, with or without changes, an inline spec, a policy file or a study."""
        if isinstance(policy, Policy):
            return policy
        if not isinstance(policy, str | os.PathLike):
            raise InputError(f"a policy must be a Policy, text or a path, not {type(policy).__name__}.")
        text = os.fspath(policy)
        name, head = text.strip().lower(), text.partition(":")[0].strip().lower()
        if isinstance(policy, str) and PLUS.search(text) and not os.path.exists(text):
            return portfolio_of([cls.parse(part.strip()) for part in PLUS.split(text)])
        if isinstance(policy, str) and name in PRESETS:
            return cls.from_spec(PRESETS[name].spec, name)
        if isinstance(policy, str) and (head in KINDS or (head in PRESETS and not os.path.exists(text))):
            return cls.from_spec(text, f'policy "{text}"')
        if not isinstance(policy, str) or os.path.exists(text) or name.endswith(".json") or os.sep in text:
            return cls.from_spec(*read_spec(Path(text)))
        hint = suggestion(head, [*KINDS, *PRESETS])
        if hint.startswith("Choose"):
            hint = f"The kinds are {', '.join(KINDS)}; `tune presets` lists the presets."
        raise InputError(f'policy "{text}": no kind, preset or file has this name. {hint}')

    @classmethod
    def from_spec(cls, spec: str, place: str) -> "Policy":
        """Like `parse`, for stored text: it never names a file. `place` is for errors."""
        if PLUS.search(spec):
            return portfolio_of([cls.from_spec(part, place) for part in PLUS.split(spec)])
        head, _, rest = spec.partition(":")
        given: dict[str, Value] = {}
        try:
            for pair in filter(str.strip, rest.split(",")):
                key, equals, value = (part.strip().lower() for part in pair.partition("="))
                if not equals:
                    raise InputError(f'expected key=value, found "{pair.strip()}".')
                if key in given:
                    raise InputError(f"{key} is given twice.")
                given[key] = value
            head = head.strip().lower()
            return changed(cls.parse(head), given) if head in PRESETS else cls(head, **given)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def __str__(self) -> str:
        """The inline spec: the kind's own keys, the decay, and whatever else is not at its default."""
        parameters = parameters_of(self.kind)
        always = {parameter.name for parameter in KINDS[self.kind]} - {RULE_KEY}
        if self.values["branching"] != "tinisat":
            always.add("decay")
        pairs = [
            f"{key}={text_of(value)}"
            for key, value in self._items
            if key in always or key not in parameters or value != parameters[key].default
        ]
        return JOINT.join([f"{self.kind}:{','.join(pairs)}", *map(str, self.partners)])

    def __repr__(self) -> str:
        return f'Policy.parse("{self}")'


PolicyLike = Policy | str | os.PathLike[str]


def portfolio_of(policies: Sequence[Policy]) -> Policy:
    first, *partners = (member for policy in policies for member in policy.members)
    if not partners:
        return first
    if any(each.kind == RULE for each in (first, *partners)):
        raise InputError("a rule cannot be a member of a portfolio.")
    portfolio = Policy(first.kind, **first.values)
    object.__setattr__(portfolio, "partners", tuple(partners))
    return portfolio


def changed(policy: Policy, changes: Mapping[str, Value]) -> Policy:
    """`kind` may be among the changes. The policy's keys that they leave with no effect are dropped.

    Of a portfolio, the first member changes.
    """
    kind = str(changes.get("kind", policy.kind))
    given, parameters = {key: value for key, value in changes.items() if key != "kind"}, parameters_of(kind)
    common = {each.name for each in COMMON}
    kept = {key: value for key, value in policy.values.items() if kind == policy.kind or key in common}
    checked = {key: parameters[key].check(given[key]) for key in given if key in common}
    idle = dict(idle_keys(kind, kept | checked))
    first = Policy(kind, **{key: value for key, value in kept.items() if key not in idle} | given)
    return portfolio_of([first, *policy.partners])
