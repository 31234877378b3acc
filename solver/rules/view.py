"""What a restart rule sees of the search. It is asked after each conflict's backjump."""

from typing import NamedTuple


class View(NamedTuple):
    conflicts: int  # so far, this one included
    since_restart: int  # conflicts
    under_branch: int  # conflicts since the decision at `level`, or since the restart if that is later
    restarts: int
    glue: int  # of the clause just learned
    size: int  # its literals
    fast_glue: float  # moving averages, over `fast` and `slow` conflicts
    slow_glue: float
    conflict_level: int
    level: int  # after the backjump
    trail: int  # variables that were assigned at the conflict
    variables: int
    agility: float  # the share of recent assignments that flipped their saved phase
    decisions: int  # so far
    propagations: int
    ticks: int
    learned: int  # clauses that the solver holds now
