"""Rebuilds the selector that ships in the package. A second call resumes, and fits again from the same runs.

It learns from the development designs of the circuits, and from two thirds of each small family. The rest is
kept out, for `selector_quality`.
"""

import argparse
import math
import shutil
from collections.abc import Sequence
from dataclasses import replace

from studies.support.circuits import Circuit, find_circuits
from studies.support.common import SHARED, output_folder, shared_index
from studies.support.tick_runs import TickRuns
from tuner.cli.output import showing_progress
from tuner.families.generated import GENERATED
from tuner.families.instance import Instance
from tuner.families.loading import Family, load_family
from tuner.families.split import split_family
from tuner.report.training import write_training_page
from tuner.runs.options import WorkerOptions
from tuner.selector.api import SHIPPED
from tuner.selector.training.earlier import EarlierStudy
from tuner.selector.training.job import Trained, train
from tuner.selector.training.setup import TRUSTED, TrainingSetup, name_families
from tuner.selector.training.target import Experimenter
from tuner.support.clock import Clock

SECONDS, CUTOFF, SEED, JOBS = 2400.0, 12.0, 7, 2
MAX_BYTES = 1_000_000
# Each tuned policy must be run on every family. So only these get a study: there, tuning has beaten the presets.
TUNED = ("velev-pipe", "velev-pipe-bug", "uf250", "uuf200")
Sides = tuple[list[Instance], list[Instance]]  # to train on, and held out


def add_training_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", help="of groups of circuits, at one depth or more")
    parser.add_argument("--training-time", type=float, default=SECONDS)


def train_shipped(folders: Sequence[str], seconds: float) -> tuple[Trained, dict[str, list[Instance]]]:
    """The training, and by family the formulas that it never saw."""
    sides, target = _small_families() | _circuit_families(folders), Experimenter()
    untuned = EarlierStudy(winner=target.policy(TRUSTED), tuned_on=(), runs=(), pools=())
    setup = TrainingSetup(
        families={
            name: Family(name, tuple(seen), (), ()) for name, (seen, _) in sorted(sides.items()) if seen
        },
        studies={name: [untuned] for name in sides if name not in TUNED},
        out=output_folder(__file__) / "selector.json",
        time=seconds,
        cutoff=CUTOFF,
        seed=SEED,
        workers=WorkerOptions(JOBS),
        target=target,
        subproblems="off",  # they are cut after preprocessing, and too short to show what sweeping gains
    )
    with showing_progress(quiet=False) as progress:
        return train(setup, Clock(), progress), {name: unseen for name, (_, unseen) in sides.items()}


def _small_families() -> dict[str, Sides]:
    sources = [name for name in GENERATED if not name.endswith("-large")]
    sources += [str(SHARED / name) for name in shared_index()["family"].unique()]
    families = name_families([load_family(source) for source in sources])
    splits = {name: split_family(family, None, SEED) for name, family in families.items()}
    return {name: (list(split.train), list(split.test)) for name, split in splits.items()}


def _circuit_families(folders: Sequence[str]) -> dict[str, Sides]:
    """Of each design, the smallest formula that is not too easy for `default`."""
    runs, sides = TickRuns(CUTOFF, SEED, JOBS, math.inf), dict[str, Sides]()

    def smallest(depths: list[Circuit]) -> Circuit | None:
        return next((each for each in depths if not runs.is_too_easy(each)), None)

    for side, development in enumerate((True, False)):
        for circuit in filter(None, runs.ledger.complete(smallest, _by_design(folders, development), JOBS)):
            instance = replace(load_family(circuit.path).instances[0], group=circuit.design)
            known = sides.setdefault(circuit.group, ([], []))
            if all(instance.digest != other.digest for other in (*known[0], *known[1])):
                known[side].append(instance)
    return sides


def _by_design(folders: Sequence[str], development: bool) -> list[list[Circuit]]:
    """Each design's formulas, the smallest first."""
    designs: dict[str, list[Circuit]] = {}
    for circuit in find_circuits(folders, 1000, development=development):
        designs.setdefault(circuit.design, []).append(circuit)
    return [sorted(each, key=lambda circuit: circuit.path.stat().st_size) for each in designs.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_training_options(parser)
    options = parser.parse_args()
    trained, _ = train_shipped(options.folders, options.training_time)
    if (size := trained.setup.out.stat().st_size) > MAX_BYTES:
        raise SystemExit(f"error: {trained.setup.out} has {size:,} bytes, which is too large to ship.")
    shutil.copyfile(trained.setup.out, SHIPPED)
    print(f"Wrote {SHIPPED} ({size:,} bytes) and {write_training_page(trained)}.")


if __name__ == "__main__":
    main()
