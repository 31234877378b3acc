"""The translation from EUF to CNF, against brute force over interpretations."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Minisat22

from tuner.families.velev.cnf import refutation
from tuner.families.velev.logic import TRUE, Logic, Memory, Write
from tuner.families.velev.transitivity import triangles

MAX_APPLICATIONS = 7


def proved(logic, claim):
    _, literals = refutation(logic, claim)
    clauses = np.split(literals, np.flatnonzero(literals == 0)[:-1] + 1)
    with Minisat22(bootstrap_with=[clause[:-1].tolist() for clause in clauses]) as solver:
        return not solver.solve()


@st.composite
def programs(draw):
    """Steps (operation, indices of earlier steps). The last is a clause, so that many are valid."""
    steps = [("term:a", ()), ("term:b", ()), ("term:c", ()), ("equal", (0, 1))]
    terms, formulas = [0, 1, 2], [3]
    signatures = {
        "term:f": [terms],
        "term:g": [terms, terms],
        "mux": [formulas, terms, terms],
        "bool:p": [terms],
        "bool:q": [],
        "equal": [terms, terms],
        "not": [formulas],
        "and": [formulas, formulas],
        "or": [formulas, formulas],
        "ite": [formulas, formulas, formulas],
    }
    random = draw(st.randoms(use_true_random=True))
    for operation in random.choices(list(signatures), k=random.randint(4, 16)):
        if ":" in operation and sum(":" in name for name, _ in steps) == MAX_APPLICATIONS:
            continue
        step = (operation, tuple(random.choice(pool) for pool in signatures[operation]))
        if step not in steps and len(set(step[1])) == len(step[1]):  # Repeats would fold to constants.
            steps.append(step)
            (terms if operation.startswith(("term", "mux")) else formulas).append(len(steps) - 1)
    clause = [formulas[-1]]
    pairs = list(combinations(terms, 2))[1:]
    for pair in random.sample(pairs, min(len(pairs), random.randint(2, 7))):
        steps.append(("equal", pair))
        if random.random() < 0.5:
            steps.append(("not", (len(steps) - 1,)))
        clause.append(len(steps) - 1)
    return [*steps, ("or", tuple(clause))]


def build(logic, steps):
    operations = {"mux": logic.mux, "equal": logic.equal, "and": logic.all, "or": logic.any, "ite": logic.ite}
    operations["not"] = lambda formula: -formula
    built = []
    for name, indices in steps:
        args = [built[index] for index in indices]
        if ":" in name:
            built.append((logic.function if name.startswith("term") else logic.predicate)(name, *args))
        else:
            built.append(operations[name](*args))
    return built[-1]


MEANINGS = {
    "mux": lambda condition, then, otherwise: then if condition else otherwise,
    "ite": lambda condition, then, otherwise: then if condition else otherwise,
    "equal": lambda left, right: left == right,
    "not": lambda value: not value,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
}


def valid(steps, values=(), table=()):
    """Try every interpretation: a new application gives a value seen before, or one more."""
    if len(values) == len(steps):
        return values[-1]
    name, indices = steps[len(values)]
    args = tuple(values[index] for index in indices)
    if name in MEANINGS:
        return valid(steps, (*values, MEANINGS[name](*args)), table)
    if (name, args) in dict(table):
        return valid(steps, (*values, dict(table)[name, args]), table)
    seen = {value for (symbol, _), value in table if symbol.startswith("term")}
    choices = range(len(seen) + 1) if name.startswith("term") else (False, True)
    return all(valid(steps, (*values, value), (*table, ((name, args), value))) for value in choices)


@settings(max_examples=1000, derandomize=True, deadline=None, database=None)
@given(programs())
def test_cnf_is_unsatisfiable_exactly_when_brute_force_finds_the_formula_valid(steps):
    logic = Logic()
    assert proved(logic, build(logic, steps)) == valid(steps)


def test_every_clause_of_equations_over_four_variables_agrees_with_brute_force():
    variables = [(f"term:{name}", ()) for name in "abcd"]
    equations = [("equal", pair) for pair in combinations(range(4), 2)]
    negations = [("not", (index,)) for index in range(4, 10)]
    for choice in product(*[([], [index], [index + 6]) for index in range(4, 10)]):
        steps = [*variables, *equations, *negations, ("or", tuple(i for part in choice for i in part))]
        logic = Logic()
        assert proved(logic, build(logic, steps)) == valid(steps), choice


@pytest.mark.parametrize("length", [3, 4, 9])
def test_a_chain_of_equations_joins_its_ends_unless_a_link_is_missing(length):
    logic = Logic()
    terms = [logic.function(f"x{index}") for index in range(length)]
    links = [logic.equal(*pair) for pair in pairwise(terms)]
    ends = logic.equal(logic.function("f", terms[0]), logic.function("f", terms[-1]))
    assert proved(logic, logic.any(-logic.all(*links), ends))
    assert not proved(logic, logic.any(-logic.all(*links[1:]), ends))


def test_writes_commute_only_at_different_addresses():
    logic = Logic()
    a, b, x, y, probe = map(logic.function, ["a", "b", "x", "y", "probe"])
    writes = [Write(TRUE, a, x), Write(TRUE, b, y)]
    same = logic.equal(*(Memory("m").after(order).read(logic, probe) for order in (writes, writes[::-1])))
    assert proved(logic, logic.any(logic.equal(a, b), same))
    assert not proved(logic, same)


def test_a_cycle_of_n_edges_is_cut_into_n_minus_two_triangles():
    assert len(set(triangles((i, (i + 1) % 12) for i in range(12)))) == 10


def test_deep_formulas_do_not_reach_the_recursion_limit():
    logic = Logic()
    term = logic.function("x")
    for depth in range(3000):
        term = logic.function(f"f{depth}", term)
    assert not proved(logic, logic.equal(term, logic.function("y")))
