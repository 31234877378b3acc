"""Portfolios as text, `A + B`. The built-in solver's members take turns, and another's run side by side."""

import shlex
from collections.abc import Callable, MutableMapping, Sequence

from search_spaces.flags import split_flags
from solver.policies.policy import JOINT
from tuner.targets.target import FAILED, SOLVED, Measurement

DEFAULTS = "default"  # stands for a member with no flags
SEED_STEP = 1_000_003  # between members, so that two with the same flags differ


def members_of(policy: str) -> list[str]:
    """A `+` inside quotes is part of a flag."""
    if JOINT not in policy:
        return [policy]
    members: list[list[str]] = [[]]
    for word in split_flags(policy):
        if word == JOINT.strip():
            members.append([])
        else:
            members[-1].append(word)
    return ["" if words == [DEFAULTS] else shlex.join(words) for words in members]


def joined(policies: Sequence[str]) -> str:
    return JOINT.join(each or DEFAULTS for each in policies) if len(policies) > 1 else policies[0]


def side_by_side(
    members: Sequence[str],
    seed: int,
    cap: float,
    run: Callable[[str, int, float], Measurement | None],
    known: MutableMapping[tuple[str, int], Measurement],
) -> Measurement | None:
    """What the members would do on a core each: the cost is that of the first to end. None if `run` gives that.

    They are run one after another, each capped at the best so far, and `known` spares a member a second run.
    """
    best = None
    for place, member in enumerate(members):
        found = known.get(key := (member, seed + place * SEED_STEP))
        if found is None or (found.status not in SOLVED and found.cost < cap):
            if (found := run(*key, cap)) is None or found.status == FAILED:
                return found
            known[key] = found
        if best is None or (found.status in SOLVED and found.cost < cap):
            best = found
        cap = min(cap, found.cost) if found.status in SOLVED else cap
    return best
