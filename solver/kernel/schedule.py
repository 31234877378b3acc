"""The sequences of restart intervals that are known in advance."""

from solver.kernel.runtime import Longs, Struct, entry, inline, kernel, struct
from solver.kernel.settings import ALTERNATE, ARITHMETIC, GEOMETRIC, INNER_OUTER, LIST, LUBY, NEVER, Settings

FOREVER = float(1 << 62)
ROUNDING = 1e-13  # 100 * 1.15 is 114.99999999999999 in binary, and must floor to 115


@struct
class Schedule(Struct):
    index: int  # intervals handed out so far
    inner: float
    outer: float
    block: int  # Knuth's reluctant doubling, which yields Luby's sequence
    multiple: int


@kernel
def next_interval(schedule: Schedule, policy: Settings) -> int:
    index = schedule.index
    schedule.index += 1
    if policy.kind == NEVER:
        interval = FOREVER
    elif policy.kind == ARITHMETIC:
        interval = policy.first + index * policy.step
    elif policy.kind == GEOMETRIC:
        interval = policy.first * policy.factor ** float(index)
    elif policy.kind == INNER_OUTER:
        interval = next_inner(schedule, policy, index)
    elif policy.kind == LUBY or policy.kind == ALTERNATE:
        interval = float(policy.unit) * next_luby(schedule, index)
    elif policy.kind == LIST:
        count = len(policy.intervals)
        interval = policy.intervals[index % count] * policy.factor ** float(index // count)
    else:
        interval = float(policy.interval)
    return int(min(interval + min(interval * ROUNDING, 1e-3), FOREVER))


@inline
def next_inner(schedule: Schedule, policy: Settings, index: int) -> float:
    """PicoSAT's rule, from Biere's talk."""
    if not index:
        schedule.inner, schedule.outer = policy.inner, policy.outer
    elif is_outer_restart(schedule, policy):
        schedule.inner = policy.inner
        schedule.outer *= policy.factor
    else:
        schedule.inner *= policy.factor
    return schedule.inner


@inline
def is_outer_restart(schedule: Schedule, policy: Settings) -> bool:
    """Whether the current interval has reached the outer bound, so that the next one is short again."""
    return policy.kind == INNER_OUTER and schedule.inner * (1 + ROUNDING) >= schedule.outer


@inline
def next_luby(schedule: Schedule, index: int) -> int:
    if not index or schedule.block & -schedule.block == schedule.multiple:
        schedule.block += 1
        schedule.multiple = 1
    else:
        schedule.multiple *= 2
    return schedule.multiple


@entry
def list_intervals(schedule: Schedule, policy: Settings, intervals: Longs) -> None:
    for place in range(len(intervals)):
        intervals[place] = next_interval(schedule, policy)
