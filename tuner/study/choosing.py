"""The final race, which chooses the policy to test."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tuner.runs.run import Run
from tuner.search.constants import ENOUGH_FORMULAS, EXPECTED_LOSS, START_DEVIATION, UNTIMED_RUNS
from tuner.search.race import Field
from tuner.search.standings import Origin, Standings, standings_of
from tuner.study.context import Context
from tuner.study.racing import best_of, run_race
from tuner.study.screening import Screened
from tuner.study.searching import Searched
from tuner.study.sides import Sides

PHASE = "choose"


@dataclass(frozen=True, kw_only=True)
class Choice:
    field: Field  # with the policies' own names, as in `runs`
    runs: Sequence[Run]
    sound: Sequence[str]  # the policies that have given no wrong result, the baseline first
    presets: Collection[str]
    unraced_order: Sequence[str]  # the best first, for when no run of the race has solved anything

    @cached_property
    def candidate(self) -> str | None:
        """The best challenger of the baseline. None if there is no other policy."""
        if not any(run.solved for run in self.runs):
            return next((each for each in self.unraced_order if each in self.sound[1:]), None)
        best = best_of(self.standings(), self.sound, self.field.origins)
        return best if best != self.sound[0] else next(iter(self.standings().ranked(self.sound[1:])), None)

    @cached_property
    def preset(self) -> str | None:
        """The best of the space's own starts."""
        return next((each for each in self.standings().ranked(self.sound[1:]) if each in self.presets), None)

    def still_sound(self, context: Context) -> "Choice":
        return replace(self, sound=list(filter(context.is_sound, self.sound)))

    def standings(self) -> Standings:
        return self._standings(self.runs, self.field.origins)

    def after_test(self, runs: Sequence[Run]) -> Standings:
        """With the test's runs. A verdict rests on designs that the search did not use, so its leads do not count.

        It expects a start to be a little slower than the baseline, so that a few lucky runs do not replace that.
        """
        slower = Origin(self.field.policies[0], -EXPECTED_LOSS * START_DEVIATION)
        origins = dict.fromkeys(self.field.policies[1:], slower)
        origins |= {policy: Origin(each.policy) for policy, each in self.field.origins.items()}
        return self._standings([*self.runs, *runs], origins)

    def _standings(self, runs: Sequence[Run], origins: Mapping[str, Origin]) -> Standings:
        sound = [run for run in runs if run.policy in self.sound]
        return standings_of(self.field.policies, sound, self.field.objective, origins)


def choose(context: Context, sides: Sides, screened: Screened, searched: Searched, deadline: float) -> Choice:
    """Race the baseline, the starts and the search's finalists.

    A finalist runs only on formulas that the search did not use. It is chosen if those runs, with a share of the
    lead that the search saw, make it likely to beat the plainer policies. Where no whole formula has been solved there
    is nothing to race on, and the search's order stands.
    """
    summary, tuned = searched.summary, searched.finalists
    most_runs = max(summary.runs, 10 * ENOUGH_FORMULAS) if searched.is_timed else summary.runs / 4
    if screened.run_seconds is None and not summary.solved_formulas:
        deadline = context.now()
    setup, raced = context.setup, {run.digest for run in screened.runs}
    # Formulas with runs come first, since a challenger is compared most cheaply there.
    instances = [*(each for each in sides.search if each.digest in raced), *sides.validation, *sides.search]
    field = Field(
        policies=[setup.baseline, *screened.starts, *tuned],
        instances=list(dict.fromkeys(instances)),
        objective=context.patient_objective,
        seed=setup.seed,
        origins=tuned,
        tuned_on={each.digest for each in sides.search} - {each.digest for each in sides.validation},
    )
    names = {context.as_run(each): each for each in field.policies}
    as_run = replace(
        field,
        policies=list(names),
        origins={
            context.as_run(each): replace(origin, policy=context.as_run(origin.policy))
            for each, origin in tuned.items()
        },
    )
    context.show("Choosing")
    runs = run_race(context, as_run, PHASE, screened.runs, deadline, max(most_runs, UNTIMED_RUNS))
    return Choice(
        field=field,
        runs=[replace(run, policy=names[run.policy]) for run in runs if run.policy in names],
        sound=list(filter(context.is_sound, field.policies)),
        presets=setup.presets,
        unraced_order=[*filter(None, [searched.portfolio]), *summary.ranking],
    )
