"""Running totals that describe a search. They steer nothing in the kernel; a selector reads them."""

from solver.kernel.runtime import Struct, inline, struct


@struct
class Moments(Struct):
    total: float
    squares: float


@struct
class Statistics(Struct):
    glue: Moments
    size: Moments  # of learned clauses
    jump: Moments  # levels undone by backjumps
    level: Moments  # at conflicts
    trail: Moments  # at conflicts
    glue_clauses: int  # learned with a glue of 2 or less
    undone: int  # assignments
    flips: int  # those that differed from the variable's saved phase: Biere's agility


@inline
def add_sample(moments: Moments, sample: int) -> None:
    moments.total += float(sample)
    moments.squares += float(sample) * float(sample)
