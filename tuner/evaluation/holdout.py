"""The test: policies that are already chosen meet on instances and seeds that chose nothing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice, takewhile, tee

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.evaluation.speedup import Match, estimate_speedup
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.runs.runner import Runner

Results = Mapping[Pair, Mapping[str, Run]]  # each pair's runs, by policy


def measure(
    policies: Sequence[str],
    instances: Sequence[Instance],
    label: object,
    rounds: float,
    objective: Objective,
    runner: Runner,
    late: Callable[[], bool],
) -> Results:
    """Every policy on the same pairs, for so many rounds of the instances or until late. `label` sets the seeds."""
    results: dict[Pair, dict[str, Run]] = {}

    def run_all(pairs: Iterable[Pair]) -> None:
        asked, answered = tee(pairs)
        groups = ([pair.request(policy, objective.cutoff, "test") for policy in policies] for pair in asked)
        for runs, pair in zip(runner.stream(groups, late), answered, strict=False):
            results[pair] = {run.policy: run for run in runs}

    run_all(islice(repetitions(instances, "test", label), len(instances)))
    # An instance that no policy solved stays in the figures as a tie, but gets no more time.
    solvable = [pair.instance for pair in solved_pairs(results)]
    later = (pair for pair in repetitions(solvable, "test", label) if pair.repetition)
    run_all(takewhile(lambda pair: pair.repetition < rounds, later))
    return results


def solved_pairs(results: Results) -> list[Pair]:
    """Those that some policy solved."""
    return [pair for pair, runs in results.items() if any(run.solved for run in runs.values())]


def speedup_over(results: Results, reference: str, policy: str, objective: Objective) -> Evidence:
    matches = [
        Match(runs[reference], runs[policy], pair.repetition, pair.instance.unit)
        for pair, runs in results.items()
    ]
    return estimate_speedup(matches, objective)
