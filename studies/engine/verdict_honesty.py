"""How often a study claims a gain that is not there, and how often its interval holds the true one.

Every study gets a family of its own, drawn from one population of random 3-SAT formulas near the threshold.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from solver import solve
from studies.support.common import output_folder, publish
from studies.support.random_sat import random_formula, write_family
from tuner import Outcome, tune
from tuner.targets.builtin import BuiltIn

VARIABLES, FILES, POPULATION = 110, 30, 10_000
# These send the search down other paths, as another seed would, but none is any better than `minisat-2.2`.
IDLE_SPACE = "version = 1\n[parameters]\ndecay = { low = 0.9499, high = 0.9501 }\n"
BASELINE, BETTER = "luby:unit=100,decay=0.7", "luby:unit=100,decay=0.95"
KNOWN_SPACE = "version = 1\n[parameters]\ndecay = { value = 0.95 }\n"


def small_study(space: str, baseline: str, trials: int, number: int) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        family = write_family(Path(scratch, "family"), VARIABLES, range(number * FILES, (number + 1) * FILES))
        Path(scratch, "space.toml").write_text(space)
        return tune(
            family,
            space=Path(scratch, "space.toml"),
            baseline=baseline,
            trials=trials,
            jobs=1,
            seed=number,
            out=Path(scratch, "out"),
        )


def log_gain(number: int) -> float:
    formula = random_formula(VARIABLES, 10**6 + number)
    slow, fast = (
        solve(formula, policy, seed=number).ticks + BuiltIn().floor for policy in (BASELINE, BETTER)
    )
    return float(np.log(slow / fast))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100)
    numbers = range(parser.parse_args().studies)
    with ProcessPoolExecutor() as pool:
        idle = list(pool.map(partial(small_study, IDLE_SPACE, "minisat-2.2", 4), numbers))
        known = list(pool.map(partial(small_study, KNOWN_SPACE, BASELINE, 1), numbers))
        truth = float(np.exp(np.mean(list(pool.map(log_gain, range(POPULATION), chunksize=100)))))
    tested = [outcome.candidate for outcome in known if outcome.candidate]
    row = {
        "studies": len(numbers),
        "tested with no gain": sum(outcome.candidate is not None for outcome in idle),
        "falsely improved": sum(outcome.verdict == "improved" for outcome in idle),
        "true gain": truth,
        "interval covers it": sum(
            (each.speedup_low or 0) <= truth <= (each.speedup_high or 0) for each in tested
        ),
    }
    publish(pd.DataFrame([row]), output_folder(__file__) / "summary.csv", "Verdicts and intervals")


if __name__ == "__main__":
    main()
