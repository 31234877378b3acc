"""Runs of the built-in solver for the papers, with what each paper looks at. They share one ledger."""

import math
from collections.abc import Collection, Sequence
from functools import cache
from itertools import product

import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.policies.preprocessing import Preprocessing
from solver.problem import Problem, prepare
from solver.search import TICKS_PER_SECOND, Search
from studies.support.circuits import Circuit
from studies.support.common import output_folder
from studies.support.ledger import Ledger, Record


def make_runs(
    formulas: Sequence[Circuit],
    policies: Collection[str],
    seeds: int,
    cutoff: float,
    jobs: int = 1,
    minutes: float = math.inf,
) -> pd.DataFrame:
    """A row for each run, on the formulas whose runs are all there in the end. `cutoff` is in nominal seconds."""
    ledger, limit = Ledger(output_folder(__file__) / "runs.jsonl", minutes), int(cutoff * TICKS_PER_SECOND)

    def runs_on(formula: Circuit) -> list[Record]:
        @cache
        def problem(preprocessing: Preprocessing | None) -> Problem:
            return prepare(read_dimacs(formula.path), preprocessing)

        def run(policy: Policy, seed: int) -> Record:
            key = (revision(), formula.key, policy, seed, limit)
            names = {"family": formula.group, "formula": formula.name, "seed": seed, "policy": str(policy)}
            return names | ledger.run(key, lambda: _run(problem(policy.preprocessing), policy, seed, limit))

        runs = [run(policy, seed) for policy, seed in product(map(Policy.parse, policies), range(seeds))]
        if {"SAT", "UNSAT"} <= {each["status"] for each in runs}:
            raise RuntimeError(f"{formula.path}: the policies disagree on the answer.")
        return runs

    if not (complete := ledger.complete(runs_on, formulas, jobs)):
        raise SystemExit("No formula is complete yet. The same command goes on from here.")
    return pd.DataFrame(run for runs in complete for run in runs)


def _run(problem: Problem, policy: Policy, seed: int, limit: int) -> Record:
    search = Search(problem, policy, seed, trace=True)
    if search.advance(ticks=limit) == "SAT":
        search.model()  # which checks it
    state, restarts = search.state, search.trace()
    return {
        "limit": limit,
        "status": str(search.status) if search.ticks <= limit else "UNKNOWN",
        "ticks": search.ticks,
        "preparation": problem.ticks,  # of reading and preprocessing
        "conflicts": state.conflicts,
        "restarts": len(restarts),
        "levels": int(restarts["level"].sum()),  # after the backjump, summed over the restarts
        "kept": int(restarts["kept"].sum()),  # those of them that the restarts kept
        "literals": int(state.statistics.size.total),  # in all the learned clauses
    }


def par2(runs: pd.DataFrame) -> pd.Series:
    """The search's ticks, or twice the limit for a run that reached it."""
    return runs["ticks"].where(runs["status"] != "UNKNOWN", 2 * runs["limit"])
