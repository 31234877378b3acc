"""Policies side by side, on the same instances and seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import repetitions
from tuner.evaluation.speedup import Match, estimate_speedup
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.runs.options import WorkerOptions
from tuner.runs.run import Run, failures, unsound_notes
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.support.progress import Progress
from tuner.targets.target import ANSWERS, Target


@dataclass(frozen=True)
class Comparison:
    """For each policy as the user named it, its runs; all in the same order of repetitions and instances."""

    target: Target
    cutoff: float  # in seconds
    runs: dict[str, list[Run]]
    repetitions: list[int]

    def table(self, objective: str = "geomean") -> pd.DataFrame:
        """A row for each policy on all instances, then on the SAT and the UNSAT ones. Speed-ups are over the first."""
        answers = {
            run.digest: run.status for runs in self.runs.values() for run in runs if run.status in ANSWERS
        }
        baseline = next(iter(self.runs.values()))
        rows = []
        for group in ("all", *ANSWERS):
            places = [
                place for place, run in enumerate(baseline) if group in ("all", answers.get(run.digest))
            ]
            for name, runs in self.runs.items() if places else ():
                matches = [Match(baseline[place], runs[place], self.repetitions[place]) for place in places]
                rows.append({"name": name, "group": group, **self._row(matches, objective)})
        return pd.DataFrame(rows)

    def _row(self, matches: Sequence[Match], objective: str) -> dict[str, Any]:
        per_second, runs = self.target.per_second, [match.policy for match in matches]
        instances = len({run.digest for run in runs})
        evidence = estimate_speedup(
            matches, Objective(objective, self.cutoff * per_second, self.target.floor)
        )
        conflicts = [run.conflicts for run in runs if run.conflicts is not None]
        return {
            "policy": evidence.policy,
            "instances": instances,
            "runs": len(runs),
            "solved": evidence.solved,
            "par2": float(
                np.mean([run.cost / per_second if run.solved else 2 * self.cutoff for run in runs])
            ),
            "seconds": evidence.mean_seconds,
            "conflicts": float(np.mean(conflicts)) if conflicts else None,
            "speedup": evidence.speedup,
            "speedup_low": evidence.speedup_low,
            "speedup_high": evidence.speedup_high,
            "basis": evidence.basis,
        }


def compare(
    target: Target,
    instances: Sequence[Instance],
    names: Sequence[str],
    *,
    seeds: int,
    cutoff: float,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    progress = progress or Progress()
    policies = {name: target.policy(name) for name in names}
    pairs = list(islice(repetitions(instances, "compare", seed), seeds * len(instances)))
    groups = (
        [pair.request(policy, cutoff * target.per_second, "compare") for policy in policies.values()]
        for pair in pairs
    )
    runs: dict[str, list[Run]] = {name: [] for name in policies}
    target.start()
    table = RunTable(target)
    with open_runner(target, table, instances, WorkerOptions(jobs, scheduler), progress) as runner:
        runner.on_wait = lambda: progress.update("Comparing", len(table.runs), len(pairs) * len(policies))
        for group in runner.stream(groups):
            for name, run in zip(policies, group, strict=True):
                runs[name].append(run)
    for note in unsound_notes(table.unsound):
        progress.note(note)
    return Comparison(target, cutoff, runs, [pair.repetition for pair in pairs])


def compare_on(
    family: str, target: Target, names: Sequence[str], progress: Progress, **options: Any
) -> Comparison:
    """`compare`, on a family that is still to be read."""
    for name in names:
        target.policy(name)  # a mistake here should not wait for the reading
    loaded = load_family(family, progress)
    for note in loaded.notes:
        progress.note(note)
    comparison = compare(target, loaded.instances, names, progress=progress, **options)
    for note in failures([run for runs in comparison.runs.values() for run in runs]):
        progress.note(note)
    return comparison
