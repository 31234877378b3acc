"""Reading the entrants: each is a kind of schedule or a rule, perhaps with some keys fixed."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from search_spaces.space import Space, Value
from solver.errors import InputError, suggestion
from solver.io.paths import user_path
from solver.policies.parameters import KINDS, RULE, RULE_KEY
from solver.policies.policy import Policy, changed
from solver.rules.reading import EXAMPLES, Rule, bind, read_rule
from tuner.support.progress import Progress
from tuner.targets.builtin import BuiltIn, Prepared
from tuner.targets.target import Measurement, Target
from tuner.tournament.options import EntrantLike
from tuner.tournament.spaces import COMMON_DEFAULTS, entrant_space

BUILT_IN = tuple(kind for kind in KINDS if kind != RULE)


@dataclass(frozen=True)
class Entrant:
    name: str  # as it was typed
    target: Target
    space: Space
    rule: Rule | None = None

    @property
    def untuned(self) -> str:
        return self.space.render(next(iter(self.space.starts.values())))

    @property
    def is_tunable(self) -> bool:
        return any(len(each.options) != 1 for each in self.space.dimensions.values())


@dataclass(frozen=True)
class WithRules(BuiltIn):
    """The built-in solver with every entrant's rule. A policy names its own by a hash."""

    rules: tuple[Rule, ...] = ()

    def start(self) -> None:
        BuiltIn.start(replace(self, rule=next(iter(self.rules), None)))

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        return BuiltIn.command(self._for(policy), policy, seed, path)

    def run(
        self, prepared: Prepared, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        return BuiltIn.run(self._for(policy), prepared, policy, seed, cap, interrupted)

    def _for(self, policy: str) -> BuiltIn:
        named = (each for each in self.rules if f"{RULE_KEY}={each.contents.digest}" in policy)
        return replace(self, rule=next(named, None))


def read_entrants(
    given: Sequence[EntrantLike], target: BuiltIn, baseline: str, freed: Space | None, progress: Progress
) -> list[Entrant]:
    """With none given, every built-in kind that can go with the baseline's other keys."""
    entrants: dict[str, Entrant] = {}
    for each in given or BUILT_IN:
        name = getattr(each, "__name__", str(each))
        if name in entrants:
            raise InputError(f'entrant "{name}": it is named twice.')
        try:
            entrants[name] = _entrant(name, each, target, Policy.parse(baseline).members[0], freed)
        except InputError as error:
            if given:
                raise InputError(f'entrant "{name}": {error}') from None
            progress.note(f"{name} is left out: {error}")
    if not entrants:
        raise InputError("no kind of schedule can enter with this --baseline and --space.")
    for entrant in entrants.values():
        if entrant.rule and (held := sorted(entrant.rule.contents.ranges.keys() & COMMON_DEFAULTS)):
            progress.note(
                f"{entrant.name}: its RANGES for {', '.join(held)} are not used. Only --space frees such keys, "
                "and for everyone."
            )
    return list(entrants.values())


def _entrant(
    name: str, given: EntrantLike, target: BuiltIn, baseline: Policy, freed: Space | None
) -> Entrant:
    kind, rule, fixed = _parse(given)
    held = bind(changed(baseline, {"kind": kind}), rule)
    for key in sorted(fixed.keys() - held.values.keys()):
        raise InputError(f'it has no key "{key}". {suggestion(key, held.values)}')
    if not target.preprocess:
        fixed["preprocess"] = "off"
    try:
        held = bind(changed(held, fixed), rule)
    except InputError as error:
        raise InputError(f"{error} Keys that the entrant does not fix are the baseline's.") from None
    values = {key: held.values[key] for key in fixed}
    space = entrant_space(held, values, rule, freed, lambda policy: str(bind(policy, rule)))
    return Entrant(name, replace(target, rule=rule), space, rule)


def _parse(given: EntrantLike) -> tuple[str, Rule | None, dict[str, Value]]:
    """The kind, the rule if it is one, and the fixed keys."""
    if not isinstance(given, str):
        return RULE, read_rule(given), {}
    head, keys = given.rsplit(":", 1) if ":" in given and not os.path.isfile(given) else (given, "")
    fixed: dict[str, Value] = {}
    for pair in filter(str.strip, keys.split(",")):
        key, equals, value = (part.strip().lower() for part in pair.partition("="))
        if not equals or key in fixed:
            raise InputError(f'expected key=value, with each key once, found "{pair.strip()}".')
        fixed[key] = value
    if (kind := head.strip().lower()) in BUILT_IN:
        return kind, None, fixed
    if head.endswith(".py") or user_path(head).is_file() or (EXAMPLES / f"{head}.py").is_file():
        return RULE, read_rule(head), fixed
    raise InputError(f"this is no kind of schedule, and no rule's file. {suggestion(kind, BUILT_IN)}")
