"""What a training takes over from a study: its winner, its runs and its sub-problems."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.runs.workers import processor_name
from tuner.store.journal import JOURNAL, read_records
from tuner.store.study import runs_of
from tuner.study.starts import tuned_on
from tuner.study.subproblems import Pool
from tuner.targets import cutting
from tuner.targets.target import FAILED, Target


@dataclass(frozen=True, kw_only=True)
class EarlierStudy:
    winner: str  # of its search, whatever the verdict
    tuned_on: Collection[str]  # the digests of the formulas that helped to choose it
    runs: Sequence[Run]  # those that still hold for the training's solver
    pools: Sequence[Pool]  # of sub-problems


def read_work(folder: Path, winner: str, train: Iterable[Instance], target: Target) -> EarlierStudy:
    """From the study's journal. `train` is its training side."""
    records = read_records(folder / JOURNAL)
    runs, processor = runs_of(records, folder), processor_name()
    valid = [
        run
        for run in runs
        if run.revision == target.revision
        and run.status != FAILED
        and run.phase != cutting.PHASE
        and (target.is_builtin or (run.processor, run.speed) == (processor, 1))  # ticks hold on any machine
    ]
    # Another revision of the solver may have preprocessed the formulas otherwise, and so needs other cubes.
    editions = {
        record.get("edition")
        for record in records
        if record["type"] == "run" and record["data"]["revision"] == target.revision
    }
    pools = [
        Pool(record["data"]["seconds"], record["data"]["members"])
        for record in records
        if record["type"] in ("pool", "held-out pool") and record.get("edition") in editions
    ]
    touched = tuned_on(runs) | {each.digest for each in train}
    return EarlierStudy(winner=winner, tuned_on=touched, runs=valid, pools=pools)


def known_seeds(runs: Iterable[Run]) -> dict[str, list[int]]:
    """By instance, the seeds on which policies have run; first those on which most have."""
    met: defaultdict[str, defaultdict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    for run in runs:
        met[run.digest][run.seed].add(run.policy)
    return {
        digest: [seed for seed, _ in sorted(seeds.items(), key=lambda item: (-len(item[1]), item[0]))]
        for digest, seeds in met.items()
    }
