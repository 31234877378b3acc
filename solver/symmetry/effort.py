"""What looking for symmetries costs. It is counted from sizes and never timed, so every run stops at the same place."""

from collections.abc import Callable
from dataclasses import dataclass

TICKS_PER_OPERATION = 1500  # of NumPy, however short its arrays
TICKS_PER_ITEM = 2


@dataclass
class Effort:
    allowance: float  # in ticks, for each stage
    interrupted: Callable[[], bool]
    ticks: int = 0
    stage_began: int = 0

    @property
    def left(self) -> float:
        return self.stage_began + self.allowance - self.ticks

    def begin_stage(self) -> None:
        """So that what was found is put to use, even if finding it took the whole allowance."""
        self.stage_began = self.ticks

    def charge(self, operations: int, items: int) -> None:
        """For so many operations on arrays of so many items."""
        self.ticks += operations * (TICKS_PER_OPERATION + TICKS_PER_ITEM * items)

    def is_spent(self) -> bool:
        return bool(self.left <= 0 or self.interrupted())
