"""Policies side by side, on the same instances and seeds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from solver.errors import InputError
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import repetitions
from tuner.evaluation.speedup import Match, estimate_speedup
from tuner.evaluation.sweeps import Sweep
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.runs.options import WorkerOptions
from tuner.runs.run import Run, failures, unsound_notes
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.support.progress import Progress
from tuner.targets.target import ANSWERS, Target

MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Comparison:
    """For each policy as the user named it, its runs; all in the same order of repetitions and instances."""

    target: Target
    cutoff: float  # in seconds
    runs: dict[str, list[Run]]
    repetitions: list[int]
    sweeps: Sequence[Sweep] = ()  # that gave some of the names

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
        table = pd.DataFrame(rows)
        taken = set(table.columns)
        for sweep in self.sweeps:  # a column for each key that is swept
            for place, axis in enumerate(sweep.axes):
                values = {name: each[place] for name, each in sweep.points.items()}
                column = f"{axis.key}_value" if axis.key in taken else axis.key
                found = table["name"].map(values)
                found = pd.to_numeric(found) if axis.is_numeric else found
                table[column] = found.where(found.notna(), table[column]) if column in table else found
        return table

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
    names: Sequence[str] | Mapping[str, str],
    *,
    seeds: int,
    cutoff: float,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """`names` may come with their policies."""
    progress = progress or Progress()
    policies = names if isinstance(names, Mapping) else {name: target.policy(name) for name in names}
    total = len(policies) * len(instances) * seeds
    counts = f"{len(policies):,} policies × {len(instances):,} formulas × {seeds:,} seeds = {total:,} runs"
    if total > MAX_RUNS:
        raise InputError(f"{counts}, and the limit is {MAX_RUNS:,}. Take fewer values, formulas or --seeds.")
    progress.note(f"{counts}, of at most {cutoff:g} s each.")
    pairs = list(islice(repetitions(instances, "compare", seed), seeds * len(instances)))
    groups = (
        [pair.request(policy, cutoff * target.per_second, "compare") for policy in policies.values()]
        for pair in pairs
    )
    runs: dict[str, list[Run]] = {name: [] for name in policies}
    target.start()
    table = RunTable(target)
    with open_runner(target, table, instances, WorkerOptions(jobs, scheduler), progress) as runner:
        runner.on_wait = lambda: progress.update("Comparing", len(table.runs), total)
        for group in runner.stream(groups):
            for name, run in zip(policies, group, strict=True):
                runs[name].append(run)
    for note in unsound_notes(table.unsound):
        progress.note(note)
    return Comparison(target, cutoff, runs, [pair.repetition for pair in pairs])


def compare_on(
    family: str,
    target: Target,
    policies: Mapping[str, str],
    progress: Progress,
    sweeps: Sequence[Sweep] = (),
    **options: Any,
) -> Comparison:
    """`compare`, on a family that is still to be read."""
    loaded = load_family(family, progress)
    for note in loaded.notes:
        progress.note(note)
    comparison = compare(target, loaded.instances, policies, progress=progress, **options)
    for note in failures([run for runs in comparison.runs.values() for run in runs]):
        progress.note(note)
    return replace(comparison, sweeps=sweeps)
