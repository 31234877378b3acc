"""A script that gives pickled queries to PySAT's CaDiCaL, and prints the last answer and the CPU time."""

import pickle
import sys
import time
from itertools import pairwise
from pathlib import Path


def main() -> None:
    from pysat.solvers import Cadical195

    queries = []
    for literals, assumptions in pickle.loads(Path(sys.argv[1]).read_bytes()):
        ends = [-1, *(place for place, literal in enumerate(literals) if not literal)]
        queries.append(([literals[start + 1 : end] for start, end in pairwise(ends)], assumptions))
    started, solver, answer = time.process_time(), Cadical195(), True
    for clauses, assumptions in queries:
        solver.append_formula(clauses)
        answer = solver.solve(assumptions)
    print("SAT" if answer else "UNSAT", time.process_time() - started)


if __name__ == "__main__":
    main()
