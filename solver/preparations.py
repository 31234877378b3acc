"""One formula, preprocessed in each way that some run has asked for."""

import math
import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable

from solver.formula import Formula
from solver.policies.preprocessing import Preprocessing
from solver.problem import Problem, prepare

Key = tuple[Preprocessing | None, tuple[int, ...]]


class Preparations:
    """Threads may share it. Each way is worked out when it is first asked for, and only once while it is kept."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self._kept: OrderedDict[Key, Problem] = OrderedDict()
        self._lock = threading.Lock()
        self._preparing: defaultdict[Key, threading.Lock] = defaultdict(threading.Lock)

    def __len__(self) -> int:
        return len(self._kept)

    def get(
        self,
        preprocessing: Preprocessing | None,
        interrupted: Callable[[], bool],
        assumed: tuple[int, ...] = (),
        cap: float = math.inf,
    ) -> Problem:
        """What `prepare` gives."""
        key = preprocessing, assumed if preprocessing else ()
        with self._lock:
            only_one = self._preparing[key]
        with only_one:
            with self._lock:
                if key in self._kept:
                    self._kept.move_to_end(key)
                    return self._kept[key]
            problem = prepare(self.formula, preprocessing, assumed=assumed, interrupted=interrupted, cap=cap)
            is_whole = bool(problem.origin or not preprocessing) and not interrupted()
            if is_whole:  # else it may be only partly prepared, and runs on it would not repeat
                with self._lock:
                    self._kept[key] = problem
            return problem

    def drop_one(self) -> None:
        """The least recently used."""
        with self._lock:
            self._kept.popitem(last=False)
