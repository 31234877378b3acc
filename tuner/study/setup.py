"""Everything that is read and checked before a study spends any time on runs."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from search_spaces.rules import rule_space
from search_spaces.space import Space
from solver.compiling.startup import load_kernel
from solver.errors import InputError
from solver.rules.reading import Rule
from tuner.families.instance import Instance
from tuner.families.loading import Family, load_family
from tuner.families.split import Split, split_family
from tuner.families.twins import grouped, twins_by_content
from tuner.store.comments import comments_seen
from tuner.store.identity import Identity
from tuner.study.options import AUTO, Settings, StudyOptions
from tuner.study.starts import Starts, read_starts
from tuner.support.arguments import as_name, as_text
from tuner.support.progress import Progress
from tuner.support.seeds import fingerprint
from tuner.targets.builtin import BuiltIn, as_measured
from tuner.targets.loading import load_target
from tuner.targets.rivals import Entrant, installed_solvers, load_rivals
from tuner.targets.target import Target


@dataclass(frozen=True, kw_only=True)
class Setup(Settings):
    family: Family
    test: Family | None
    split: Split  # provisional, unless `split_is_final`: the study then spreads it over the sizes
    split_is_final: bool = True
    target: Target
    space: Space
    baseline: str
    rule: str | None = None  # the hash of the user's restart rule
    starts: Starts = field(default_factory=Starts)
    comments: Mapping[str, str] = field(
        default_factory=dict
    )  # by digest: a hash of those that the solver reads
    rivals: Sequence[Entrant] = ()
    notes: Sequence[str] = ()  # for the result
    arguments: Sequence[str] | None = (
        None  # of the command that goes on with it, but for its budget and folder
    )
    solver_arguments: Sequence[str] = ()  # what `tune compare` needs to run the same solver in the same way
    asked: Mapping[str, str] = field(default_factory=dict)  # how the command named the space and the baseline

    @property
    def settings(self) -> dict[str, Any]:
        """What a command must repeat to resume a study. Budgets and workers are free to change."""
        return {
            "family": self.family.name,
            "test": self.test and self.test.name,
            "solver": self.target.name,
            "space": fingerprint(self.space.fingerprint)[:20],
            "baseline": self.baseline,
            **self.stored_settings,
            **({} if self.rule is None else {"rule": self.rule}),
        }

    @property
    def identity(self) -> Identity:
        digests = [[instance.digest for instance in side] for side in (self.split.train, self.split.test)]
        extras = {
            "asked": dict(self.asked),
            "solver_arguments": list(self.solver_arguments),
            "space": self.space.definition,
        }
        return Identity(
            self.settings,
            fingerprint(self.target.revision, digests)[:12],
            [*digests[0], *digests[1]],
            extras,
            self.comments,
        )

    @property
    def instances(self) -> list[Instance]:
        return list(dict.fromkeys([*self.split.train, *self.split.test]))

    @property
    def presets(self) -> dict[str, str]:
        """The names of the space's own starts, by policy."""
        return {self.space.render(point): name for name, point in self.space.starts.items()}

    @property
    def default_folder(self) -> Path:
        """The same for the same settings, so that a command resumes; another for others, so none collide."""
        name = re.sub(r"[^\w.-]+", "_", Path(self.family.name).name)[:60].lstrip(".-")
        return Path("results", f"{name}-{fingerprint(self.settings)[:6]}")


def load_setups(options: StudyOptions, progress: Progress) -> list[Setup]:
    """One for each solver that the study may tune, which are several with --solver auto. Cheap checks come first."""
    is_auto = options.solver == AUTO
    first = replace(options, solver=None) if is_auto else options
    parts = _load_solver(first)
    family, test = _load_families(options, progress)
    split = split_family(family, test, options.seed)
    for note in (*parts["space"].notes, *family.notes, *(test.notes if test else ()), *split.notes):
        progress.note(note)
    sketches = {**family.sketches, **(test.sketches if test else {})}
    parts["starts"].digests.update(twins_by_content(parts["starts"].sketches, sketches))
    has_traces = any(each.is_trace for each in (*split.train, *split.test))
    others = []
    for name in installed_solvers() if is_auto and not has_traces else ():
        try:
            others.append(_load_solver(replace(options, solver=name)))
        except InputError as error:
            progress.note(f"{name} is left out, as it does not work: {error}")
    setups = [
        Setup(
            family=family,
            test=test,
            split=split,
            split_is_final=test is not None or len(family.instances) == 1,
            comments=comments_seen(each["target"], [*split.train, *split.test]),
            rivals=load_rivals(options.rivals, each["target"], for_traces=has_traces),
            arguments=options.arguments,
            **each | {"asked": each["asked"] | ({"solver": AUTO} if is_auto else {})},
            **options.setting_values,
        )
        for each in (parts, *others)
    ]
    progress.update("Loading or compiling the solver", 0, None)
    for setup in setups:
        setup.target.start()
    if any(isinstance(rival.target, BuiltIn) for rival in setups[0].rivals):
        load_kernel()
    return setups


def _load_solver(options: StudyOptions) -> dict[str, Any]:
    """The fields of `Setup` that depend on the solver."""
    target = load_target(
        options.solver,
        options.solver_path,
        options.preprocess,
        space=options.space,
        memory=options.memory,
        rule=options.rule,
    )
    baseline = target.policy(as_text(options.baseline))
    rule: Rule | None = getattr(target, "rule", None)
    space = (
        rule_space(rule, baseline)
        if rule
        else target.space(None if options.space is None else as_name(options.space))
    )
    return {
        "target": target,
        "space": as_measured(space, target),
        "baseline": baseline,
        "rule": rule.contents.digest if rule else None,
        "starts": read_starts(options.starts, target),
        "solver_arguments": _solver_arguments(options, target),
        "asked": {
            "space": space.file_digest or str(options.space or "default"),
            "baseline": baseline if os.path.exists(as_text(options.baseline)) else as_text(options.baseline),
        },
    }


def _load_families(options: StudyOptions, progress: Progress) -> tuple[Family, Family | None]:
    """The family and the test set, with their near twins grouped."""
    sources = [options.family] if options.test is None else [options.family, options.test]
    loaded = [load_family(each, progress, sketched=options.group_by is None) for each in sources]
    family, *test = grouped(loaded, options.group_by)
    return family, test[0] if test else None


def _solver_arguments(options: StudyOptions, target: Target) -> list[str]:
    space = None if target.is_builtin else options.space  # with a command line as --solver, it is needed too
    given = {
        "solver": options.solver,
        "solver-path": options.solver_path,
        "space": space,
        "rule": "RULE.py" if callable(options.rule) else options.rule,
        "memory": options.memory,
    }
    arguments = [f"--{name}={value}" for name, value in given.items() if value is not None]
    return arguments if options.preprocess else [*arguments, "--no-preprocess"]
