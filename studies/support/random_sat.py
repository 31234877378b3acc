"""Uniform random 3-SAT, for studies that need as many formulas as they like."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from solver import Formula
from solver.io.dimacs import write_dimacs
from tuner.support.files import replacing


def random_formula(variables: int, seed: int, ratio: float = 4.26) -> Formula:
    source, clauses = np.random.default_rng(seed), round(ratio * variables)
    chosen = np.argpartition(source.random((clauses, variables)), 3)[:, :3] + 1
    rows = np.pad(np.sort(chosen) * source.choice((-1, 1), chosen.shape), ((0, 0), (0, 1)))
    return Formula(variables, clauses, rows.astype(np.int32).ravel())


def write_family(folder: Path, variables: int, seeds: Iterable[int], ratio: float = 4.26) -> Path:
    for seed in seeds:
        with replacing(folder / f"random-{variables}-{seed}.cnf") as file:
            write_dimacs(random_formula(variables, seed, ratio), file)
    return folder
