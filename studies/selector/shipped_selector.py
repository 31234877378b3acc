"""Rebuilds the selector that ships in the package, from the corpus. A second call fits again from the same runs.

It never sees the families that are set aside, nor the held-out third of the others.
"""

import argparse
import shutil

from studies.corpus.sides import DEVELOPMENT, sides_of
from studies.selector.candidates import candidates
from studies.support.common import output_folder
from tuner.cli.output import showing_progress
from tuner.families.loading import Family
from tuner.report.training import write_training_page
from tuner.runs.options import WorkerOptions
from tuner.selector.api import SHIPPED
from tuner.selector.training.earlier import EarlierStudy
from tuner.selector.training.job import Trained, train
from tuner.selector.training.setup import TrainingSetup
from tuner.selector.training.target import Experimenter
from tuner.support.clock import Clock

SECONDS, CUTOFF, SEED, JOBS = 36_000.0, 10.0, 7, 2  # it ends when all runs are made
MAX_BYTES = 1_000_000


def train_shipped() -> Trained:
    """The families are too small for a study each, so none is tuned."""
    target = Experimenter()
    untuned = EarlierStudy(winner=target.policy("default"), tuned_on=(), runs=(), pools=())
    setup = TrainingSetup(
        families={name: Family(name, tuple(sides_of(name).train), (), ()) for name in DEVELOPMENT},
        studies={name: [untuned] for name in DEVELOPMENT},
        candidates=candidates(),
        out=output_folder(__file__) / "selector.json",
        time=SECONDS,
        cutoff=CUTOFF,
        repetitions=1,
        seed=SEED,
        workers=WorkerOptions(JOBS),
        target=target,
        subproblems="off",
    )
    with showing_progress(quiet=False) as progress:
        return train(setup, Clock(), progress)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    trained = train_shipped()
    if (size := trained.setup.out.stat().st_size) > MAX_BYTES:
        raise SystemExit(f"error: {trained.setup.out} has {size:,} bytes, which is too large to ship.")
    shutil.copyfile(trained.setup.out, SHIPPED)
    print(f"Wrote {SHIPPED} ({size:,} bytes) and {write_training_page(trained)}.")


if __name__ == "__main__":
    main()
