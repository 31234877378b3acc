"""Specialists' turns in one search."""

from io import BytesIO
from types import SimpleNamespace

import pytest
from helpers import is_model, pigeonhole, proof_checks, pysat_answer, random_ksat
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula, Policy
from solver.problem import prepare
from solver.search import Search
from tuner.families.synthetic.equivalence import encode
from tuner.selector import turns
from tuner.selector.training.target import Experimenter, in_turns

MAIN, *SPECIALISTS = map(Policy.parse, ("modern", "modern-miter", "local-search", "tinisat"))


class Endless:
    """A search that never ends."""

    def __init__(self):
        self.policy, self.ticks, self.spent = MAIN, 0, {}
        self.state = SimpleNamespace(conflicts=0, inprocessing=SimpleNamespace(waiting=False))

    def switch(self, policy):
        self.policy = policy

    def advance(self, *, ticks, conflicts, interrupted):
        self.spent[self.policy] = self.spent.get(self.policy, 0) + ticks - self.ticks
        self.ticks = ticks
        return "UNKNOWN"


@given(st.integers(10**8, 10**15))
def test_each_specialist_gets_about_its_share_and_no_more(ticks):
    turns.take_turns(search := Endless(), SPECIALISTS[1:], ticks=ticks)
    assert all(turns.SHARE / 3 < search.spent[each] / ticks <= turns.SHARE for each in SPECIALISTS[1:])


def test_specialist_in_sweeping_solves_a_miter_sooner_and_costs_little_on_a_formula_with_no_circuit():
    def gain(clauses):
        problem = prepare(Formula.from_clauses(clauses))
        alone, helped = (
            Search(problem, MAIN, 1),
            Search(problem, turns.first_policy(MAIN, SPECIALISTS[:1]), 1),
        )
        alone.advance()
        turns.take_turns(helped, SPECIALISTS[:1])
        assert helped.status == alone.status == "UNSAT"
        return alone.ticks / helped.ticks

    assert gain(encode("multipliers", 7, 6, 2).clauses) > 3
    assert gain(pigeonhole(8)) > 0.8


@pytest.fixture
def early_turns(monkeypatch):
    monkeypatch.setattr(turns, "FIRST_TURN", 20_000)
    monkeypatch.setattr(turns, "FIRST_ROUND", 10_000)
    monkeypatch.setattr(turns, "SETUP_TICKS_PER_LITERAL", 0)


def test_answers_are_those_of_pysat(early_turns):
    @settings(max_examples=12)
    @given(st.integers(0, 1000), st.permutations(SPECIALISTS))
    def check(seed, specialists):
        clauses = random_ksat(seed, 120)
        search = Search(prepare(Formula.from_clauses(clauses)), MAIN, seed)
        turns.take_turns(search, specialists)
        assert search.status == pysat_answer(clauses)
        assert search.status == "UNSAT" or is_model(search.model(), clauses)

    check()


def test_proof_spans_the_turns(early_turns):
    proof = BytesIO()
    search = Search(prepare(Formula.from_clauses(pigeonhole(6)), (), proof=proof), MAIN, 0, proof=proof)
    assert {policy for _, policy in turns.take_turns(search, SPECIALISTS)} == {MAIN, *SPECIALISTS[1:]}
    assert search.state.inprocessing.rounds
    assert proof_checks(pigeonhole(6), proof.getvalue().decode() + "0\n")


def test_limits_hold_and_a_training_measures_the_same_run(early_turns):
    problem = prepare(Formula.from_clauses(pigeonhole(7)), ())
    stopped, whole = (Search(problem, turns.first_policy(MAIN, SPECIALISTS), 1) for _ in range(2))
    assert len(turns.take_turns(stopped, SPECIALISTS, conflicts=400)) > 1 and stopped.state.conflicts == 400
    turns.take_turns(whole, SPECIALISTS)
    schedule = in_turns(str(MAIN), list(map(str, SPECIALISTS)))
    assert Experimenter().run(problem, schedule, 1, 1e12, lambda: False).cost == whole.ticks


def test_training_checks_the_model_of_a_run_with_turns():
    problem = prepare(Formula.from_clauses(random_ksat(1, 60, ratio=3)))
    schedule = in_turns(str(MAIN), list(map(str, SPECIALISTS)))
    measured = Experimenter().run(problem, schedule, 1, 1e12, lambda: False)
    assert measured.status == "SAT" and measured.verified
