"""How a delivered policy differs from the nearest preset, and what each group of changes contributes."""

from collections.abc import Sequence
from fnmatch import fnmatch

from search_spaces.space import Point
from studies.engine.peers.task import Task
from studies.engine.yardstick.scoring import speedup
from tuner.families.instance import Instance

GROUPS = {
    "weights": ("prefer_*", "true_*"),
    "preprocessing": ("preprocess", "merge", "parity", "subsume", "eliminate*"),
    "variable addition": ("add_variables",),
    "symmetry": ("symmetry",),
}


def count_changes(task: Task, policy: str) -> int | None:
    """Parameters that come with a changed one are not counted. None for a tuned policy outside the space."""
    if policy in task.runs.presets.values():
        return 0
    point = task.space.locate(policy)
    return _differences(point, _nearest_start(task, point)) if point else None


def contributions(task: Task, policy: str, unseen: Sequence[Instance]) -> dict[str, float]:
    """For each group, the policy's speed-up over itself with that group as in the preset."""
    if not task.runs.target.is_builtin or not (point := task.space.locate(policy)):
        return dict.fromkeys(GROUPS, 1.0)
    start = _nearest_start(task, point)

    def without(patterns: Sequence[str]) -> str:
        values = start | {
            name: x for name, x in point.items() if not any(fnmatch(name, each) for each in patterns)
        }
        return task.space.render(task.space.point(lambda name, each: values.get(name, each.usual)))

    return {group: speedup(task.runs, policy, without(each), unseen)[0] for group, each in GROUPS.items()}


def _nearest_start(task: Task, point: Point) -> Point:
    return min(task.starts, key=lambda start: _differences(point, start))


def _differences(point: Point, start: Point) -> int:
    return sum(start.get(name, value) != value for name, value in point.items())
