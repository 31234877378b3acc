"""Sweeping and enumeration: what they find, and that answers, models and proofs survive them."""

import io
import itertools
import random

import numpy as np
import pytest
from helpers import (
    brute_force,
    gate_clauses,
    is_model,
    miter,
    proof_checks,
    pysat_answer,
    random_ksat,
    untidy_formula,
)

import solver.search
from solver import Formula, Policy
from solver.cubes import restrict
from solver.inprocessing.passes import first_orders, start_pass
from solver.inprocessing.rewriting import Rewriting
from solver.io.limits import MAX_VARIABLES
from solver.kernel.runtime import Ints, Words
from solver.kernel.state import State
from solver.kernel.sweep.circuit import find_circuit
from solver.kernel.sweep.state import Circuit, Ordering
from solver.policies.preprocessing import USUAL
from solver.problem import prepare
from solver.search import Search
from tuner.families.synthetic.equivalence import encode

POLICIES = (
    "luby:unit=1,sweep=0.1,reduce_first=10,reduce_step=3",
    "luby:unit=2,sweep=10,sweep_call=1",
    "luby:unit=2,sweep=10,prefer_late=-1,prefer_deep=0.5,true_late=1",
    "fixed:interval=3,sweep=1,sweep_call=0.001,branching=tinisat",
    "alternate:first=5,unit=2,phase=target,rephase=7,reuse=reused,sweep=1,reduce_first=20",
    "ema:fast=3,slow=50,margin=0,phase=jw,sweep=3,sweep_call=0.2,enumerate=12",
)


def eager_search(problem, policy, seed=0, proof=None, after=0):
    """A search whose first round comes after so many ticks, and not after the usual millions."""
    search = Search(problem, Policy.parse(policy), seed, proof=proof)
    search.state.inprocessing.next = after
    return search


def finish(slices):
    while True:
        try:
            next(slices)
        except StopIteration as stop:
            return stop.value


def assert_right(search, clauses, proof, place):
    assert search.advance() == pysat_answer(clauses), place
    if search.status == "SAT":
        assert is_model(search.model().tolist(), clauses), place
    else:
        assert proof_checks(clauses, proof.getvalue().decode() + "0\n"), place


def varied_formula(seed):
    """A miter that may have lost a clause, gained some, or been renumbered; or no circuit at all."""
    rng = random.Random(seed)
    if seed % 5 == 0:
        return rng.choice([random_ksat(seed, 50), untidy_formula(seed, 40), miter(seed, 5, 25, seed % 2)])
    pair = rng.choice([("rewritten", 14, 8), ("multipliers", 3, 4), ("adders", 3, 3), ("sorters", 4, 2)])
    circuit = encode(*pair, seed)
    clauses, variables = circuit.clauses, circuit.variables
    if rng.random() < 0.4:
        clauses.pop(rng.randrange(len(clauses)))
    clauses += random_ksat(seed, variables, rng.choice([0, 0, 0.05]))
    upward = list(range(1, variables + 1))
    numbers = [
        0,
        *rng.choice([upward, upward[::-1], rng.sample(upward, variables), [43 * n for n in upward]]),
    ]
    return [[numbers[abs(literal)] * (1 if literal > 0 else -1) for literal in clause] for clause in clauses]


def check_varied(seed):
    rng, clauses, proof = random.Random(-seed), varied_formula(seed), io.BytesIO()
    problem = prepare(Formula.from_clauses(clauses), rng.choice([None, USUAL]), proof=proof)
    search = eager_search(problem, rng.choice(POLICIES), seed, proof, after=rng.choice([0, 30_000, 100_000]))
    if rng.random() < 0.3:  # changes of policy fall inside rounds too
        for _ in range(30):
            search.advance(ticks=search.ticks + 20_000)
            search.switch(Policy.parse(rng.choice([*POLICIES, "minisat-2.2", "tinisat"])))
    assert_right(search, clauses, proof, seed)
    return search


def test_answers_models_and_proofs_survive_sweeping():
    searches = [check_varied(seed) for seed in range(80)]
    moved = [search.status for search in searches if search.state.loading.again]
    assert min(moved.count("SAT"), moved.count("UNSAT")) >= 1 and len(moved) >= 6


def test_models_survive_sweeping_among_millions_of_unused_variables():
    ways = set()
    for seed in range(80):
        small, rng = varied_formula(seed), random.Random(-seed)
        scale = MAX_VARIABLES // Formula.from_clauses([[1], *small]).variables
        clauses = [[scale * literal for literal in clause] for clause in small]
        problem = prepare(Formula.from_clauses(clauses), rng.choice([None, USUAL]))
        search = eager_search(problem, rng.choice(POLICIES), seed)
        assert search.advance() == pysat_answer(small), seed
        if search.status == "SAT":
            model = search.model()
            assert all(any(literal in model for literal in clause) for clause in clauses), seed
            ways.add(len(search.numbering) < len(problem.numbering))
    assert ways == {False, True}  # with and without a move to another formula


def test_sweeping_zips_up_a_miter_that_search_finds_hard():
    problem = prepare(Formula.from_clauses(encode("rewritten", 200, 48, 1).clauses))
    assert eager_search(problem, "luby:sweep=1", after=10**6).advance(conflicts=1000) == "UNSAT"
    assert eager_search(problem, "luby", after=10**6).advance(conflicts=1000) == "UNKNOWN"


def test_counterexamples_separate_gates_that_random_patterns_cannot():
    """Two chains of AND gates look constant. Counterexamples show that they are not, and that their ends are equal."""
    clauses, fresh, outputs = [], itertools.count(41), []
    for wires in (range(1, 41), range(40, 0, -1)):
        last = wires[0]
        for wire in wires[1:]:
            clauses += gate_clauses("and", output := next(fresh), last, wire, 0)
            last = output
        outputs.append(last)
    circuit, search = Rewriting.unchanged(Formula.from_clauses(clauses).literals, last), State()
    search.random.state, search.policy.sweep_call = 2**61 - 1, 1
    current = finish(start_pass(search, circuit, np.arange(1, last + 1), None, [np.arange(last)], None))
    assert finish(current.sweep(10**8, 0)) == 1
    assert current.settled_all
    assert current.swept_clauses()[:3].tolist() in (
        [outputs[1], -outputs[0], 0],
        [outputs[0], -outputs[1], 0],
    )


@pytest.mark.parametrize(
    "shape", [("multipliers", 5, 4), ("adders", 6, 3), ("sorters", 5, 3), ("rewritten", 60, 12)]
)
def test_shuffled_circuit_has_as_few_inputs_as_in_its_encoders_order(shape):
    source, search = encode(*shape, 1), State()
    search.random.state, count = 2**61 - 1, source.variables
    literals, inputs = Formula.from_clauses(source.clauses).literals, []
    for numbers in (np.arange(count + 1), np.append(0, np.random.default_rng(1).permutation(count) + 1)):
        renamed = (numbers[np.abs(literals)] * np.sign(literals)).astype(np.int32)
        orders = finish(first_orders(search, renamed, count))
        for tried in (orders, orders[:2]):
            circuit = Rewriting.unchanged(renamed, count)
            inputs.append(
                len(
                    finish(
                        start_pass(search, circuit, numbers[1:], None, tried, None)
                    )._sweeper.circuit.inputs
                )
            )
    assert inputs[2] <= inputs[1] < inputs[3]


@pytest.mark.parametrize("downward", [False, True])
def test_circuit_is_recovered_from_either_numbering(downward):
    source = encode("multipliers", 5, 4, 1)
    literals, count = Formula.from_clauses(source.clauses[:-1]).literals, source.variables
    sequence, inputs = np.arange(count), range(9)
    if downward:
        literals, sequence = np.sign(literals) * (count + 1 - np.abs(literals)), sequence[::-1]
        inputs = range(count - 9, count)
    circuit, ordering = Circuit(), Ordering(variables=count)
    ordering.random.state = 2**61 - 1
    find_circuit(circuit, ordering, Ints.borrow(literals), Words.borrow(sequence))
    assert sorted(circuit.variables.copy()[circuit.inputs.copy()]) == list(inputs)
    assert len(circuit.gates) == len(literals)


def test_gate_that_merging_made_constant_is_not_taken_for_an_input():
    literals = Formula.from_clauses([[-3, 1], [-3, -1], *gate_clauses("xor", 2, 1, 3, 0)]).literals
    circuit, ordering = Circuit(), Ordering(variables=3)
    ordering.random.state = 2**61 - 1
    find_circuit(circuit, ordering, Ints.borrow(literals), Words.borrow(np.arange(3)))
    assert (circuit.variables.copy().tolist(), len(circuit.inputs)) == ([0, 2, 1], 1)


@pytest.mark.parametrize("bits", [(4, 3), (6, 5)])
@pytest.mark.parametrize("faulty", [False, True])
def test_enumeration_decides_a_multiplier_miter_without_the_search(bits, faulty):
    clauses, proof = encode("multipliers", *bits, 2).clauses, io.BytesIO()
    if faulty:  # the last XOR gate, which compares the top bits, becomes an XNOR
        gate = next(clause[0] for clause in reversed(clauses) if len(clause) == 3)
        clauses = [[-each if abs(each) == gate == abs(c[0]) else each for each in c] for c in clauses]
    problem = prepare(Formula.from_clauses(clauses), None)
    search = eager_search(problem, "luby:sweep=1e-9,enumerate=11", proof=proof)
    search.state.work.scanned = 10**6  # as if it had searched long enough to afford it
    assert_right(search, clauses, proof, bits)
    assert (search.status, search.state.conflicts) == ("SAT" if faulty else "UNSAT", 0)


def test_enumeration_agrees_with_brute_force_on_formulas_that_are_no_circuits():
    decided = []
    for seed in range(60):
        clauses, proof = random_ksat(seed, 4 + seed % 9, 5), io.BytesIO()
        search = eager_search(
            prepare(Formula.from_clauses(clauses), None), "luby:sweep=1,enumerate=12", 0, proof
        )
        search.state.work.scanned = 10**6
        assert_right(search, clauses, proof, seed)
        assert search.status == brute_force(clauses)
        decided += [search.status] * (not search.state.decisions)
    assert min(decided.count("SAT"), decided.count("UNSAT")) >= 5


def test_a_cube_still_binds_when_sweeping_goes_back_to_the_input():
    answers = set()
    for seed in range(12):
        clauses = encode("multipliers", 4, 4, seed).clauses[:-1] + random_ksat(seed, 60, 0.3)
        problem, rng = prepare(Formula.from_clauses(clauses)), random.Random(seed)
        cube = [rng.choice((-1, 1)) * int(number) for number in problem.numbering.numbers[:3]]
        clauses += [[literal] for literal in cube]
        restricted = restrict(restrict(problem, cube[:1]), cube[1:])
        search = eager_search(restricted, "luby:sweep=10,sweep_call=1,enumerate=12")
        search.state.work.scanned = 10**6
        answers.add(search.advance())
        assert search.status == pysat_answer(clauses), seed
        assert search.status == "UNSAT" or is_model(search.model().tolist(), clauses)
    assert answers == {"SAT", "UNSAT"}


def test_pauses_and_proofs_leave_no_trace_in_a_run_that_sweeps(monkeypatch):
    problem = prepare(Formula.from_clauses(encode("sorters", 5, 3, 1).clauses))
    whole = eager_search(problem, POLICIES[0], proof=io.BytesIO(), after=10**6)
    whole.advance()
    monkeypatch.setattr(solver.search, "SLICE", 9973)
    paused = eager_search(problem, POLICIES[0], after=10**6)
    while paused.advance(ticks=paused.ticks + 50_000) == "UNKNOWN":
        pass
    assert (paused.ticks, paused.state.conflicts) == (whole.ticks, whole.state.conflicts)
    assert whole.state.inprocessing.rounds > 1 and whole.state.work.swept > 0
