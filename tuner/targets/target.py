"""What the engine needs of a solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from search_spaces.space import Space
from solver.formula import Formula

if TYPE_CHECKING:
    from solver.problem import Problem

ANSWERS = ("SAT", "UNSAT")
SUCCESS = "SUCCESS"  # solved, by the word of a wrapper that does not say with which answer
SOLVED = (*ANSWERS, SUCCESS)
CAPPED = "UNKNOWN"
FAILED = "FAILED"
# The kinds of failure.
CRASH, HANG, MEMORY, NO_ANSWER, UNSTARTED = "crash", "hang", "out of memory", "no answer", "did not start"
WRONG_MODEL, WRONG_ANSWER = "wrong model", "wrong answer"


@dataclass(frozen=True)
class Measurement:
    status: str  # one of SOLVED, CAPPED or FAILED
    cost: float  # in the target's unit
    seconds: float  # CPU time
    conflicts: int | None = None
    detail: str = ""  # why it failed, or gave up
    failure: str = ""  # the kind of failure
    verified: bool = False  # whether it gave a model, and that was checked and satisfies the formula
    preparation: float = 0.0  # CPU time of reading and preprocessing, if that is not in `seconds`


class Target(Protocol):
    """A solver. A policy is text here: an inline spec or flags. Targets are pickled to reach a cluster."""

    @property
    def name(self) -> str: ...

    @property
    def revision(self) -> str:
        """Differs whenever old runs would no longer be valid."""

    @property
    def version(self) -> str:
        """The program's own version, such as "4.0.4". Empty if it is not known."""

    @property
    def is_builtin(self) -> bool:
        """If so, policies are inline specs and costs are ticks. Otherwise they are flags and CPU seconds."""

    @property
    def per_second(self) -> float:
        """The cost of a second's work."""

    @property
    def floor(self) -> float:
        """Added to each cost before ratios are taken: differences well below it mean nothing."""

    def policy(self, text: str) -> str:
        """The canonical form of a policy as the user gave it. "default" is the solver's own."""

    def space(self, name: str | Path | None) -> Space:
        """A shipped space by its name, or a user's file. None is the solver's default."""

    def stored_space(self, definition: Mapping[str, Any], place: str) -> Space:
        """The space with this `Space.definition`, which a study stored at that place."""

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        """A command with which the user can repeat a run."""

    def start(self) -> None:
        """Get ready to run in this process, or raise `InputError`. Called at least once on every machine."""

    def prepare(self, formula: Formula, interrupted: Callable[[], bool]) -> Any:
        """Whatever all runs on a formula can share. It is dropped when memory is short or the study ends."""

    def restrict(self, prepared: Any, cube: Sequence[int]) -> Any:
        """What one run needs to solve the formula with these literals added as unit clauses."""

    def problem(self, prepared: Any, interrupted: Callable[[], bool]) -> "Problem":
        """The formula as the built-in solver has it, for cutting it into sub-problems."""

    def run(
        self, prepared: Any, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        """Make one run, from any thread. Return soon once `interrupted`; that result is then ignored."""
