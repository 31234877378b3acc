"""`preprocess=lazy`: a short search, and then the run that `preprocess=on` makes."""

import io
import itertools
import random

import pytest
from helpers import is_model, miter, pigeonhole, proof_checks, pysat_answer, random_ksat, untidy_formula

from solver import Formula, Policy, solve
from solver.problem import prepare
from solver.short_search import MOST_TICKS_PER_LITERAL, ShortSearch
from tuner.targets.builtin import BuiltIn

HARD = Formula.from_clauses(pigeonhole(7))
OTHER_KEYS = (
    "",
    "merge=0",
    "eliminate_growth=16",
    "add_variables=1",
    "branching=tinisat,kind=luby",
    "phase=jw",
)


def padded(clauses, count):
    """With clauses on new variables, which lengthen the short search and change no answer."""
    first = max(map(abs, itertools.chain([0], *clauses))) + 1
    return clauses + [[first + place, -first - place - 1] for place in range(count)]


def test_answers_models_and_proofs_agree_with_pysat_wherever_the_run_ends():
    endings = set()
    for seed in range(150):
        rng, proof = random.Random(seed), io.BytesIO()
        kinds = (untidy_formula(seed, 1 + seed % 30), random_ksat(seed, 40), miter(seed, 5, 25, seed % 2))
        clauses = padded(kinds[seed % 3], rng.choice([0, 1000]))
        policy = f"minisat-2.2:preprocess=lazy,reduce_first=5,{rng.choice(OTHER_KEYS)}"
        result = solve(clauses, policy, seed=seed, proof=proof)
        assert result.status == pysat_answer(clauses), seed
        if result.status == "SAT":
            assert is_model(result.model, clauses), seed
        else:
            assert proof_checks(clauses, proof.getvalue().decode()), seed
        ending = "preprocessed" if result.preprocess_seconds else "searched" if result.conflicts else "lucky"
        endings.add((result.status, ending))
    assert len(endings) == 6


@pytest.mark.parametrize("sign", [1, -1])
def test_formula_that_one_sign_satisfies_needs_no_conflict_and_no_preprocessing(sign):
    clauses = [each for each in random_ksat(0, 300, 8) if any(sign * literal > 0 for literal in each)]
    result = solve(clauses)
    assert is_model(result.model, clauses) and not result.conflicts and not result.preprocess_seconds


def test_after_the_short_search_the_run_is_that_of_preprocessing_first():
    proofs = io.BytesIO(), io.BytesIO()
    lazy, eager = (
        solve(HARD, f"default:preprocess={value}", seed=2, proof=proof, trace=True)
        for value, proof in zip(("lazy", "on"), proofs, strict=True)
    )
    short = ShortSearch(prepare(HARD, None), Policy.parse("default"), 2)
    assert short.advance() == "UNKNOWN" and 0 < short.ticks < MOST_TICKS_PER_LITERAL * len(HARD.literals)
    assert (lazy.ticks, lazy.conflicts) == (
        short.ticks + eager.ticks,
        short.state.conflicts + eager.conflicts,
    )
    assert proofs[0].getvalue() == proofs[1].getvalue()
    assert len(lazy.trace) == lazy.restarts and lazy.trace["conflicts"].is_monotonic_increasing


@pytest.mark.parametrize("limit", [0, 3, 500])
def test_limit_holds_for_both_searches_together(limit):
    assert solve(HARD, conflict_limit=limit).conflicts == limit


def test_threads_start_only_after_the_short_search():
    assert solve(HARD, jobs=2).status == "UNSAT"
    easy = solve([[1, 2], [-1, 3]], jobs=2)
    assert len(easy.policies) == 1 and not easy.notes


@pytest.mark.parametrize(
    ("formula", "reached"), [(HARD, True), (Formula.from_clauses(padded([], 99)), False)]
)
def test_study_charges_and_does_only_the_preprocessing_that_a_run_reached(formula, reached):
    target, preprocessing = BuiltIn(), Policy.parse("default").preprocessing if reached else None
    prepared = target.prepare(formula, bool)
    cost = prepare(formula, preprocessing).ticks + solve(formula, seed=1).ticks
    assert [target.run(prepared, "default", 1, 1e12, bool).cost for _ in range(2)] == [cost, cost]
    assert len(prepared) == 1 + reached
    assert target.run(prepared, "default", 1, cost / 2, bool).status == "UNKNOWN"
