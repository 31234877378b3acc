"""A race as a phase of a study: it is recorded, and says what is best so far."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from tuner.runs.run import Request, Run
from tuner.search.race import Field, Race
from tuner.search.standings import Standings
from tuner.study.context import Context


@dataclass(frozen=True)
class Raced:
    """A race as it is recorded. The runs themselves are in the table."""

    runs: Sequence[tuple[str, str, int, float]]  # each by its policy, digest, seed and cap


def best_of(standings: Standings, policies: Sequence[str], tuned: Collection[str]) -> str:
    """The best untuned one. Each tuned one, the plainest first, replaces it if it is likely to gain."""
    best = standings.ranked(each for each in policies if each not in tuned)[0]
    for policy in (each for each in tuned if each in policies):
        best = policy if standings.is_likely_better(policy, best) else best
    return best


def run_race(
    context: Context, field: Field, phase: str, earlier: Sequence[Run], deadline: float, most_runs: float
) -> list[Run]:
    """Its runs, with the earlier ones. A resumed study does not race again under the same budget."""
    runner, baseline = context.runner, field.policies[0]

    def run() -> Raced:
        race, best_before = Race(field, runner, context.study.clock, earlier), context.best.find

        def best() -> str | None:
            if field.origins and field.origins.keys().isdisjoint(run.policy for run in race.runs):
                return best_before()  # the tuned policies have yet to run
            sound = [each for each in field.policies if each not in runner.table.unsound]
            policy = best_of(race.standings, sound, field.origins)
            return policy if race.standings.is_likely_better(policy, baseline) else None

        context.best.find = best
        race.run(phase, deadline, most_runs, context.setup.batch)
        return Raced([(run.policy, run.digest, run.seed, run.cap) for run in race.runs])

    instances = {each.digest: each for each in field.instances}
    requests = (
        Request(policy, instances[digest], seed, cap, phase)
        for policy, digest, seed, cap in context.replay.once_per_budget(phase, Raced, run).runs
    )
    return list(filter(None, map(runner.table.find, requests)))
