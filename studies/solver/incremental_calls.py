"""The cost of many easy calls of `Solver`, beside PySAT's solvers: CPU time of the same Python program, in one run.

One program retires a selector after each call. The others enumerate models, with `enum_models` or a loop of their own.
"""

import argparse
import random
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd
from pysat import solvers as pysat
from pysat.card import CardEnc

from solver import Solver
from studies.support.common import output_folder, publish

Clauses = list[list[int]]
SELECTORS, BLOCK = 30_000, 3000
PEERS = ("minisat22", "glucose4", "cadical195")


def random_clauses(variables: int, count: int, seed: int = 0) -> Clauses:
    pick = random.Random(seed)
    return [
        [pick.choice((-1, 1)) * each for each in pick.sample(range(1, variables + 1), 3)]
        for _ in range(count)
    ]


def queens(size: int) -> Clauses:
    cells = {(row, column): row * size + column + 1 for row in range(size) for column in range(size)}
    rows = [[cells[row, column] for column in range(size)] for row in range(size)]
    return rows + [
        [-first, -second]
        for (a, b), first in cells.items()
        for (c, d), second in cells.items()
        if first < second and (a == c or b == d or abs(a - c) == abs(b - d))
    ]


def retiring(solver: Any, length: int) -> tuple[float, float]:
    """Microseconds for a call, with the clause before it and the unit after it: in the first and the last block."""
    solver.append_formula(random_clauses(100, 300))
    clauses, blocks = random_clauses(100, SELECTORS, seed=1), []
    for start in range(0, SELECTORS, BLOCK):
        started = time.process_time()
        for selector, clause in enumerate(clauses[start : start + BLOCK], start=101 + start):
            solver.add_clause([-selector, *clause[:length]])
            solver.solve(assumptions=[selector])
            solver.add_clause([-selector])
        blocks.append((time.process_time() - started) / BLOCK * 1e6)
    return blocks[0], blocks[-1]


def enumerating(solver: Any, clauses: Clauses, most: int, own_loop: bool) -> tuple[float, int]:
    """Microseconds for a model, and the number of models."""
    solver.append_formula(clauses)
    started, found = time.process_time(), 0
    if own_loop:
        while found < most and solver.solve():
            solver.add_clause([-literal for literal in solver.get_model()])
            found += 1
    else:
        found = sum(1 for _ in islice(solver.enum_models(), most))
    return (time.process_time() - started) / found * 1e6, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policy", default="default")
    parser.add_argument("--repeats", type=int, default=3, help="each figure is the least of so many")
    options, folder = parser.parse_args(), output_folder(__file__)
    makers: dict[str, Callable[[], Any]] = {"ours": partial(Solver, policy=options.policy)}
    makers |= {name: partial(pysat.Solver, name) for name in PEERS}

    def least(program: Callable[[Any], tuple[float, float]]) -> pd.DataFrame:
        runs = [(name, *program(make())) for _ in range(options.repeats) for name, make in makers.items()]
        return pd.DataFrame(runs).groupby(0, sort=False).min()

    rows = []
    for length in (1, 3):
        for name, first, last in least(partial(retiring, length=length)).itertuples():
            rows.append(
                {"literals": length, "solver": name, "first": first, "last": last, "growth": last / first}
            )
    publish(
        pd.DataFrame(rows), folder / "retiring.csv", f"Microseconds a call, as {SELECTORS:,} selectors retire"
    )

    formulas = {
        "one clause, 12 variables": ([list(range(1, 13))], 20_000),
        "random, 20 variables": (random_clauses(20, 40), 20_000),
        "random, 60 variables": (random_clauses(60, 150), 20_000),
        "random, 300 variables": (random_clauses(300, 900), 5000),
        "10 queens": (queens(10), 20_000),
        "4 of 20": (CardEnc.equals(list(range(1, 21)), 4).clauses, 5000),
    }
    rows = []
    for title, (clauses, most) in formulas.items():
        for own_loop in (False, True):
            table = least(partial(enumerating, clauses=clauses, most=most, own_loop=own_loop))
            assert table[2].nunique() == 1, f"the solvers count different models of {title}: {table}"
            times = table[1].to_dict()
            ratio = times["ours"] / min(times[name] for name in PEERS)
            rows.append(
                {"formula": title, "own loop": own_loop, "models": table[2].iloc[0], **times, "ratio": ratio}
            )
    publish(
        pd.DataFrame(rows), folder / "enumerating.csv", "Microseconds a model, and ours over the fastest peer"
    )


if __name__ == "__main__":
    main()
