"""Runs of the built-in solver on circuits, measured in ticks. All studies share one ledger of them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from solver.problem import Problem, prepare
from solver.search import TICKS_PER_SECOND, Search
from studies.support.circuits import Circuit
from studies.support.common import FLOOR, geomean, output_folder
from studies.support.ledger import Ledger, Record

TOO_EASY = 0.2  # seconds under `minisat-2.2`, on a seed that is used for nothing else


class TickRuns:
    def __init__(self, cutoff: float, seed: int, jobs: int, minutes: float) -> None:
        load_kernel()
        self.ledger = Ledger(output_folder(__file__) / "runs.jsonl", minutes)
        self._cutoff, self._seed, self._jobs = cutoff, seed, jobs

    def costs(
        self, circuits: Sequence[Circuit], policies_for: Callable[[Circuit], Mapping[str, str]]
    ) -> pd.DataFrame:
        """PAR2 seconds by group and formula, with a column for each name of a policy. Easy formulas are left out."""
        rows = self.ledger.complete(lambda each: self._row(each, policies_for(each)), circuits, self._jobs)
        if not (kept := [row for row in rows if row]):
            raise SystemExit("No formula is both complete and hard enough yet.")
        return pd.DataFrame(kept).set_index(["group", "formula"]).sort_index()

    def is_too_easy(self, circuit: Circuit, problem: Callable[[], Problem] | None = None) -> bool:
        run = self._run(circuit, problem or _prepared(circuit), "minisat-2.2", -1, TOO_EASY)
        return bool(run["status"] != "UNKNOWN")

    def _row(self, circuit: Circuit, policies: Mapping[str, str]) -> Record:
        if self.is_too_easy(circuit, problem := _prepared(circuit)):
            return {}
        runs = {
            name: self._run(circuit, problem, spec, self._seed, self._cutoff)
            for name, spec in policies.items()
        }
        answers = {each["status"] for each in runs.values()} - {"UNKNOWN"}
        assert len(answers) <= 1, f"the policies disagree on {circuit.path}"
        costs = {name: self._cost(each) for name, each in runs.items()}
        return {"group": circuit.group, "formula": circuit.name, **costs}

    def _run(
        self, circuit: Circuit, problem: Callable[[], Problem], spec: str, seed: int, cutoff: float
    ) -> Record:
        def make() -> Record:
            search = Search(problem(), Policy.parse(spec), seed)
            if search.advance(ticks=int(cutoff * TICKS_PER_SECOND)) == "SAT":
                search.model()  # which checks it
            return {"status": str(search.status), "seconds": search.ticks / TICKS_PER_SECOND}

        return self.ledger.run((revision(), circuit.key, Policy.parse(spec), seed, cutoff), make)

    def _cost(self, run: Record) -> float:
        solved = run["status"] != "UNKNOWN" and run["seconds"] <= self._cutoff
        return max(float(run["seconds"]), FLOOR) if solved else 2 * self._cutoff


def _prepared(circuit: Circuit) -> Callable[[], Problem]:
    """Read and preprocessed once, and only if some run is not in the ledger."""
    return cache(lambda: prepare(read_dimacs(circuit.path)))


def speedups(costs: pd.DataFrame, baseline: str = "minisat-2.2") -> pd.DataFrame:
    """Geometric means over the baseline: a row for each group, and a column for each policy."""
    return costs.rdiv(costs[baseline], axis=0).groupby("group").agg(geomean)
