"""What a training is asked to do."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from solver.errors import InputError
from solver.policies.presets import DEFAULT
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.families.split import Split, split_family, spread_split
from tuner.runs.options import WorkerOptions
from tuner.selector.training.earlier import EarlierStudy
from tuner.selector.training.target import Experimenter
from tuner.store.comments import comments_seen
from tuner.store.identity import Identity
from tuner.support.seeds import fingerprint
from tuner.targets.target import Target

KIND = "training"
REPETITIONS = 6  # the most seeds for one formula


@dataclass(frozen=True, kw_only=True)
class TrainingSetup:
    families: Mapping[str, Family]  # by short name; no formula is in two
    out: Path
    time: float
    cutoff: float | None = None  # in seconds
    tuning_share: float = 0.4  # of a family's part of the time, for its study
    repetitions: int = REPETITIONS
    seed: int = 0
    workers: WorkerOptions = field(default_factory=WorkerOptions)
    candidates: Sequence[str] = ()  # policies to try beside the tuned ones
    target: Target = field(default_factory=Experimenter)
    space: str | None = None  # to tune in, as given to --space
    group_by: str | None = None
    subproblems: str = "auto"
    # By family; these need no tuning.
    studies: Mapping[str, Sequence[EarlierStudy]] = field(default_factory=dict)

    @cached_property
    def baseline(self) -> str:
        return self.target.policy(DEFAULT)

    @property
    def folder(self) -> Path:
        return folder_of(self.out)

    @cached_property
    def splits(self) -> dict[str, Split]:
        """For the families that have no study. Policies are tuned on the training sides."""
        return {
            name: _split(each, self.seed) for name, each in self.families.items() if name not in self.studies
        }

    @cached_property
    def instances(self) -> dict[str, Instance]:
        return {each.digest: each for family in self.families.values() for each in family.instances}

    @cached_property
    def untouched(self) -> set[str]:
        """The digests of the formulas that no policy was tuned on, nor on another of the same design."""
        tuned_on = {each.digest for split in self.splits.values() for each in split.train}
        tuned_on.update(*(study.tuned_on for studies in self.studies.values() for study in studies))
        designs = {each.unit for each in self.instances.values() if each.digest in tuned_on}
        return {each.digest for each in self.instances.values() if each.unit not in designs}

    @property
    def identity(self) -> Identity:
        names = ", ".join(sorted(self.families))
        settings = {"kind": KIND, "set of families": names, "cutoff": self.cutoff, "seed": self.seed}
        # These are stored only where they differ from their defaults, as a study's are.
        optional = {
            "solver": None if self.target.is_builtin else self.target.name,
            "space": self.space,
            "group-by": self.group_by,
            "subproblems": None if self.subproblems == "auto" else self.subproblems,
        }
        settings |= {key: value for key, value in optional.items() if value is not None}
        studies = [
            (each.winner, len(each.runs)) for name in sorted(self.studies) for each in self.studies[name]
        ]
        contents = fingerprint(self.target.revision, sorted(self.instances), studies)
        comments = comments_seen(self.target, self.instances.values())
        return Identity(settings, contents[:12], self.instances, comments=comments)


def _split(family: Family, seed: int) -> Split:
    designs = len({each.unit for each in family.instances})
    if designs == len(family.instances):
        return split_family(family, None, seed)
    return spread_split(family.instances, (), (), seed) if designs > 1 else Split(list(family.instances), [])


def folder_of(out: Path) -> Path:
    return out.with_name(f"{out.stem}-{KIND}")


def name_families(families: Sequence[Family]) -> dict[str, Family]:
    """Each under the shortest end of its path that tells it from the rest, less formulas that came before."""
    paths = [Path(family.name).parts for family in families]
    named: dict[str, Family] = {}
    seen: set[str] = set()
    for family, parts in zip(families, paths, strict=True):
        own = tuple(each for each in family.instances if each.digest not in seen)
        if not own:
            raise InputError(f"{family.name}: all its formulas are in the families before it. Leave it out.")
        seen.update(each.digest for each in own)
        unique = (n for n in range(1, len(parts)) if sum(other[-n:] == parts[-n:] for other in paths) == 1)
        name = os.path.join(*parts[-next(unique, len(parts)) :])
        named[name.encode(errors="backslashreplace").decode()] = replace(family, instances=own)
    return dict(sorted(named.items()))
