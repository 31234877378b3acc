"""Learned weights: a linear model, held in the policy, gives each variable a lasting priority and a first phase.

The scores of the decision heuristic stay as they are, and count e^priority times in the order of decisions. So a
priority holds under every heuristic, through resets and changes of mode, and each member of a portfolio has its own.
Small ones matter, since the variables at the top of the order have nearly equal scores.

Strichman (CAV 2000) ordered variables by time frame; Tönshoff and Grohe's RLAF learns such factors and phases.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from solver.features import Column, Features
from solver.formula import Formula
from solver.kernel.state import State
from solver.kernel.switch import reorder
from solver.numbering import Numbering
from solver.policies.parameters import PHASE_KEYS, PRIORITY_KEYS
from solver.policies.policy import Policy

BITS_PER_E = (1 << 52) / math.log(
    2
)  # adding this to the bits of a real number multiplies it by e, to within 7%
LEAST_LEANING = (
    0.25  # a variable whose phase weights sum to less, in size, keeps the policy's `initial_phase`
)
TICKS_PER_LOADED = 11  # see `kernel/work.py`
_measured: "WeakKeyDictionary[Formula, Features]" = WeakKeyDictionary()  # runs on one formula share the work


def weights_of(policy: Policy, keys: tuple[str, ...] = PRIORITY_KEYS + PHASE_KEYS) -> dict[str, float]:
    """Those that are not 0."""
    values = policy.values
    return {key: float(values[key]) for key in keys if values[key]}


class Weigher:
    """Gives one search its priorities and phases, and charges it once for each feature."""

    def __init__(self, formula: Formula, *, charged: bool = True) -> None:
        self._formula, self._charged = formula, charged
        self._paid_for: set[str] = set()

    def weigh(
        self, state: State, policy: Policy, numbering: Numbering, fresh: NDArray[np.bool_] | bool
    ) -> None:
        """Call it whenever the policy or the numbering has changed. Only `fresh` variables lose their saved phase."""
        priorities, phases = weights_of(policy, PRIORITY_KEYS), weights_of(policy, PHASE_KEYS)
        if priorities:
            state.order.priorities.load(BITS_PER_E * self._sums(state, priorities, numbering))
            reorder(state)
        elif len(state.order.priorities):
            state.order.priorities.clear()
            reorder(state)
        if phases:
            sums = self._sums(state, phases, numbering)
            leaning = np.abs(sums) >= LEAST_LEANING
            state.phases.initial.load(np.where(leaning, sums < 0, state.phases.initial.copy()))
            for vector in (state.phases.saved, state.phases.target):
                vector.load(np.where(leaning & fresh, sums < 0, vector.copy()))

    def _sums(self, state: State, weights: dict[str, float], numbering: Numbering) -> Column:
        """For each of the search's variables. One that is not in the formula, as preprocessing may add, gets 0."""
        if (features := _measured.get(self._formula)) is None:
            features = _measured[self._formula] = Features(self._formula)
        by_name = {key.partition("_")[2]: weight for key, weight in weights.items()}
        cost = features.ticks({*self._paid_for, *by_name}) - features.ticks(self._paid_for)
        state.work.loaded += self._charged * cost // TICKS_PER_LOADED + len(numbering)
        self._paid_for.update(by_name)
        if not len(features.numbering):
            return np.zeros(len(numbering))
        rows = features.numbering.find(numbering.numbers)
        sums = sum(weight * features.column(name)[rows] for name, weight in by_name.items())
        return np.where(features.numbering.numbers[rows] == numbering.numbers, sums, 0.0)
