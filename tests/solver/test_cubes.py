import pytest
from helpers import clauses_of, miter, pigeonhole, pysat_answer, random_ksat
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula
from solver.cubes import LEAST_SHARE, POLICY, Cutter, restrict, with_units
from solver.problem import prepare
from solver.search import Search

SIZE = 3e6


def cost_of(problem, cube, seed):
    search = Search(restrict(problem, cube), POLICY, seed)
    search.advance(ticks=100 * SIZE)
    return search.ticks


@pytest.mark.parametrize("clauses", [pigeonhole(12), random_ksat(1, 400, 4.5)], ids=["pigeons", "random"])
def test_cubes_of_a_hard_formula_have_the_wanted_sizes(clauses):
    problem = prepare(Formula.from_clauses(clauses))
    small = [Cutter(problem, SIZE, seed).find() for seed in range(5)]
    assert all(
        LEAST_SHARE * SIZE <= cost_of(problem, cube, seed) <= 10 * SIZE for seed, cube in enumerate(small)
    )
    assert len(set(small)) == 5


def test_easy_formula_is_not_cut():
    assert Cutter(prepare(Formula.from_clauses(random_ksat(0, 40))), 1e9, 0).find() == ()


@settings(max_examples=25)
@given(st.integers(0, 1000), st.data())
def test_sub_problem_has_the_answer_of_the_original_with_the_cube(seed, data):
    clauses = miter(seed, 12, 60, faults=2) + [
        [v + 200 * (1 if v > 0 else -1) for v in c] for c in random_ksat(seed, 30, 3.8)
    ]
    formula = Formula.from_clauses(clauses)
    problem = prepare(formula)
    left, used = problem.numbering.numbers.tolist(), sorted({abs(each) for c in clauses for each in c})
    pool = data.draw(st.sampled_from([left or used, used]))  # the second has some that preprocessing removed
    variables = data.draw(st.lists(st.sampled_from(pool), max_size=5))
    cube = [variable * data.draw(st.sampled_from([1, -1])) for variable in variables]
    search = Search(restrict(problem, cube), POLICY, seed)
    assert clauses_of(with_units(formula, cube)) == clauses + [[literal] for literal in cube]
    assert search.advance() == pysat_answer(clauses + [[literal] for literal in cube])
