"""The way from the baseline to the winner, as a series of changes. The restarts are changed first."""

import shlex
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from search_spaces.description import RESTARTS, FlagDimension
from search_spaces.space import Dimension, Space
from solver.errors import InputError
from solver.policies.parameters import COMMON, PHASE_KEYS, PRIORITY_KEYS
from solver.policies.policy import Policy
from solver.policies.preprocessing import KEYS as PREPROCESSING_KEYS
from tuner.targets.portfolios import joined, members_of
from tuner.targets.target import Target

MAX_FLAG_STEPS = 4  # for the flags that have no topic
# The restarts go first, with the kind and every key that is not here.
TOPICS = {
    "trail reuse": ("reuse",),
    "decision heuristic": ("decay", "branching", "bump", "random"),
    "phases": ("phase", "initial_phase", "rephase"),
    "weights on variables": PRIORITY_KEYS + PHASE_KEYS,
    "clause management": (
        *(each.name for each in COMMON if each.name.startswith("reduce")),
        "vivify",
        "core_glue",
        "tier_glue",
    ),
    "sweeping": ("sweep", "sweep_call", "enumerate"),
    "preprocessing": ("preprocess", *PREPROCESSING_KEYS),
}


def steps_between(baseline: str, winner: str, target: Target, space: Space) -> dict[str, str]:
    """The policy after each change, and what the change was. The last is the winner.

    The way leads through the first members of portfolios.
    """
    if winner == baseline:
        return {}
    start, (goal, *others) = members_of(baseline)[0], members_of(winner)
    steps = {start: "its first member alone"}
    steps.update(_key_steps(start, goal) if target.is_builtin else _flag_steps(start, goal, target, space))
    steps |= {joined([goal, *others[:count]]): f"member {count + 1}" for count in range(1, len(others) + 1)}
    return {policy: change for policy, change in steps.items() if policy != baseline}


def topics_of(target: Target, space: Space) -> dict[str, str]:
    """Each parameter's topic, which is empty if it has none. Those of restarts come first."""
    by_key = {key: topic for topic, keys in TOPICS.items() for key in keys}
    by_option = {} if target.is_builtin else _topics_of_options(target, space)

    def topic(name: str, dimension: Dimension) -> str:
        if not isinstance(dimension, FlagDimension):
            return by_key.get(getattr(dimension, "key", name), RESTARTS)
        options = [word.partition("=")[0] for word in dimension.flag_words]
        named = RESTARTS if any("restart" in word.lower() for word in (name, *options)) else ""
        return next(filter(None, map(by_option.get, options)), named)

    topics = {name: topic(name, each) for name, each in space.dimensions.items()}
    order = list(dict.fromkeys([RESTARTS, *TOPICS, *filter(None, topics.values()), ""]))
    return dict(sorted(topics.items(), key=lambda item: order.index(item[1])))


def _key_steps(baseline: str, winner: str) -> Iterator[tuple[str, str]]:
    """A change that is impossible by itself is made together with the next."""
    start, goal = Policy.parse(baseline), Policy.parse(winner)
    values = {**goal.values, **{key: start.values[key] for keys in TOPICS.values() for key in keys}}
    changes = ["restarts"] if (goal.kind, values) != (start.kind, start.values) else []
    for topic, keys in {"restarts": (), **TOPICS}.items():
        if any(values[key] != goal.values[key] for key in keys):
            values |= {key: goal.values[key] for key in keys}
            changes.append(topic)
        with suppress(InputError):
            if changes:
                yield str(Policy(goal.kind, **values)), " and ".join(changes)
                changes = []


def _flag_steps(baseline: str, winner: str, target: Target, space: Space) -> Iterator[tuple[str, str]]:
    """If both ends lie in the space, a change that would leave it or is forbidden is made with the next."""
    current, goal = options_of(baseline), options_of(winner)
    groups = _changes_by_topic(
        current, goal, _topics_of_options(target, space), space.extras.get("with_changes", [])
    )
    inside = all(space.locate(end) is not None for end in (baseline, winner))
    changes = []
    for step, (change, names) in enumerate(groups.items(), start=1):
        current |= {name: goal.get(name, []) for name in names}
        changes.append(change)
        policy = shlex.join(word for words in current.values() for word in words)
        point = space.locate(policy)
        if step == len(groups):
            yield winner, " and ".join(changes)
        elif space.allows(point) if point is not None else not inside:
            yield policy if point is None else space.render(point), " and ".join(changes)
            changes = []


def _changes_by_topic(
    start: dict[str, list[str]], goal: dict[str, list[str]], topics: dict[str, str], with_changes: list[str]
) -> dict[str, list[str]]:
    """The names of the options that differ, under each step's label."""
    changed = [name for name in {**start, **goal} if start.get(name) != goal.get(name)]
    companions = [name for name in changed if name in options_of(shlex.join(with_changes))]
    by_topic: dict[str, list[str]] = {RESTARTS: []}
    for name in [name for name in changed if name not in companions] or companions:
        by_topic.setdefault(topics.get(name) or (RESTARTS if "restart" in name.lower() else ""), []).append(
            name
        )
    others = by_topic.pop("", [])
    groups = {topic: names for topic, names in by_topic.items() if names}
    count = min(len(others), MAX_FLAG_STEPS)
    for step in range(count):
        names = others[step * len(others) // count : (step + 1) * len(others) // count]
        groups[" ".join(" ".join(goal.get(name, [f"without {name}"])) for name in names)] = names
    if groups:  # flags that go with any change come with the first, and leave with the last
        list(groups.values())[0 if start.keys().isdisjoint(companions) else -1].extend(companions)
    return groups


def _topics_of_options(target: Target, space: Space) -> dict[str, str]:
    """By the option's name. Where the space names no topic, the solver's own spaces may."""
    spaces = []
    for name in (RESTARTS, None):
        with suppress(InputError):
            spaces.append(target.space(name))
    return {
        word.partition("=")[0]: dimension.topic
        for each in (*spaces, space)
        for dimension in each.dimensions.values()
        if isinstance(dimension, FlagDimension) and dimension.topic
        for word in dimension.flag_words
    }


def options_of(flags: str) -> dict[str, list[str]]:
    """Each option's words, by its name."""
    options, name = defaultdict(list), ""
    for word in shlex.split(flags):
        if word.startswith("-") and not word[1:2].isdigit():
            name = word.partition("=")[0]
        options[name].append(word)
    return dict(options)
