"""Gaussian elimination, and conflict-history branching."""

import io
import itertools
import random

import pytest
from helpers import (
    decisions_of,
    is_model,
    pigeonhole,
    proof_checks,
    pysat_answer,
    random_ksat,
    start_search,
    step,
    untidy_formula,
)

from solver import Formula, solve
from solver.kernel.preprocess.simplify import simplify
from solver.kernel.runtime import Ints
from solver.policies.preprocessing import Preprocessing
from solver.problem import new_simplifier, prepare


def parity_clauses(variables, odd):
    signs = (each for each in itertools.product((1, -1), repeat=len(variables)) if each.count(-1) % 2 != odd)
    return [[sign * variable for sign, variable in zip(each, variables, strict=True)] for each in signs]


def tseitin(seed, nodes, degree, odd):
    """A variable for each edge of a random regular graph. It has a model unless the parities' sum is odd."""
    rng, edges = random.Random(seed), [[] for _ in range(nodes)]
    for cycle in range(degree // 2):
        order = rng.sample(range(nodes), nodes)
        for place, node in enumerate(order):
            edges[node].append(cycle * nodes + place + 1)
            edges[order[place - 1]].append(cycle * nodes + place + 1)
    parities = [rng.randint(0, 1) for _ in range(nodes - 1)]
    parities.append((sum(parities) + odd) % 2)
    return [clause for each in zip(edges, parities, strict=True) for clause in parity_clauses(*each)]


@pytest.mark.parametrize("degree", [4, 8])
@pytest.mark.parametrize(("odd", "answer"), [(1, "UNSAT"), (0, "SAT")])
def test_tseitin_formula_needs_no_search(degree, odd, answer):
    result = solve(tseitin(1, 80, degree, odd), "default:preprocess=on", conflict_limit=1)
    assert result.status == answer and not result.conflicts


def test_only_the_first_preprocessing_chooses_among_the_solutions():
    """Clauses that a search has learned, or that are yet to come, may rule any choice out."""
    formula = Formula.from_clauses(tseitin(1, 30, 6, 0))
    later = new_simplifier(formula.variables, len(formula.literals), Preprocessing(parity=1))
    while not simplify(later, Ints.borrow(formula.literals)):
        pass
    assert not len(prepare(formula, Preprocessing(parity=1)).numbering) and not len(later.units)


def test_parity_among_other_clauses_keeps_the_answer():
    answers = []
    for seed in range(150):
        rng = random.Random(seed)
        rows = (
            parity_clauses(rng.sample(range(1, 15), rng.randint(2, 5)), rng.randint(0, 1))
            for _ in range(rng.randint(8, 14))
        )
        clauses = [clause for row in rows for clause in row if rng.random() < 0.99] + random_ksat(
            seed, 14, seed % 3 / 2
        )
        answers.append(solve(clauses, "default:preprocess=on").status)
        assert answers[-1] == pysat_answer(clauses), seed
    assert 30 < answers.count("SAT") < 135


def test_proof_of_a_parity_formula_verifies_and_the_result_says_what_was_off():
    clauses, proof = tseitin(1, 10, 4, 1), io.BytesIO()
    result = solve(clauses, proof=proof)
    assert proof_checks(clauses, proof.getvalue().decode()) and "Gaussian" in result.notes[0]
    assert not solve(clauses).notes


def test_answers_models_and_proofs_hold_under_chb():
    differs = False
    for seed in range(24):
        holes = pigeonhole(5)
        clauses = [
            holes[seed % 2 :] + random_ksat(seed, 30, 0.3),
            random_ksat(seed, 70),
            untidy_formula(seed, 12),
        ][seed % 3]
        base = ("luby:unit=2,reduce_first=20,reuse=permuted", "alternate:first=9,unit=2,reset=bandit")[
            seed // 6 % 2
        ]
        result = solve(
            clauses, f"{base},branching=chb", seed=seed, proof=(proof := io.BytesIO()), preprocess=seed > 11
        )
        assert result.status == pysat_answer(clauses), seed
        assert (
            is_model(result.model, clauses)
            if result.status == "SAT"
            else proof_checks(clauses, proof.getvalue().decode())
        )
        differs |= result.conflicts != solve(clauses, base, seed=seed, preprocess=seed > 11).conflicts
    assert differs


def test_chb_decides_the_variable_with_the_highest_score_and_scores_are_averages_of_rewards():
    search = start_search(random_ksat(2, 150), "fixed:interval=20,branching=chb")
    search.advance(conflicts=50)
    state, checked = search.state, 0
    while state.conflicts < 120:
        decisions = state.decisions
        step(search)
        if state.decisions == decisions + 1:
            scores, chosen = state.order.scores.copy(), abs(decisions_of(search)[-1]) - 1
            free = state.values.copy()[::2] == 0
            assert scores[chosen] >= scores[free].max() - 1e-9 and 0 <= scores.min() < scores.max() <= 1
            checked += 1
    assert checked > 50
