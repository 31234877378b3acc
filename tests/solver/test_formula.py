import numpy as np
import pytest
from pysat.formula import CNF

from solver import Formula, solve

CLAUSES = [[1, 2], [-1, 3], [-3, -2]]


@pytest.mark.parametrize(
    "clauses",
    [np.array(CLAUSES), np.array(CLAUSES, np.int8), CNF(from_clauses=CLAUSES), tuple(map(tuple, CLAUSES))],
)
def test_arrays_and_pysats_formulas_mean_the_same_as_lists(clauses):
    assert Formula.from_clauses(clauses).digest == Formula.from_clauses(CLAUSES).digest
    assert list(solve(clauses).model) == list(solve(CLAUSES).model)
