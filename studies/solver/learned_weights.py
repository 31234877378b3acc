"""What weights on variables gain over a preset, in ticks, and which features pay.

A family's short formulas are sorted by name. The first half chooses the weights: pairs of runs with opposite random
weights give each key's slope, and a few steps along the clear slopes are tried. The second half scores the choice, on
new seeds. Costs include reading, preprocessing and measuring the features.
"""

import argparse
import math
import random
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.policies.parameters import PHASE_KEYS, PRIORITY_KEYS
from solver.policies.policy import changed
from solver.problem import Problem, prepare
from solver.search import TICKS_PER_SECOND, Search
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import Ledger, Record

KEYS = PRIORITY_KEYS + PHASE_KEYS
SHORTEST, LONGEST = 0.04, 0.35  # seconds of search under the preset, on a seed that is used for nothing else
CHOOSING_CUTOFF, SCORING_CUTOFF = 0.5, 2.0
PROBE, STEPS = 0.15, (0.15, 0.4)  # the size of a random priority weight, and the lengths of the steps
CLEAR = 1.7  # standard errors
Weights = Mapping[str, float]


class Runs:
    def __init__(self, preset: str) -> None:
        self._preset, self._ledger = Policy.parse(preset), Ledger(output_folder(__file__) / "runs.jsonl")
        self._problem = cache(self._prepare)

    def _prepare(self, path: Path) -> Problem:
        return prepare(read_dimacs(path), self._preset.preprocessing)

    def run(self, path: Path, weights: Weights, seed: int, cutoff: float) -> Record:
        policy = changed(self._preset, weights)

        def make() -> Record:
            search = Search(problem := self._problem(path), policy, seed)
            if search.advance(ticks=int(cutoff * TICKS_PER_SECOND)) == "SAT":
                search.model()  # which checks it
            seconds, before = search.ticks / TICKS_PER_SECOND, problem.ticks / TICKS_PER_SECOND
            return {"status": str(search.status), "search": seconds, "all": before + seconds}

        return self._ledger.run((revision(), path, policy, seed, cutoff), make)

    def cost(
        self, paths: Sequence[Path], weights: Weights, seeds: Sequence[int], cutoff: float, part: str
    ) -> float:
        """The geometric mean. An unsolved run counts twice."""
        runs = [self.run(path, weights, seed, cutoff) for path in paths for seed in seeds]
        return geomean(each[part] * (2 if each["status"] == "UNKNOWN" else 1) for each in runs)


def slopes(runs: Runs, paths: Sequence[Path], pairs: int) -> dict[str, float]:
    """The gain in log cost for a probe's worth of each weight, where that is clear of the noise."""
    source, signs, gains = random.Random(0), [], []
    for pair in range(pairs):
        drawn = {key: source.choice((-1, 1)) for key in KEYS}
        sizes = {key: sign * (PROBE if key in PRIORITY_KEYS else 1) for key, sign in drawn.items()}
        one, opposite = (
            runs.cost([paths[pair % len(paths)]], weights, [100 + pair], CHOOSING_CUTOFF, "search")
            for weights in (sizes, {key: -size for key, size in sizes.items()})
        )
        signs.append(list(drawn.values()))
        gains.append(math.log(opposite / one) / 2)
    design = np.array(signs, float)
    fitted, squares, *_ = np.linalg.lstsq(design, np.array(gains), rcond=None)
    errors = np.sqrt(squares[0] / (pairs - len(KEYS)) * np.diag(np.linalg.inv(design.T @ design)))
    found = zip(KEYS, fitted.tolist(), errors.tolist(), strict=True)
    return {key: slope for key, slope, error in found if abs(slope) > CLEAR * error}


def choose(runs: Runs, paths: Sequence[Path], clear: Weights) -> Weights:
    priorities = {key: slope for key, slope in clear.items() if key in PRIORITY_KEYS}
    phases = {key: math.copysign(1, slope) for key, slope in clear.items() if key in PHASE_KEYS}
    length = math.hypot(*priorities.values())
    steps = [
        {key: round(step * each / length, 2) for key, each in priorities.items()} for step in (0, *STEPS)
    ]

    def cost(weights: Weights) -> float:
        return runs.cost(paths, weights, [1], CHOOSING_CUTOFF, "all")

    best = min(steps, key=cost)
    return {key: weight for key, weight in min(best, best | phases, key=cost).items() if weight}


def study(folder: Path, options: argparse.Namespace) -> Record:
    runs, smallest = (
        Runs(options.preset),
        sorted(folder.iterdir(), key=lambda path: (path.stat().st_size, path)),
    )
    paths = sorted(
        each
        for each in smallest[: options.files]
        if SHORTEST <= runs.run(each, {}, 0, LONGEST)["search"] < LONGEST
    )
    training, held_out = paths[: len(paths) // 2], paths[len(paths) // 2 :]
    if not training:
        raise SystemExit(f"{folder}: too few of its formulas take {SHORTEST} to {LONGEST} s.")
    clear = slopes(runs, training, options.pairs)
    chosen = choose(runs, training, clear)
    row: Record = {"family": folder.name, "held out": len(held_out)}
    for part in ("all", "search"):
        before, after = (runs.cost(held_out, each, [2, 3], SCORING_CUTOFF, part) for each in ({}, chosen))
        row[f"speed-up, {part}"] = before / after
    row["weights"] = ",".join(f"{key}={weight:g}" for key, weight in chosen.items())
    print(row, "slopes:", {key: round(slope, 2) for key, slope in clear.items()}, flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="a family in each")
    parser.add_argument("--preset", default="modern")
    parser.add_argument(
        "--files", type=int, default=30, help="of each family, the smallest that are looked at"
    )
    parser.add_argument("--pairs", type=int, default=40, help="of runs that measure the slopes")
    options = parser.parse_args()
    table = pd.DataFrame([study(folder, options) for folder in options.folders])
    publish(table, output_folder(__file__) / "speedups.csv", f"Speed-up over {options.preset}, held out")


if __name__ == "__main__":
    main()
