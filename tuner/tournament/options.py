"""The options of a tournament. Those that mean what they do in a study are the study's."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any

from solver.errors import InputError
from solver.io.paths import PathLike
from solver.policies.policy import PolicyLike
from solver.policies.presets import DEFAULT
from tuner.study.options import AUTO, FAMILY, GroupBy, Jobs, Memory, Objective, Scheduler, Subproblems, folder
from tuner.support.options import Argument, Option, Preprocess, Seed, check_fields, seconds

SECONDS_PER_ENTRANT = 60
EntrantLike = PathLike | Callable[..., Any]


def _several(_: str, given: object) -> tuple[object, ...]:
    return tuple(given) if isinstance(given, Sequence) and not isinstance(given, str) else (given,)


@dataclass(frozen=True)
class TournamentOptions:
    family: Annotated[
        PathLike | Sequence[PathLike], FAMILY._replace(help=f"{FAMILY.help} Repeatable.", check=_several)
    ]
    entrants: Annotated[EntrantLike | Sequence[EntrantLike], Argument("[ENTRANT]...", "", _several)] = ()
    _: KW_ONLY
    time: Annotated[
        float | None, Option("S", f"Seconds in all. By default, {SECONDS_PER_ENTRANT} an entrant.", seconds)
    ] = None
    space: Annotated[
        PathLike | None,
        Option("NAME|FILE", "default, classic or a TOML file. Its keys are tuned for everyone."),
    ] = None
    baseline: Annotated[
        PolicyLike, Option("POLICY", "What the speed-ups are over. It gives the keys that are not tuned.")
    ] = DEFAULT
    cutoff: Annotated[
        float | None, Option("S", "Seconds for one run. By default, what the time affords.", seconds)
    ] = None
    objective: Objective = "geomean"
    subproblems: Subproblems = AUTO
    group_by: GroupBy = None
    seed: Seed = 0
    preprocess: Preprocess = True
    memory: Memory = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    out: Annotated[
        PathLike | None, Option("DIR", "The tournament's folder. By default, one under results/.", folder)
    ] = None

    def __post_init__(self) -> None:
        check_fields(self)
        if not self.family:
            raise InputError("--family is empty. Name at least one.")
