"""Answers, models and proofs, against brute force, PySAT and an independent proof checker."""

import io
import itertools
import random

import pytest
from helpers import (
    SHARED,
    brute_force,
    clauses_of,
    gate_clauses,
    is_model,
    miter,
    needs_shared,
    pigeonhole,
    proof_checks,
    pysat_answer,
    random_ksat,
    shared_table,
    untidy_formula,
)

from solver import Formula, InputError, Policy, read_dimacs, solve
from solver.io.limits import MAX_VARIABLES
from solver.policies.parameters import PHASE_KEYS, PRIORITY_KEYS
from solver.policies.preprocessing import USUAL, Preprocessing
from solver.problem import prepare
from solver.search import Search

SCHEDULES = (
    "none:",
    "fixed:interval=3",
    "arithmetic:first=1,step=0.5",
    "geometric:first=2,factor=1.2",
    "inner-outer:inner=2,outer=4",
    "luby:unit=1",
    "glucose:window=3,k=1,trail_window=5,block_after=10",
    "ema:fast=3,slow=50,margin=0",
    "alternate:first=5,unit=2",
    "mlr:deviations=0.5,rate=0.01",
)
OPTIONS = (
    *("scope=local", "scope=local,d=1,min=1", "scope=local,backjump=1", "decay=0.6", "decay=1e-40"),
    *("reuse=matching", "reuse=permuted", "reuse=reused", "random=0.2", "branching=tinisat"),
    *("phase=false", "phase=jw", "phase=target", "initial_phase=jw", "initial_phase=true", "rephase=3"),
    *("reduce=none", "reduce=activity", "reduce_factor=1.05", "vivify=0", "vivify=10"),
    *("reuse=random", "agility=0.01", "reset=cold,reset_interval=4", "reset=bandit"),
    *("core_glue=0", "core_glue=5", "tier_glue=3", "tier_glue=50", "reduce_share=1"),
)
# No preprocessing, and then every choice of techniques. The least effort runs out in mid-stage.
SUBSETS = [None] + [
    Preprocessing(merge=merge, parity=parity, subsume=subsume, eliminate=eliminate, eliminate_growth=growth)
    for (merge, parity, subsume, eliminate), growth in zip(
        itertools.product((0, 1), repeat=4), itertools.cycle((2, 0, 16))
    )
]
SUBSETS += [Preprocessing(merge=each, parity=each, subsume=each, eliminate=each) for each in (1e-4, 10)]


def random_policy(seed: int) -> Policy:
    rng = random.Random(seed)
    while True:
        keys = ",".join(rng.sample(OPTIONS, rng.randint(0, 4)))
        for key in rng.sample(PRIORITY_KEYS + PHASE_KEYS, rng.choice((0, 0, 1, 3))):
            keys += f",{key}={rng.choice((-5, -0.5, 0.5, 5))}"
        try:
            return Policy.parse(f"{rng.choice(SCHEDULES)},{keys},reduce_first=5,reduce_step=2")
        except InputError:
            continue


def check(clauses, answer, policy, seed, techniques):
    """Solve, and hold the answer, and its model or proof, against the input."""
    proof, place = io.BytesIO(), f"seed {seed}, {policy}, {techniques}"
    problem = prepare(Formula.from_clauses(clauses), techniques, proof=proof)
    search = Search(problem, Policy.parse(policy), seed, proof=proof)
    assert search.advance(conflicts=200_000) == answer, place
    if answer == "SAT":
        assert is_model(search.model().tolist(), clauses), place
    else:
        assert proof_checks(clauses, proof.getvalue().decode() + "0\n"), place
    return search


def test_tiny_formulas_agree_with_brute_force():
    for seed in range(400):
        clauses = untidy_formula(seed, 1 + seed % 9)
        check(clauses, brute_force(clauses), random_policy(seed), seed, random.Random(seed).choice(SUBSETS))


@pytest.mark.parametrize("techniques", SUBSETS)
def test_random_formulas_under_random_policies_agree_with_pysat(techniques):
    answers, first = set(), 100 * SUBSETS.index(techniques)
    for seed in range(first, first + 10):
        circuits = miter(seed, 5, 25, faults=seed % 2), miter(seed, 3, 8)
        for kind, clauses in enumerate((*circuits, random_ksat(seed, 50), untidy_formula(seed, 40))):
            answers.add(answer := pysat_answer(clauses))
            check(clauses, answer, random_policy(4 * seed + kind), seed, techniques)
    assert answers == {"SAT", "UNSAT"}


@pytest.mark.parametrize("reduce", ["tiers", "activity", "none"])
@pytest.mark.parametrize("vivify", [0, 10])
@pytest.mark.parametrize("rephase", [0, 10])
def test_upkeep_during_search_preserves_answers_and_proofs(reduce, vivify, rephase):
    policy = f"luby:unit=2,reduce={reduce},vivify={vivify},rephase={rephase},reduce_first=10,reduce_step=5"
    for seed, clauses in enumerate((random_ksat(1, 75), random_ksat(2, 75), pigeonhole(5))):
        state = check(clauses, pysat_answer(clauses), policy, seed, None).state
    assert state.reduction.count or reduce == "none"
    assert bool(state.phases.rephases) == bool(rephase)
    assert bool(state.vivification.reductions) == bool(vivify) or reduce == "none"


def test_longer_searches_under_random_policies_agree_with_pysat():
    for seed in range(24):
        clauses = random_ksat(seed, 130)
        result = solve(clauses, random_policy(seed), seed=seed)
        assert result.status == pysat_answer(clauses), seed
        assert result.status == "UNSAT" or is_model(result.model, clauses)


def test_many_small_satisfiable_formulas_get_their_models_back_after_preprocessing():
    for seed in range(1500):
        clauses = random_ksat(seed, 4 + seed % 4, 3.5)
        if pysat_answer(clauses) == "SAT":
            check(clauses, "SAT", "minisat-2.2", seed, SUBSETS[1 + seed % (len(SUBSETS) - 1)])


def test_unit_found_while_eliminating_is_known_when_the_model_is_rebuilt():
    check(
        [[-4, 2], [1, 3], [1, -3], [-1, -2, -3], [4, -3, -1]],
        "SAT",
        "minisat-2.2",
        0,
        Preprocessing(eliminate=1),
    )


@pytest.mark.parametrize("kind", ["and3", "xor", "ite"])
def test_merging_leaves_one_of_two_equal_circuits(kind):
    clauses = []
    for inner, outer in ((6, 7), (8, 9)):
        clauses += gate_clauses("and3", inner, 1, -2, 3) + gate_clauses(kind, outer, inner, 4, -5)
    inputs = 4 if kind == "xor" else 5
    assert check(clauses, "SAT", "minisat-2.2", 0, Preprocessing(merge=1)).state.variables == inputs + 2


def test_subsuming_removes_and_shortens_clauses():
    problem = prepare(
        Formula.from_clauses([[1, 2], [1, 2, 3], [-1, 2, 4], [3, -4, 1]]), Preprocessing(subsume=1)
    )
    left = clauses_of(Formula(4, 3, problem.literals))
    assert sorted(map(sorted, left)) == [[-4, 1, 3], [1, 2], [2, 4]]


def test_eliminating_dissolves_a_chain_of_implications():
    chain = [[-variable, variable + 1] for variable in range(1, 50)]
    assert check(chain, "SAT", "minisat-2.2", 0, Preprocessing(eliminate=1)).state.variables == 0


@pytest.mark.parametrize("preprocess", [True, False])
@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]], pigeonhole(4)], ids=["empty", "units", "pigeons"])
def test_proof_file_is_accepted(tmp_path, clauses, preprocess):
    assert solve(clauses, proof=tmp_path / "proof", preprocess=preprocess).status == "UNSAT"
    assert proof_checks(clauses, (tmp_path / "proof").read_text())


def test_checker_rejects_a_proof_without_its_lemmas():
    assert not proof_checks(pigeonhole(4), "0\n")


def spread(clauses, factor):
    return [[literal * factor for literal in clause] for clause in clauses]


@pytest.mark.parametrize("techniques", [None, USUAL])
def test_models_and_proofs_keep_sparse_variable_numbers(techniques):
    check(spread(pigeonhole(4), 1009), "UNSAT", "minisat-2.2", 0, techniques)
    check(spread(random_ksat(0, 30, 3), 1009), "SAT", "minisat-2.2", 0, techniques)


def test_huge_variable_numbers_take_no_room_in_the_search():
    problem = prepare(Formula.from_clauses(spread(pigeonhole(4), MAX_VARIABLES // 20)), None)
    search = Search(problem, Policy.parse("minisat-2.2"), 0)
    assert (search.advance(), search.state.variables) == ("UNSAT", 20)


def test_model_names_unused_variables_too():
    assert [abs(literal) for literal in solve(Formula.from_clauses([[2]], variables=4)).model] == [1, 2, 3, 4]
    assert solve([]).model == []


@needs_shared
@pytest.mark.parametrize("policy", ["minisat-2.2", "modern"])
@pytest.mark.parametrize("name", ["barrel2", "bmc-ibm-1", "qg1-07", "qg4-08", "flat200-1", "anomaly"])
def test_real_formula_gives_its_known_answer(name, policy):
    [row] = [row for row in shared_table("families/index.tsv") if row["file"] == f"{name}.cnf.xz"]
    formula = read_dimacs(SHARED / "families" / row["family"] / row["file"])
    assert (formula.variables, formula.clauses) == (int(row["variables"]), int(row["clauses"]))
    assert solve(formula, policy).status == row["answer"]
