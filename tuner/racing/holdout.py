"""The test: policies that are already chosen meet the baseline on instances and seeds that chose nothing."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice, takewhile, tee

from tuner.families.instance import Instance
from tuner.outcome import Evidence
from tuner.racing.evidence import Match, weigh
from tuner.racing.objective import Objective
from tuner.racing.pairs import Pair, laps
from tuner.runs.runner import Runner


def measure(
    policies: Sequence[str],
    instances: Sequence[Instance],
    label: object,
    lap_count: float,
    objective: Objective,
    runner: Runner,
    late: Callable[[], bool],
) -> dict[str, Evidence]:
    """Evidence for each policy against the first, from so many laps or until late. Empty if no run was made."""
    matches: dict[str, list[Match]] = {policy: [] for policy in policies[1:]}
    solvable = set()

    def run_all(pairs: Iterable[Pair]) -> None:
        asked, answered = tee(pairs)
        groups = ([pair.request(policy, objective.cutoff, "test") for policy in policies] for pair in asked)
        for (baseline, *others), pair in zip(runner.stream(groups, late), answered, strict=False):
            for run in others:
                matches[run.policy].append(Match(baseline, run, pair.lap))
            if any(run.solved for run in (baseline, *others)):
                solvable.add(baseline.digest)

    run_all(islice(laps(instances, "test", label), len(instances)))
    # An instance that nothing solved stays in the figure as a tie, but gets no more time.
    again = [instance for instance in instances if instance.digest in solvable]
    run_all(takewhile(lambda pair: pair.lap < lap_count, laps(again, "test", label, first=1)))
    return {policy: weigh(found, objective, len(instances)) for policy, found in matches.items() if found}
