import io
import itertools
import random

import numpy as np
import pytest
from helpers import clauses_of, is_model, miter, proof_checks, pysat_answer, random_ksat
from hypothesis import given
from hypothesis import strategies as st

from solver import Formula, Policy, locality, solve
from solver.kernel.preprocess.renumber import Renumbering, renumber
from solver.kernel.runtime import Ints
from solver.problem import prepare
from solver.search import Search


def shuffled(clauses, seed):
    rng, count = random.Random(seed), max(abs(literal) for clause in clauses for literal in clause)
    names = [0, *rng.sample(range(1, count + 1), count)]
    renamed = [[names[each] if each > 0 else -names[-each] for each in clause] for clause in clauses]
    return rng.sample(renamed, len(renamed))


def chain(length):
    return [[-number, number + 1] for number in range(1, length)]


def beside_a_chain(clauses):
    """The chain gives the whole a good numbering to find."""
    last = max(abs(literal) for clause in clauses for literal in clause)
    return clauses + [[-number, number + 1] for number in range(last + 1, 20 * last)]


@given(
    st.lists(st.lists(st.integers(-12, 12).filter(bool), min_size=1, max_size=5), min_size=1),
    st.integers(1, 9),
)
def test_renumbering_keeps_every_clause_and_every_variable_however_it_is_sliced(clauses, steps):
    walk, whole = Renumbering(variables=14), Renumbering(variables=14)
    for each, size in ((walk, steps), (whole, 10**9)):
        while not renumber(each, Ints.borrow(Formula.from_clauses(clauses).literals), size):
            pass
    assert list(walk.order.copy()) == list(whole.order.copy())
    old, renamed = np.append(0, walk.order.copy() + 1).astype(np.int32), walk.numbers.copy()
    assert sorted(old) == list(range(15))
    restored = Formula(14, len(clauses), old[np.abs(renamed)] * np.sign(renamed))
    assert sorted(clauses_of(restored)) == sorted(clauses)


@pytest.mark.parametrize("spread", [1, 10])
@pytest.mark.parametrize("looks", [0, 3, 25, 60])
def test_renumbering_stops_when_it_is_interrupted_and_leaves_the_formula_whole(monkeypatch, spread, looks):
    monkeypatch.setattr(locality, "SLICE", 500)
    monkeypatch.setattr("solver.numbering.BLOCK", 500)
    clauses, clock = (spread * np.array(shuffled(chain(6000), 1))).tolist(), itertools.count()
    problem = prepare(Formula.from_clauses(clauses), interrupted=lambda: next(clock) >= looks)
    assert (
        problem.origin is None and (np.diff(problem.numbering.numbers) > 0).all() and next(clock) <= looks + 3
    )
    search = Search(problem, Policy.parse("luby"), 0)
    assert search.advance() == "SAT" and is_model(search.model().tolist(), clauses)


def test_shuffled_chain_is_numbered_from_one_end_to_the_other():
    literals, _ = locality.renumbered(Formula.from_clauses(shuffled(chain(6000), 1)).literals, 6000)
    assert np.sort(np.abs(literals.reshape(-1, 3)[:, :2])).tolist() == np.abs(chain(6000)).tolist()


@pytest.mark.parametrize(
    "clauses",
    [chain(6000), random_ksat(1, 6000), shuffled(chain(300), 1), [*shuffled(chain(6000), 1), []], []],
    ids=["in order", "no order to find", "small", "with an empty clause", "no clauses"],
)
def test_other_formulas_are_left_as_they_are(clauses):
    formula = Formula.from_clauses(clauses)
    assert locality.renumbered(formula.literals, formula.variables or 6000) is None


@pytest.mark.parametrize("seed", range(12))
def test_models_proofs_and_threads_keep_the_inputs_numbers(seed, monkeypatch):
    monkeypatch.setattr(locality, "MIN_VARIABLES", 0)
    monkeypatch.setattr("solver.search.first_round", lambda *_: 1)
    source = miter(seed, 6, 40, faults=seed % 2) if seed % 3 else random_ksat(seed, 120)
    clauses, proof = shuffled(beside_a_chain(source), seed), io.BytesIO()
    problem = prepare(Formula.from_clauses(clauses), proof=proof)
    assert (np.diff(problem.origin.numbering.numbers) < 0).any()
    search, threads = Search(problem, Policy.parse("modern-miter"), seed, proof=proof), solve(clauses, jobs=2)
    assert search.advance() == threads.status == pysat_answer(clauses)
    if search.status == "SAT":
        assert is_model(search.model().tolist(), clauses) and is_model(threads.model, clauses)
        assert list(search.model()) == search.model().tolist()
    else:
        assert proof_checks(clauses, proof.getvalue().decode() + "0\n")
