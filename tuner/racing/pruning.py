"""Dropping from the winner each change that earns nothing, so that it is short enough to read.

A search collects changes that rode along with good ones. They are undone in groups, the least proven first. The
shorter policy races the whole winner on new seeds. If it is as good, it stays; if not, each half of the group is
tried in turn. Every comparison is with the winner as it came, so small losses cannot add up.
"""

from collections import deque
from collections.abc import Callable, Sequence

from search_spaces.space import Point, Space
from tuner.racing.constants import EFFECTS_HISTORY, LIKELY_IDLE, PROVEN_DEVIATIONS
from tuner.racing.effects import Effects, Observation
from tuner.racing.proposer import recent_and_best
from tuner.racing.race import RaceTerms, race, run_alone
from tuner.runs.runner import Runner


def prune(
    space: Space,
    plain: Point,
    history: Sequence[Observation],
    terms: RaceTerms,
    runner: Runner,
    late: Callable[[], bool],
) -> str:
    """The winner, which is `terms.incumbent`, with as many values of the `plain` point as do no harm.

    The terms need no expected costs: the winner then runs on the same seeds as each shorter policy, once.
    """
    policy, point = terms.incumbent, space.locate(terms.incumbent)
    if point is None:
        return policy
    undone = {name: plain.get(name, each.usual) for name, each in space.dimensions.items()}
    effects = Effects(space)
    effects.fit(recent_and_best(history, EFFECTS_HISTORY), terms.noise)
    groups = deque(filter(None, _doubtful_changes(space, point, undone, effects)))
    while groups:
        group = groups.popleft()
        shorter = _without(space, point, group, undone)
        if not space.allows(shorter) or (candidate := space.render(shorter)) == policy:
            continue
        if (result := run_alone(race(candidate, terms), runner, late)) is None:
            break
        if terms.incumbent in runner.table.unsound:
            return terms.incumbent  # anything would beat it now, and the next finalist is to take its place
        loss = terms.objective.log_ratio(list(result.values.values()), result.expected)
        if result.complete and loss < terms.allowance:
            policy, point = candidate, shorter
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return policy


def _without(space: Space, point: Point, names: Sequence[str], undone: Point) -> Point:
    values = undone | {name: value for name, value in point.items() if name not in names}
    return space.point(lambda name, _: values[name])


def _doubtful_changes(space: Space, point: Point, undone: Point, effects: Effects) -> list[list[str]]:
    """A group of the changes that are likely to be idle, then singly the others that are not proven to pay."""
    shorter = {name: _without(space, point, [name], undone) for name in point if point[name] != undone[name]}
    losses = {name: effects.between(effects.mean, point, each) for name, each in shorter.items()}
    doubtful = (
        name for name in shorter if losses[name] < PROVEN_DEVIATIONS * effects.deviation(point, shorter[name])
    )
    ordered = sorted(doubtful, key=losses.__getitem__)
    idle = sum(losses[name] < LIKELY_IDLE for name in ordered)
    return [ordered[:idle], *([name] for name in ordered[idle:])]
