"""The options of a study. Each is declared here and nowhere else; other commands borrow the named ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Annotated, Any

from solver.errors import InputError
from solver.io.paths import PathLike
from solver.policies.policy import PolicyLike
from solver.policies.presets import DEFAULT
from tuner.study.samplers import DEFAULT_SAMPLER, SAMPLERS, Sampler, check_sampler, hash_of, name_of
from tuner.support.arguments import PENALTIES
from tuner.support.options import (
    RULE_FILE,
    Option,
    Preprocess,
    Seed,
    check_fields,
    count,
    flag_of,
    one_of,
    pattern,
    seconds,
)

AUTO, NONE = "auto", "none"
MAX_MEMBERS = 64
FOR_ONE_SOLVER = ("space", "rule", "solver_path", "baseline", "start", "preprocess")
# Other settings are stored only where they differ from their defaults, so that a new one renames no study's folder.
ALWAYS_STORED = ("objective", "cutoff", "batch", "seed", "preprocess")

FAMILY = Option(
    "NAME|DIR|LIST",
    "A built-in family, a folder or archive of CNF files, a text file that lists them, or a glob in quotes.",
)
SOLVER = Option(
    "NAME|FILE|COMMAND", "minisat, glucose, cadical, kissat, a TOML file or a command line, in place of ours."
)
SOLVER_PATH = Option("PROGRAM", "That solver's program, if not on PATH.")
SPACE = Option(
    "NAME|FILE",
    "default, classic or a TOML file. With --solver: full, restarts, or a TOML, PCS or irace file.",
)
Memory = Annotated[str | float | None, Option("SIZE", "Memory for one run, such as 4G or 512M.")]
Objective = Annotated[str, Option("NAME", "geomean, par2 or par10.", one_of(PENALTIES))]
Subproblems = Annotated[
    str,
    Option(
        "auto|on|off",
        "Use easy parts of formulas that are too hard for the budget.",
        one_of((AUTO, "on", "off")),
    ),
]
GroupBy = Annotated[
    str | None, Option("PATTERN", "Names with the same match, as of '(.*)-k', count as one design.", pattern)
]
Jobs = Annotated[
    int | None, Option("N", "Runs at once. By default, as many as cores and memory allow.", count)
]
Scheduler = Annotated[str | None, Option("ADDRESS", "Make the runs on this Dask cluster.")]


def _rivals(flag: str, given: object) -> tuple[str, ...]:
    texts = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    names = tuple(dict.fromkeys(name.strip() for text in texts for name in str(text).split(",")))
    if "" in names or (len(names) > 1 and {AUTO, NONE} & set(names)):
        raise InputError(f'{flag} takes none, auto, or names with commas between, not "{",".join(names)}".')
    return () if names == (NONE,) else names


def folder(flag: str, given: PathLike) -> PathLike:
    if given == "":
        raise InputError(f"{flag} is empty. Name a folder, or leave the option out.")
    return given


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options that a study uses and stores as they are given. Another value makes another study."""

    cutoff: Annotated[
        float | None, Option("S", "Seconds for one run. By default, a tenth of --time.", seconds)
    ] = None
    objective: Objective = "geomean"
    subproblems: Subproblems = AUTO
    group_by: GroupBy = None
    sampler: Annotated[
        Sampler, Option("NAME", f"What proposes policies: {', '.join(SAMPLERS)}.", check_sampler)
    ] = DEFAULT_SAMPLER
    portfolio: Annotated[
        int,
        Option("N", "Find so many policies that complement each other.", partial(count, most=MAX_MEMBERS)),
    ] = 1
    batch: Annotated[
        int | None, Option("N", "Runs at once without --time; raise it for over 8 workers.", count)
    ] = None
    seed: Seed = 0
    preprocess: Preprocess = True

    @property
    def setting_values(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Settings)}

    @property
    def stored_settings(self) -> dict[str, Any]:
        """As `study.json` has them."""
        values = self.setting_values | {"sampler": name_of(self.sampler)}
        stored = {
            flag_of(each.name).removeprefix("--"): values[each.name]
            for each in fields(Settings)
            if each.name in ALWAYS_STORED or values[each.name] != each.default
        }
        return (
            stored
            if isinstance(self.sampler, str)
            else stored | {"set-up of the sampler": hash_of(self.sampler)}
        )


@dataclass(frozen=True, kw_only=True)
class StudyOptions(Settings):
    """The arguments of `tune`. All that can be checked without reading a file is checked here."""

    # These name things. A study stores what they lead to.
    family: Annotated[PathLike, FAMILY] = field(kw_only=False)
    test: Annotated[PathLike | None, Option("DIR|LIST", "Test on these, not on a third of the family.")] = (
        None
    )
    space: Annotated[PathLike | None, SPACE] = None
    rule: Annotated[PathLike | Callable[..., Any] | None, RULE_FILE] = None
    solver: Annotated[
        PathLike | None, SOLVER._replace(help=f"{SOLVER.help} auto takes the most promising installed one.")
    ] = None
    solver_path: Annotated[PathLike | None, SOLVER_PATH] = None
    baseline: Annotated[PolicyLike, Option("POLICY", "What to beat.")] = DEFAULT

    # These may change from one command to the next of the same study.
    time: Annotated[
        float | None,
        Option("S", "Seconds for the whole study. By default, it is chosen from the first runs.", seconds),
    ] = None
    trials: Annotated[
        int | None, Option("N", "Policies to try. Alone, it makes the study repeatable.", count)
    ] = None
    start: Annotated[
        PolicyLike | Sequence[PolicyLike] | None,
        Option("STUDY|POLICY", "An earlier winner to try first. Repeatable."),
    ] = None
    rivals: Annotated[  # once checked: the names, which are none, or only `AUTO`
        str | Sequence[str],
        Option(
            "none|auto|NAME,...", "Solvers to run beside the result. auto takes the installed ones.", _rivals
        ),
    ] = AUTO
    memory: Memory = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    out: Annotated[
        PathLike | None, Option("DIR", "The study's folder. By default, one under results/.", folder)
    ] = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.portfolio > 1 and self.rule is not None:
            raise InputError("--portfolio cannot go with --rule: a rule cannot be a member of a portfolio.")
        if self.rule is not None and self.space is not None:
            raise InputError(
                "--rule brings its own space. To tune other keys too, give them RANGES in its file."
            )
        if self.solver == AUTO:
            for name in (each for each in self._given if each in FOR_ONE_SOLVER):
                flag = "--no-preprocess" if name == "preprocess" else flag_of(name)
                raise InputError(
                    f"{flag} is for one solver, so it cannot go with --solver auto. Name the solver."
                )

    @property
    def _given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = {each.name: (getattr(self, each.name), each.default) for each in fields(self)}
        return {
            name: value for name, (value, default) in values.items() if value not in (default, (default,))
        }

    @property
    def arguments(self) -> list[str] | None:
        """The command line for these options, without the budget and the folder. None if there is no such line."""
        given = {
            name: value
            for name, value in self._given.items()
            if name not in ("time", "trials", "out", "start")
        }
        if not isinstance(self.sampler, str) or callable(self.rule):
            return None
        words = [] if given.pop("preprocess", True) else ["--no-preprocess"]
        if "rivals" in given:
            given["rivals"] = ",".join(self.rivals) or NONE
        starts = [f"--start={each}" for each in self.starts]
        return [*(f"{flag_of(name)}={value}" for name, value in given.items()), *starts, *words]

    @property
    def starts(self) -> list[PolicyLike]:
        if isinstance(self.start, Sequence) and not isinstance(self.start, str):
            return list(self.start)
        return [] if self.start is None else [self.start]
