"""Which formulas a study tunes on, and which it holds out. No run has a say in this."""

from dataclasses import dataclass

from tuner.families.split import Split, spread_split
from tuner.families.twins import twins_of
from tuner.study.context import Context
from tuner.study.starts import tuned_on


@dataclass(frozen=True)
class Sides:
    """A split as it is recorded: by digest."""

    train: list[str]
    test: list[str]


def choose_split(context: Context) -> Split:
    setup = context.setup
    if setup.split_is_final:
        return setup.split
    sides = context.replay.once_per_study("split", Sides, lambda: _choose_sides(context))
    assert sides
    by_digest = {each.digest: each for each in setup.instances}
    return Split([by_digest[digest] for digest in sides.train], [by_digest[digest] for digest in sides.test])


def already_tuned_on(context: Context) -> set[str]:
    """The units that helped to choose an earlier winner of this study, or one given with --start."""
    setup, starts = context.setup, context.setup.starts
    digests = tuned_on(context.study.earlier_runs) | starts.digests
    twins = twins_of(starts.all_names, setup.instances, setup.group_by)
    return {
        each.unit
        for each in setup.instances
        if each.digest in digests or each.name in starts.names or each.unit in twins
    }


def _choose_sides(context: Context) -> Sides:
    """A formula that has been on one side stays there when others are added, or the solver changes."""
    setup, study, instances = context.setup, context.study, context.setup.instances
    earlier = {"train": set[str](), "test": set[str]()}
    for side, known in earlier.items():
        known.update(digest for sides in study.recall_outdated("split") for digest in sides[side])
        if not known:  # the first format recorded the sides by name, with each verdict
            names = {name for outcome in study.verdicts for name in outcome[side]}
            known.update(each.digest for each in instances if each.name in names)
    train, test = ({each.unit for each in instances if each.digest in known} for known in earlier.values())
    train |= already_tuned_on(context) - test
    split = spread_split(instances, train, test, setup.seed)
    return Sides([each.digest for each in split.train], [each.digest for each in split.test])
