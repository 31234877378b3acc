"""`Solver` beside PySAT's CaDiCaL on bounded model checking, depth after depth: CPU time of the same Python calls.

It also writes each design's trace as an iCNF file, so that a group's folder can be tuned as a family.
"""

import argparse
import csv
import time
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd
from pysat.solvers import Cadical195

from solver import Policy, Solver
from solver.compiling.revision import revision
from studies.support.circuits import is_development, lot
from studies.support.common import FLOOR, geomean, output_folder, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.unrolling import Design, Unrolling
from tuner.support.files import write_text
from tuner.support.sequences import interleave

Queries = list[tuple[list[list[int]], int]]
CALLS = 20_000
SLICE = 20_000  # conflicts, between looks at the clock


def check_model(solver: Any, queries: Queries, limit: float) -> Record:
    """Up to the first bad state. `depth` is None if the limit came first."""
    started, depth = time.thread_time(), 0
    with solver:
        for clauses, bad in queries:
            solver.append_formula(clauses)
            answer = None
            while answer is None and time.thread_time() - started < limit:
                solver.conf_budget(SLICE)
                answer = solver.solve_limited(assumptions=[bad])
            if answer is None:
                return {"depth": None, "seconds": limit}
            if answer:
                break
            depth += 1
    return {"depth": depth, "seconds": time.thread_time() - started}


def write_trace(path: Path, queries: Queries) -> None:
    lines = ["p inccnf"]
    for clauses, bad in queries:
        lines += [*(" ".join(map(str, [*clause, 0])) for clause in clauses), f"a {bad} 0"]
    write_text(path, "\n".join(lines) + "\n")


def call_microseconds(solver: Any) -> dict[str, float]:
    """Of calls that propagation alone answers."""
    found = {}
    with solver:
        solver.append_formula([[-n, n + 1] for n in range(1, 20)])
        for name, assumptions in (("satisfiable", [1]), ("unsatisfiable", [1, -20])):
            started = time.thread_time()
            for _ in range(CALLS):
                solver.solve(assumptions=assumptions)
            found[name] = (time.thread_time() - started) / CALLS * 1e6
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder",
        type=Path,
        help="of GROUP/DESIGN.aig, and an index.tsv with the columns group, design and TIER",
    )
    parser.add_argument("--tier", default="easy", help="the column of depths")
    parser.add_argument("--group", action="append", help="by default, all")
    parser.add_argument("--per-group", type=int, default=3)
    parser.add_argument("--policy", action="append", help="by default, default and modern")
    parser.add_argument("--limit", type=float, default=30, help="seconds for one design")
    parser.add_argument("--development", action="store_true", help="use the development designs")
    add_ledger_options(parser)
    options, folder = parser.parse_args(), output_folder(__file__)
    policies, ledger = options.policy or ["default", "modern"], Ledger(folder / "runs.jsonl", options.minutes)
    groups: dict[str, list[dict[str, str]]] = {}
    for row in csv.DictReader((options.folder / "index.tsv").read_text().splitlines(), delimiter="\t"):
        wanted = row["group"] in (options.group or [row["group"]])
        if wanted and row[options.tier] and is_development(row["design"]) == options.development:
            groups.setdefault(row["group"], []).append(row)
    calls = {"ours": call_microseconds(Solver()), "cadical": call_microseconds(Cadical195())}
    publish(
        pd.DataFrame(calls).reset_index(names="call"), folder / "calls.csv", "Microseconds for an easy call"
    )

    def measure(row: dict[str, str]) -> Record:
        design, depth, limit = (
            options.folder / row["group"] / f"{row['design']}.aig",
            int(row[options.tier]),
            options.limit,
        )
        queries = cache(lambda: list(Unrolling(Design.read(design)).queries(depth)))
        key = (row["design"], depth, limit)

        def check(spec: str | None) -> Record:
            return check_model(Cadical195() if spec is None else Solver(spec), queries(), limit)

        runs = {"cadical": ledger.run(key, partial(check, None))}
        runs |= {
            spec: ledger.run((*key, revision(), Policy.parse(spec)), partial(check, spec))
            for spec in policies
        }
        depths = {run["depth"] for run in runs.values()} - {None}
        assert len(depths) <= 1, f"the solvers disagree on {design}: {runs}"
        side = "development" if options.development else "held-out"
        if depths and not (trace := folder / side / row["group"] / f"{row['design']}.icnf").exists():
            write_trace(trace, queries()[: depths.pop() + 1])
        return {
            "group": row["group"],
            "design": row["design"],
            **{name: run["seconds"] for name, run in runs.items()},
        }

    chosen = interleave(
        sorted(rows, key=lambda row: lot(row["design"]))[: options.per_group] for rows in groups.values()
    )
    seconds = (
        pd.DataFrame(ledger.complete(measure, chosen, options.jobs))
        .set_index(["group", "design"])
        .sort_index()
    )
    publish(seconds.reset_index(), folder / "seconds.csv", "CPU seconds")
    ratios = seconds[policies].clip(lower=FLOOR).div(seconds["cadical"].clip(lower=FLOOR), axis=0)
    summary = ratios.groupby("group").agg(geomean)
    summary.loc["all but the best group"] = (
        ratios.drop(summary.iloc[:, 0].idxmin()).agg(geomean) if len(summary) > 1 else None
    )
    summary.loc["all"] = ratios.agg(geomean)
    publish(summary.reset_index(), folder / "summary.csv", "Our time over CaDiCaL's")


if __name__ == "__main__":
    main()
