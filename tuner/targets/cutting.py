"""Finding a cube as a run like any other, so that workers do it and the journal keeps it.

The request's policy is "cut", and its cap the wanted size in ticks. The cube comes back as JSON in the run's detail.
"""

import json
import time
from collections.abc import Callable

from solver.cubes import Cube, Cutter
from solver.problem import Problem
from tuner.targets.target import CAPPED, Measurement

PHASE = TASK = "cut"


def cut(problem: Problem, task: str, seed: int, size: float, interrupted: Callable[[], bool]) -> Measurement:
    started = time.thread_time()
    cube = Cutter(problem, size, seed, interrupted).find()
    return Measurement(CAPPED, size, time.thread_time() - started, detail=json.dumps(cube))


def cube_in(detail: str) -> Cube | None:
    """None if no cube was found, and the empty one if the whole formula is small enough."""
    literals = json.loads(detail)
    return None if literals is None else tuple(literals)
