"""Which formulas a study searches on, chooses on and measures on. No run has a say in this."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pathlib import PurePath

from tuner.families.instance import Instance
from tuner.families.split import Split, spread_split, validation_split
from tuner.families.twins import twins_of
from tuner.store.study import Study
from tuner.study.context import Context
from tuner.study.setup import Setup
from tuner.study.starts import SKETCHES, Starts, remembered_starts, tuned_on


@dataclass(frozen=True, kw_only=True)
class Sides:
    train: Sequence[Instance]  # these are divided into the next two, unless they are too few
    search: Sequence[Instance]
    validation: Sequence[Instance]
    test: Sequence[Instance]  # none of which has helped to choose any policy in the study
    starts: Sequence[str]  # those given with --start that may take part
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Recorded:
    """A split by digests."""

    train: list[str]
    test: list[str]


def choose_sides(context: Context) -> Sides:
    """A start never meets a held-out formula that it was tuned on. One of the two is left out."""
    setup, study = context.setup, context.study
    split, starts, notes = _split(context), setup.starts, []
    test = split.test
    if split.train != split.test:  # a family of one formula is tested with new seeds instead
        units = {each.unit for each in test}
        if 2 * len(units & _units_used(setup, starts)) > len(units):
            notes.append("A --start was left out, since it was tuned on most of the held-out formulas.")
            starts = starts.untuned()
        used = _units_used(setup, starts) | _units_used_before(setup, study)
        test = [each for each in test if each.unit not in used]
    if len(test) < len(split.test):
        notes.append(f"Left out of the test, since a start was tuned on them: {len(split.test) - len(test)}.")
    if any(starts.tuned_on.values()):
        study.record("starts", {key: sorted(known) for key, known in starts.tuned_on.items()})
    inner = validation_split(split.train, setup.seed)
    return Sides(
        train=split.train,
        search=inner.train,
        validation=inner.test,
        test=test,
        starts=starts.policies,
        notes=notes,
    )


def remember_formulas(context: Context) -> None:
    """Store a sketch of each formula that was tuned on, so that a study that starts from this one knows their twins."""
    stored = {
        digest for each in context.study.all_records if each["type"] == SKETCHES for digest in each["data"]
    }
    sketches, used = context.setup.family.sketches, tuned_on(context.runner.table.runs) - stored
    if new := {
        digest: astuple(each) for digest, each in sketches.items() if digest in used and each.by_literals
    }:
        context.study.record(SKETCHES, new)


def split_of(setup: Setup) -> Split:
    """The split that a new study makes."""
    if setup.split_is_final:
        return setup.split
    return spread_split(setup.instances, _units_used(setup, setup.starts), (), setup.seed)


def _split(context: Context) -> Split:
    setup = context.setup
    if setup.split_is_final:
        return setup.split
    sides = context.replay.once_per_study("split", Recorded, lambda: _draw_split(setup, context.study))
    assert sides
    by_digest = {each.digest: each for each in setup.instances}
    return Split([by_digest[digest] for digest in sides.train], [by_digest[digest] for digest in sides.test])


def _draw_split(setup: Setup, study: Study) -> Recorded:
    """A formula that has been on one side stays there when others are added, or the solver changes."""
    outcomes = [record["data"]["outcome"] for record in study.all_records if record["type"] == "finished"]

    def units_on(side: str) -> set[str]:
        digests = {digest for sides in study.recall_outdated("split") for digest in sides[side]}
        names = set() if digests else {name for outcome in outcomes for name in outcome[side]}
        return {each.unit for each in setup.instances if each.digest in digests or each.name in names}

    train, test = units_on("train"), units_on("test")
    train |= (_units_used(setup, setup.starts) | _units_used_before(setup, study)) - test
    split = spread_split(setup.instances, train, test, setup.seed)
    return Recorded([each.digest for each in split.train], [each.digest for each in split.test])


def _units_used_before(setup: Setup, study: Study) -> set[str]:
    """By the earlier commands of this study, and by the starts that those had."""
    earlier = remembered_starts(study.all_records)
    earlier.digests.update(tuned_on(study.earlier_runs))
    return _units_used(setup, earlier)


def _units_used(setup: Setup, starts: Starts) -> set[str]:
    """Those that helped to choose one of these policies, or are near twins of a formula that did."""
    # The same file has another name in a list than in a folder, so only its last part counts.
    own = {PurePath(each.name).name for each in setup.instances}
    names = {PurePath(name).name for name in starts.names}
    others = {name for name in starts.all_names if setup.group_by or PurePath(name).name not in own}
    return twins_of(others, setup.instances, setup.group_by) | {
        each.unit
        for each in setup.instances
        if each.digest in starts.digests or PurePath(each.name).name in names
    }
