"""Changing policy in mid-run, and the statistics that a selector reads."""

import io

from helpers import is_model, proof_checks, pysat_answer, random_ksat, start_search
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula, Policy
from solver.problem import prepare
from solver.search import Search

POLICIES = [
    Policy.parse(spec)
    for spec in (
        "minisat-2.2",
        "modern",
        "tinisat",
        "biere-base:reduce_step=0,reduce_factor=1.05",
        "ema:branching=tinisat,reduce_first=30",
        "alternate:first=5,unit=2,phase=target,rephase=7,reduce_first=20",
        "glucose:window=3,trail_window=4,phase=false,reduce_first=25,vivify=0.3",
        "glucose:window=9,trail_window=50,initial_phase=true",
        "mlr:deviations=1,reuse=random,reset=bandit",
        "luby:unit=2,agility=0.02,reset=cold,reset_interval=5",
        "luby:unit=1,reuse=permuted,decay=0.6",
        "alternate:first=5,unit=2,branching=chb,reuse=matching,prefer_late=-2,true_late=1",
        "tinisat:prefer_frequent=1",
        "fixed:interval=3,scope=local,phase=jw,random=0.1",
    )
]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.lists(st.sampled_from(POLICIES), min_size=2, max_size=6), st.integers(1, 40))
def test_any_switches_leave_the_answer_and_its_proof_right(seed, policies, leg):
    clauses, proof = random_ksat(seed, 80), io.BytesIO()
    search = Search(prepare(Formula.from_clauses(clauses), None), policies[0], seed, proof=proof)
    for turn in range(1, 100):
        search.advance(conflicts=turn * leg)
        search.switch(policies[turn % len(policies)])
    assert search.advance() == pysat_answer(clauses)
    if search.status == "SAT":
        assert is_model(search.model().tolist(), clauses)
    else:
        assert proof_checks(clauses, proof.getvalue().decode() + "0\n")


def test_switching_to_the_same_policy_changes_nothing():
    plain, switched = (start_search(random_ksat(1, 150), "minisat-2.2") for _ in range(2))
    switched.advance(conflicts=50)
    switched.switch(Policy.parse("minisat-2.2"))
    assert (switched.advance(), switched.ticks) == (plain.advance(), plain.ticks)


def test_a_switch_keeps_the_learned_clauses_and_starts_the_new_schedule():
    search = start_search(random_ksat(2, 250), "none")
    search.advance(conflicts=100)
    learned = search.state.learned.copy().tolist()
    search.switch(Policy.parse("luby:unit=10"))
    assert search.state.learned.copy().tolist() == learned != []
    search.advance(conflicts=185)
    assert search.trace()["conflicts"].tolist() == [110, 120, 140, 150, 160, 180]


def test_statistics_of_a_search_that_can_be_followed_by_hand():
    search = start_search([[1, 2], [1, -2], [-1, 2], [-1, -2]], "minisat-2.2")  # one decision, one conflict
    assert search.advance() == "UNSAT"
    statistics = search.state.statistics
    assert (statistics.level.total, statistics.jump.total, statistics.size.total) == (1, 1, 1)
    assert statistics.trail.total == statistics.undone == 2
