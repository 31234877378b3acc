"""What the four papers' studies share: their options, their instances, and a comparison's table."""

import argparse
import hashlib
import math
import pickle
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from solver.compiling.revision import revision
from studies.support.circuits import Circuit, find_circuits
from studies.support.common import output_folder, publish
from studies.support.tick_runs import TickRuns
from tuner.evaluation.comparison import Comparison, compare
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.families.split import split_family
from tuner.support.files import replacing
from tuner.support.sequences import interleave
from tuner.targets.builtin import BuiltIn

COLUMNS = ["name", "group", "runs", "solved", "par2", "conflicts", "speedup", "speedup_low", "speedup_high"]


@dataclass
class Experiment:
    instances: list[Instance]
    seeds: int
    cutoff: float
    folder: Path
    jobs: int | None
    minutes: float  # for the first comparison, which settles the instances of all that follow
    _settled: bool = False

    def run(self, policies: Sequence[str], *, preprocess: bool = True, seed: int = 0) -> Comparison:
        """Compare the policies. Each instance's runs are kept in a file, and are not made again."""
        deadline, self.minutes = time.monotonic() + 60 * self.minutes, math.inf
        parts: dict[Instance, Comparison] = {}
        with suppress(KeyboardInterrupt):
            for instance in self.instances:
                key = (revision(), instance.digest, list(policies), preprocess, seed, self.seeds, self.cutoff)
                path = self.folder / f"runs-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.pickle"
                if not path.exists() and time.monotonic() < deadline:
                    self._make(path, instance, policies, preprocess, seed)
                if path.exists():
                    parts[instance] = Comparison(
                        BuiltIn(preprocess), self.cutoff, *pickle.loads(path.read_bytes())
                    )
        if not parts or (len(parts) < len(self.instances) and self._settled):
            sys.exit("Stopped before this table was complete. The same command goes on from here.")
        self.instances, self._settled = list(parts), True
        runs = {name: [run for part in parts.values() for run in part.runs[name]] for name in policies}
        repetitions = [each for part in parts.values() for each in part.repetitions]
        return Comparison(BuiltIn(preprocess), self.cutoff, runs, repetitions)

    def _make(
        self, path: Path, instance: Instance, policies: Sequence[str], preprocess: bool, seed: int
    ) -> None:
        part = compare(
            BuiltIn(preprocess),
            [instance],
            policies,
            seeds=self.seeds,
            cutoff=self.cutoff,
            seed=seed,
            jobs=self.jobs,
        )
        with replacing(path) as file:
            pickle.dump((part.runs, part.repetitions), file)

    def show(self, comparison: Comparison, name: str, title: str) -> pd.DataFrame:
        table = comparison.table()[COLUMNS]
        publish(table, self.folder / f"{name}.csv", title)
        return table


def _solved_within(circuits: Sequence[Circuit], seconds: float, jobs: int) -> list[Circuit]:
    """Judged on a seed that no comparison uses. Trivial formulas are left out too."""
    costs = TickRuns(seconds, -2, jobs, math.inf).costs(circuits, lambda _: {"minisat-2.2": "minisat-2.2"})[
        "minisat-2.2"
    ]
    return [each for each in circuits if costs.get((each.group, each.name), math.inf) <= seconds]


def experiment(script: str, description: str | None, instances: int, first_share: float = 1) -> Experiment:
    """`first_share` is the share of the script's time that its first comparison takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--family", action="append", help="a name, folder or list; by default the two generated families"
    )
    parser.add_argument(
        "--circuits", action="append", help="a folder whose subfolders each count as a family"
    )
    parser.add_argument("--instances", type=int, default=instances, help="drawn at random from each family")
    parser.add_argument(
        "--within", type=float, help="only circuits that `minisat-2.2` solves in so many seconds"
    )
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--cutoff", type=float, default=5, help="seconds for one run")
    parser.add_argument("--jobs", type=int, help="runs at once")
    parser.add_argument(
        "--minutes", type=float, default=math.inf, help="use the instances that fit in about this long"
    )
    options = parser.parse_args()
    families = []
    for family in options.family or (() if options.circuits else ("velev-pipe", "velev-pipe-bug")):
        split = split_family(load_family(family), None, seed=0)
        families.append(list(dict.fromkeys(split.test + split.train))[: options.instances])
    chosen = interleave(families)
    circuits = find_circuits(options.circuits or (), options.instances, development=None)
    if circuits and options.within:
        circuits = _solved_within(circuits, options.within, options.jobs or 1)
    for circuit in circuits:
        chosen += load_family(str(circuit.path)).instances
    folder, minutes = output_folder(script), first_share * options.minutes
    return Experiment(chosen, options.seeds, options.cutoff, folder, options.jobs, minutes)
