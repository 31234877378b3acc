"""Rebuilds the selector that ships in the package. A second call resumes, and fits again from the same runs.

It learns from the development designs of the circuits, and from two thirds of each other family. The rest is kept
out, for `selector_quality`. Its processors are not those of the built-in families, which so stay new to it.
"""

import argparse
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from studies.support.circuits import find_circuits
from studies.support.common import output_folder
from tuner.cli.output import showing_progress
from tuner.families import velev
from tuner.families.generated import GENERATED, Generated
from tuner.families.instance import Instance
from tuner.families.loading import Family, load_family
from tuner.families.split import split_family
from tuner.families.synthetic import FAMILIES
from tuner.report.training import write_training_page
from tuner.runs.options import WorkerOptions
from tuner.selector.api import SHIPPED
from tuner.selector.training.earlier import EarlierStudy
from tuner.selector.training.job import Trained, train
from tuner.selector.training.setup import TrainingSetup
from tuner.selector.training.target import Experimenter
from tuner.support.clock import Clock
from tuner.support.progress import Progress

SECONDS, STUDY_SECONDS, CUTOFF, SEED, JOBS = 1200.0, 45.0, 3.0, 7, 2
MAX_BYTES = 1_000_000
# Each tuned policy must be run on every family. So only these get a study: there, tuning has beaten the presets.
TUNED = ("velev-pipe", "uuf200")
Sides = tuple[list[Instance], list[Instance]]  # to train on, and held out


def add_training_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--circuits", nargs="+", required=True, help="folders of groups of circuits")
    parser.add_argument(
        "--families", nargs="+", type=Path, required=True, help="a folder for each other family"
    )
    parser.add_argument("--training-time", type=float, default=SECONDS)


def train_shipped(options: argparse.Namespace) -> tuple[Trained, dict[str, list[Instance]]]:
    """The training, and by family the formulas that it never saw."""
    sides = _processors() | _split_families(options.families) | _circuit_families(options.circuits)
    target = Experimenter()
    untuned = EarlierStudy(winner=target.policy("default"), tuned_on=(), runs=(), pools=())
    # The quick families come first, so that the time which they leave goes to the slow ones.
    order = sorted(
        (name for name in sides if sides[name][0]),
        key=lambda name: max(each.literals for each in sides[name][0]),
    )
    setup = TrainingSetup(
        families={name: Family(name, tuple(sides[name][0]), (), ()) for name in order},
        studies={name: [untuned] for name in sides if name not in TUNED},
        out=output_folder(__file__) / "selector.json",
        time=options.training_time,
        tuning_share=STUDY_SECONDS * len(order) / options.training_time,
        cutoff=CUTOFF,
        seed=SEED,
        workers=WorkerOptions(JOBS),
        target=target,
        subproblems="off",  # they are cut after preprocessing, and too short to show what sweeping gains
    )
    with showing_progress(quiet=False) as progress:
        return train(setup, Clock(), progress), {name: unseen for name, (_, unseen) in sides.items()}


def _processors() -> dict[str, Sides]:
    """The built-in designs are held out. Those to train on differ from them in how they predict branches."""
    sides = {}
    for name in ("velev-pipe", "velev-pipe-bug"):
        own = [design.name for design in GENERATED[name].designs]
        others = sorted({each.replace("-pd-", "-pn-").replace("-pt-", "-pd-") for each in own} - set(own))
        designs = []
        for each in others:
            with suppress(ValueError):  # its fault needs the predictor that it had
                designs.append(velev.Design.from_name(each))
        folder = Generated(f"other-{name}", "", velev.REVISION, designs.copy).files(Progress())[0].parent
        sides[name] = list(load_family(folder).instances), list(load_family(name).instances)
    return sides


def _split_families(folders: Sequence[Path]) -> dict[str, Sides]:
    sources: dict[str, list[str | Path]] = {each.name: [each.name] for each in FAMILIES}
    for folder in folders:
        sources.setdefault(folder.name, []).append(folder)
    sides = {}
    for name, parts in sources.items():
        instances = tuple(each for part in parts for each in load_family(part).instances)
        split = split_family(Family(name, instances, (), ()), None, SEED)
        sides[name] = list(split.train), list(split.test)
    return sides


def _circuit_families(folders: Sequence[str]) -> dict[str, Sides]:
    sides = dict[str, Sides]()
    for side, development in enumerate((True, False)):
        for circuit in find_circuits(folders, 1000, development=development):
            instance = replace(load_family(circuit.path).instances[0], group=circuit.design)
            known = sides.setdefault(circuit.group, ([], []))
            if all(instance.digest != other.digest for other in (*known[0], *known[1])):
                known[side].append(instance)
    return sides


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_training_options(parser)
    trained, _ = train_shipped(parser.parse_args())
    if (size := trained.setup.out.stat().st_size) > MAX_BYTES:
        raise SystemExit(f"error: {trained.setup.out} has {size:,} bytes, which is too large to ship.")
    shutil.copyfile(trained.setup.out, SHIPPED)
    print(f"Wrote {SHIPPED} ({size:,} bytes) and {write_training_page(trained)}.")


if __name__ == "__main__":
    main()
