"""What the tests share: formula generators, independent answers, and ways to watch a search."""

import csv
import itertools
import random
import sys
import tarfile
from importlib import import_module
from pathlib import Path

import pytest

from solver import Formula, Policy

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the formulas in ../shared")
zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")

Clauses = list[list[int]]


def shared_table(name: str) -> list[dict[str, str]]:
    """The rows of a tab-separated file in `SHARED`; none if it is absent."""
    path = SHARED / name
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t")) if path.exists() else []


def random_ksat(seed: int, variables: int, ratio: float = 4.26, k: int = 3) -> Clauses:
    rng = random.Random(seed)
    return [
        [rng.choice((-1, 1)) * variable for variable in rng.sample(range(1, variables + 1), k)]
        for _ in range(round(variables * ratio))
    ]


def untidy_formula(seed: int, variables: int) -> Clauses:
    """Clauses of mixed lengths, with units, repeated literals and tautologies."""
    rng = random.Random(seed)
    lengths = rng.choices((1, 2, 3, 4, 6), (1, 10, 20, 8, 3), k=rng.randint(0, 5 * variables))
    return [[rng.choice((-1, 1)) * rng.randint(1, variables) for _ in range(length)] for length in lengths]


def gate_clauses(kind: str, output: int, a: int, b: int, c: int) -> Clauses:
    return {
        "copy": [[-output, a], [output, -a]],
        "and": [[-output, a], [-output, b], [output, -a, -b]],
        "and3": [[-output, a], [-output, b], [-output, c], [output, -a, -b, -c]],
        "xor": [[-output, a, b], [-output, -a, -b], [output, -a, b], [output, a, -b]],
        "ite": [[-output, -a, b], [-output, a, c], [output, -a, -b], [output, a, -c]],
    }[kind]


def miter(seed: int, inputs: int, gates: int, faults: int = 0) -> Clauses:
    """Two copies of a random circuit, asked to differ. Unsatisfiable unless the second copy has faults."""
    rng = random.Random(seed)
    wires = [(wire, wire) for wire in range(1, inputs + 1)]
    fresh, faulty = itertools.count(inputs + 1), rng.sample(range(gates), faults)
    clauses = []
    for gate in range(gates):
        kind = rng.choice(("copy", "and", "and3", "xor", "xor", "ite", "ite"))
        sources = [(rng.choice((-1, 1)), pair) for pair in rng.sample(wires[-3 * inputs :], 3)]
        wires.append((next(fresh), next(fresh)))
        for side, output in enumerate(wires[-1]):
            sign = -1 if side and gate in faulty else 1
            clauses += gate_clauses(kind, sign * output, *(s * pair[side] for s, pair in sources))
    differences = [next(fresh) for _ in wires[-3:]]
    for difference, (left, right) in zip(differences, wires[-3:], strict=True):
        clauses += gate_clauses("xor", difference, left, right, 0)
    clauses.append(differences)
    rng.shuffle(clauses)
    return clauses


def pigeonhole(holes: int) -> Clauses:
    """Unsatisfiable; from about 12 holes on, no test will see it finish."""
    pigeons = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = itertools.combinations(pigeons, 2)
    return pigeons + [[-a, -b] for one, other in pairs for a, b in zip(one, other, strict=True)]


def clauses_of(formula: Formula) -> Clauses:
    clauses = [[]]
    for literal in formula.literals.tolist():
        if literal:
            clauses[-1].append(literal)
        else:
            clauses.append([])
    return clauses[:-1]


def dimacs_text(clauses: Clauses) -> str:
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])


def is_model(model: list[int], clauses: Clauses) -> bool:
    true = set(model)
    return not any(-literal in true for literal in true) and all(true.intersection(c) for c in clauses)


def brute_force(clauses: Clauses) -> str:
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    assignments = itertools.product(*((v, -v) for v in range(1, variables + 1)))
    found = any(all(true.intersection(clause) for clause in clauses) for true in map(set, assignments))
    return "SAT" if found else "UNSAT"


def pysat_answer(clauses: Clauses) -> str:
    from pysat.solvers import Minisat22

    with Minisat22(bootstrap_with=clauses) as peer:
        return "SAT" if peer.solve() else "UNSAT"


def proof_checks(clauses: Clauses, proof: str) -> bool:
    import dratify

    return dratify.check_proof(dratify.parse_dimacs(dimacs_text(clauses)), proof).ok


def whole_cost(formula: Formula, policy: str, seed: int) -> int:
    """The ticks of `solve`, with those of reading and of any preprocessing that it came to."""
    from solver import solve
    from solver.problem import prepare

    result = solve(formula, policy, seed=seed)
    preprocessing = Policy.parse(policy).preprocessing if result.preprocess_seconds else None
    return result.ticks + prepare(formula, preprocessing).ticks


def start_search(clauses: Clauses, policy: str, seed: int = 0):
    """A traced search on the clauses as they are, loaded but not begun."""
    from solver.problem import prepare
    from solver.search import Search

    search = Search(prepare(Formula.from_clauses(clauses), None), Policy.parse(policy), seed, trace=True)
    search.advance(conflicts=0)
    return search


def step(search) -> None:
    """Run to the next turn of the search loop that costs a tick: a conflict, a decision or some upkeep."""
    search.advance(ticks=search.ticks + 1)


def decisions_of(search) -> list[int]:
    """The decisions on the trail, as DIMACS literals."""
    trail = trail_of(search)
    return [trail[start] for start in search.state.level_starts.copy()]


def trail_of(search) -> list[int]:
    return [(code // 2 + 1) * (-1 if code % 2 else 1) for code in search.state.trail.copy().tolist()]


def luby(i: int) -> int:
    """The i-th term, counted from 1, by the formula of Luby, Sinclair and Zuckerman."""
    k = i.bit_length()
    return 2 ** (k - 1) if i == 2**k - 1 else luby(i - 2 ** (k - 1) + 1)


def unpack_fixture(name: str) -> None:
    """Into the working folder."""
    with tarfile.open(ROOT / "tests/fixtures" / name) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        archive.extractall()
