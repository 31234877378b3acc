"""Reading what `tune train` is given: families, and studies, each of which brings its family."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.io.paths import user_path
from solver.policies.policy_file import FILE_NAME
from tuner.families.generated import GENERATED
from tuner.families.loading import Family, load_family
from tuner.families.twins import group_of, grouped
from tuner.selector.training.earlier import EarlierStudy, read_work
from tuner.selector.training.setup import KIND, name_families
from tuner.store.identity import read_header, read_settings
from tuner.study.starts import read_starts
from tuner.support.progress import Progress
from tuner.targets.portfolios import members_of
from tuner.targets.target import Target


@dataclass(frozen=True)
class StudyFolder:
    path: Path
    settings: dict[str, Any]
    solver_arguments: list[str]  # the options with which its command named the solver

    @classmethod
    def open(cls, name: str) -> "StudyFolder":
        path = user_path(name)
        settings = read_settings(path)
        if settings.get("kind") == KIND or not isinstance(settings.get("family"), str):
            raise InputError(f"{name}: not the folder of a study that `tune --family` made.")
        if not (path / FILE_NAME).exists():
            raise InputError(f"{name}: this study has no winner yet. Repeat its command to finish it.")
        return cls(path, settings, list(map(str, read_header(path).get("solver_arguments", []))))


def load_sources(
    sources: Sequence[str],
    studies: Sequence[StudyFolder],
    target: Target,
    group_by: str | None,
    progress: Progress,
) -> tuple[dict[str, Family], dict[str, list[EarlierStudy]]]:
    """The families by short name, and the studies of those that have any."""
    families = {
        each.name: each
        for each in (load_family(source, progress, sketched=True) for source in dict.fromkeys(sources))
    }
    patterns: dict[str, str | None] = {}
    found: dict[str, list[EarlierStudy]] = {}
    for study in studies:
        if (solver := study.settings.get("solver")) != target.name:
            raise InputError(f"{study.path}: this study is of the solver {solver}, not of {target.name}.")
        starts = read_starts([study.path.absolute()], target)
        # Another solver is given one set of flags, so of its portfolio only the first member is of use.
        winner = starts.policies[0] if target.is_builtin else members_of(starts.policies[0])[0]
        work = read_work(study.path, winner, (), target)
        family = _family_of(study, work.tuned_on, list(families.values()), progress)
        # Its whole training side counts as tuned on, and so does whatever chose the policies that it started from.
        named = {each.digest for each in family.instances if each.name in starts.all_names}
        work = replace(work, tuned_on=starts.digests | named)
        if not work.runs:
            progress.note(
                f"{study.path} ran another build of the solver, or elsewhere. Only its winner is used."
            )
        families[family.name] = family
        patterns[family.name] = patterns.get(family.name) or study.settings.get("group-by")
        found.setdefault(family.name, []).append(work)
    if group_by is not None:
        matching = [name for name, family in families.items() if _matches(group_by, family)]
        patterns |= dict.fromkeys(matching or families, group_by)  # if none matches, `grouped` says so
    loaded = [grouped([family], patterns.get(name))[0] for name, family in families.items()]
    for note in (note for each in loaded for note in each.notes):
        progress.note(note)
    by_name = name_families(loaded)
    return by_name, {name: found[each.name] for name, each in by_name.items() if each.name in found}


def _family_of(
    study: StudyFolder, tuned_on: Collection[str], known: Sequence[Family], progress: Progress
) -> Family:
    """With its --test formulas. If the formulas have moved, one of the `known` families must hold them."""
    name, test = study.settings["family"], study.settings.get("test")
    holders = [each for each in known if tuned_on and _digests(each).issuperset(tuned_on)]
    if same := [each for each in known if each.name == name]:
        family = same[0]
    elif _exists(name) or not holders:
        try:
            family = load_family(name, progress, sketched=True)
        except InputError as error:
            raise InputError(
                f"{study.path}: cannot read its formulas: {error} If they have moved, add --family with their place."
            ) from None
    else:
        family = holders[0]
    if test and _exists(test):
        have = _digests(family)
        more = [each for each in load_family(test, progress).instances if each.digest not in have]
        family = replace(family, instances=(*family.instances, *more))
    return family


def _exists(source: str) -> bool:
    return source in GENERATED or os.path.exists(source)


def _digests(family: Family) -> set[str]:
    return {each.digest for each in family.instances}


def _matches(pattern: str, family: Family) -> bool:
    return any(group_of(each.name, pattern) for each in family.instances)
