"""Costlier simplification in a long run: when it is kept, and that answers, models and proofs survive it."""

import io
import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import is_model, miter, pigeonhole, proof_checks, pysat_answer, random_ksat

from solver import Formula, Policy, parallel, solve
from solver.inprocessing import rounds, shrinking
from solver.io.limits import MAX_VARIABLES
from solver.policies.preprocessing import USUAL
from solver.problem import prepare
from solver.search import Search

POLICIES = (
    "luby:unit=1,sweep=0.1,reduce_first=10,reduce_step=3",
    "luby:unit=2,sweep=10,sweep_call=1,prefer_late=-1,true_late=1",
    "fixed:interval=3,sweep=1,branching=tinisat",
    "alternate:first=5,unit=2,phase=target,rephase=7,sweep=1 + luby:unit=3,branching=chb",
)


@pytest.fixture(autouse=True)
def early(monkeypatch):
    monkeypatch.setattr(shrinking, "BASE_TICKS", 1000)
    monkeypatch.setattr(shrinking, "TICKS_PER_LITERAL", 0)
    monkeypatch.setattr(rounds, "FIRST_ALLOWANCE", 1000)
    monkeypatch.setattr(rounds, "SETUP_TICKS_PER_LITERAL", 0)
    monkeypatch.setattr("solver.turns.FIRST_CYCLE", 20_000)


def started(clauses, policy=POLICIES[0], preprocessing=USUAL, seed=0, proof=None):
    problem = prepare(Formula.from_clauses(clauses), preprocessing, proof=proof)
    return Search(problem, Policy.parse(policy), seed, proof=proof)


def added_variables(search):
    return len(search.numbering) - len(search.common_numbering)


def with_products(seed):
    """A hard core, some of whose variables are under pairwise at-most-one constraints; with gaps in the numbers."""
    rng = random.Random(seed)
    clauses = random_ksat(seed, 70, rng.uniform(3.2, 4)) if seed % 3 else miter(seed, 7, 50, seed % 2)
    last, spread = Formula.from_clauses(clauses).variables, rng.choice((1, 1009))
    for _ in range(2):
        group = [*range(last + 1, (last := last + 9) + 1)]
        clauses += [group, *([-a, -b] for a, b in itertools.combinations(group, 2))]
        clauses += [[-a, *each] for a in group for each in random_ksat(rng.random(), 70, 0.12, 2)]
    return [[spread * literal for literal in clause] for clause in clauses]


def test_answers_models_and_proofs_survive_shrinking(monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_LEFT", 10)  # so every attempt is kept
    monkeypatch.setattr(shrinking, "GROWTHS", (2, 4))
    with_added = set()
    for seed in range(60):
        clauses, proof = with_products(seed), io.BytesIO()
        preprocessing = replace(USUAL, add_variables=seed % 5 == 0)
        search = started(clauses, POLICIES[seed % len(POLICIES)], preprocessing, seed, proof)
        assert search.advance() == pysat_answer(clauses), seed
        if search.status == "SAT":
            model = search.model()
            assert all(any(literal in model for literal in clause) for clause in clauses), seed
        else:
            assert proof_checks(clauses, proof.getvalue().decode() + "0\n"), seed
        if added_variables(search):
            with_added.add(search.status)
    assert with_added == {"SAT", "UNSAT"}


def test_a_proof_holds_where_no_numbers_are_left_for_reencoding(monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_LEFT", 10)
    monkeypatch.setattr(shrinking, "GROWTHS", ())
    small, proof = pigeonhole(7), io.BytesIO()
    shift = MAX_VARIABLES - Formula.from_clauses(small).variables
    clauses = [[each + (shift if each > 0 else -shift) for each in clause] for clause in small]
    search = started(clauses, preprocessing=replace(USUAL, add_variables=1), proof=proof)
    assert search.advance() == "UNSAT" and added_variables(search)
    numbers = (each if each == "d" else int(each) for each in proof.getvalue().decode().split())
    lines = (str(each - np.sign(each) * shift) if each != "d" else each for each in numbers)
    assert proof_checks(small, " ".join(lines).replace(" 0 ", " 0\n") + "\n0\n")


def test_a_formula_is_taken_only_if_it_is_half_as_large():
    halved, unmoved = started(pigeonhole(24)), started(random_ksat(1, 250))
    for search in (halved, unmoved):
        assert search.advance(conflicts=3000) == "UNKNOWN" and search.state.inprocessing.rounds > 1
    assert added_variables(halved) and not unmoved.state.loading.again


def test_a_policy_without_elimination_keeps_its_formula():
    for preprocessing in (None, replace(USUAL, eliminate=0)):
        search = started(pigeonhole(24), preprocessing=preprocessing)
        search.advance(conflicts=3000)
        assert search.state.inprocessing.rounds > 1 and not added_variables(search)


def test_more_elimination_decides_what_the_search_cannot(monkeypatch):
    """Two orders of one sum modulo 2, with results that differ. Eliminating along both makes short work of it."""
    count, clauses = 40, []
    order = [each ^ 3 for each in range(count)]
    for first, inputs, result in ((count + 1, range(count), 1), (2 * count + 2, order, -1)):
        clauses += [[-first], [result * (first + count)]]
        for step, each in enumerate(inputs):
            signs = [(-1, 1, 1), (1, -1, 1), (1, 1, -1), (-1, -1, -1)]
            clauses += [[a * (each + 1), b * (first + step), c * (first + step + 1)] for a, b, c in signs]
    light = replace(USUAL, parity=0, merge=0, eliminate_growth=0)
    for ticks, answer in ((1000, "UNSAT"), (10**15, "UNKNOWN")):
        monkeypatch.setattr(shrinking, "BASE_TICKS", ticks)
        search = started(clauses, "luby:sweep=0.0001", light)
        search.state.inprocessing.next = 5000
        assert search.advance(conflicts=100) == answer


def test_a_thread_takes_no_clause_with_a_variable_that_another_added():
    search = started(pigeonhole(24))
    search.advance(conflicts=3000)
    old, other, *_, new = search.numbering.numbers
    parallel._offer(search, np.array([old, new, 0, old, other, 0]), np.array([2, 2]))
    assert added_variables(search) and search.state.sharing.inbox.copy().tolist() == [0, 2, -2]


def test_threads_that_shrink_give_right_answers(monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_LEFT", 10)
    monkeypatch.setattr(parallel, "EXCHANGE_TICKS", 30_000)
    for seed in range(1, 20, 3):
        clauses = with_products(seed)
        result = solve(clauses, "luby:unit=2,sweep=1 + ema:sweep=2", seed=seed, jobs=2)
        assert result.status == pysat_answer(clauses), seed
        assert result.status == "UNSAT" or is_model(result.model, clauses), seed
