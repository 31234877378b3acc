"""A run: what is asked for, and the row that records it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from tuner.families.instance import Instance
from tuner.targets.target import CAPPED, FAILED, SOLVED


@dataclass(frozen=True)
class Request:
    policy: str
    instance: Instance
    seed: int
    cap: float  # in the target's unit
    phase: str


@dataclass(frozen=True)
class Run:
    policy: str
    instance: str
    seed: int
    cap: float
    status: str
    cost: float
    seconds: float
    conflicts: int | None
    phase: str
    digest: str  # of the instance
    revision: str  # of the solver
    detail: str = ""
    failure: str = ""
    verified: bool = False
    retried: str = ""  # the kinds of failure of earlier attempts at this run, with commas between
    host: str = ""
    processor: str = ""
    speed: float = 1.0  # of that processor, relative to the study's first; a cost in seconds is scaled by it
    # CPU seconds of reading and preprocessing. The built-in solver does that once for all its runs on a formula.
    preparation: float = 0.0

    @property
    def whole_seconds(self) -> float:
        """From the file to the answer."""
        return self.seconds + self.preparation

    @property
    def solved(self) -> bool:
        return self.status in SOLVED

    @property
    def whole_digest(self) -> str:
        """Of the formula that the instance is a sub-problem of, or else of the instance."""
        return self.digest.partition("+")[0]

    def answers(self, cap: float) -> bool:
        """Whether this run tells what would happen under that cap."""
        return self.solved or self.status == FAILED or self.cap >= cap

    def under(self, cap: float) -> "Run":
        """The run as it would have ended under that cap: nothing may depend on which run was at hand."""
        if self.status == CAPPED or self.cost >= cap:
            return replace(self, cap=cap, status=CAPPED, cost=cap)
        return replace(self, cap=cap)


def failures(runs: Sequence[Run], winner: str | None = None) -> Iterator[str]:
    """Notes that give each kind of failure with its count. The winner's own come first."""
    own = [run for run in runs if run.policy == winner]
    others = [run for run in runs if run.policy != winner]
    for whose, group in ((f' of the best candidate, "{winner}",', own), ("", others)):
        if failed := [run for run in group if run.status == FAILED]:
            kinds = _tally(run.failure for run in failed)
            example = f'{failed[0].instance} with "{failed[0].policy}": {failed[0].detail}'
            counted = (
                f"{len(failed)} runs{whose} failed and count"
                if len(failed) > 1
                else f"1 run{whose} failed and counts"
            )
            yield f"{counted} as unsolved ({kinds}). The first was {example}"
        if retried := [
            kind for run in group if run.status != FAILED for kind in run.retried.split(",") if kind
        ]:
            attempts = "1 attempt" if len(retried) == 1 else f"{len(retried)} attempts"
            yield f"{attempts}{whose} failed but went well when repeated ({_tally(retried)}); only the repeats count."


def unsound_notes(unsound: Mapping[str, Run]) -> Iterator[str]:
    """A note for each policy of `RunTable.unsound`."""
    for policy, run in unsound.items():
        yield (
            f'"{policy}" is unsound and was disqualified: it gave a {run.failure} on {run.instance} '
            f"with seed {run.seed}: {run.detail}."
        )


def _tally(kinds: Iterable[str]) -> str:
    return ", ".join(f"{kind}: {count}" for kind, count in Counter(kinds).most_common())
