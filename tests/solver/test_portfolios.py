"""Portfolios: as policies, in turns on one core, and on threads."""

import json
from io import BytesIO

import pytest
from helpers import is_model, miter, pigeonhole, proof_checks, pysat_answer, random_ksat
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula, InputError, Policy, parallel, solve, turns
from solver.policies.policy_file import document
from solver.policies.short_form import short_form
from solver.problem import prepare
from solver.search import Search
from solver.solving import SolveOptions, run

MEMBERS = (
    "modern",
    "modern-miter:share=0.3",
    "local-search",
    "tinisat:share=2",
    "luby:unit=3,branching=chb",
)


@pytest.fixture(autouse=True)
def early(monkeypatch):
    monkeypatch.setattr(turns, "FIRST_CYCLE", 20_000)
    monkeypatch.setattr(turns, "TICKS_PER_LITERAL", 0)
    monkeypatch.setattr(parallel, "EXCHANGE_TICKS", 30_000)
    monkeypatch.setattr("solver.inprocessing.rounds.FIRST_ALLOWANCE", 10_000)
    monkeypatch.setattr("solver.inprocessing.rounds.SETUP_TICKS_PER_LITERAL", 0)


def test_portfolio_has_a_spec_and_a_file_like_any_policy(tmp_path):
    policy = Policy.parse("modern+ luby:unit=1e+3 + tinisat:share=0.1")
    assert policy.members == tuple(map(Policy.parse, ("modern", "luby:unit=1000", "tinisat:share=0.1")))
    assert policy != Policy.parse("modern") and policy.kind == "alternate"
    assert short_form(str(policy)) == "modern + luby:unit=1000 + tinisat:share=0.1"
    (tmp_path / "a+b.json").write_text(json.dumps(document(str(policy))))
    assert Policy.parse(str(policy)) == Policy.parse(str(tmp_path / "a+b.json")) == policy


@pytest.mark.parametrize(
    ("text", "cause"), [("modern +", "no kind"), ("modern + lubi", '"luby"'), ("default + rule", "member")]
)
def test_bad_portfolio_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Policy.parse(text)


def test_each_member_gets_its_share_of_the_ticks():
    search = Search(
        prepare(Formula.from_clauses(pigeonhole(10))), Policy.parse("minisat-2.2 + tinisat:share=0.25"), 0
    )
    spent = {"vsids": 0, "tinisat": 0}
    while len(search.used) < 21:
        before = search.ticks
        search.advance(ticks=before + 20_000)
        spent[search.policy.values["branching"]] += search.ticks - before
    assert spent["tinisat"] / spent["vsids"] == pytest.approx(0.25, rel=0.15)


def test_pauses_do_not_change_the_turns():
    problem, policy = prepare(Formula.from_clauses(pigeonhole(7))), Policy.parse(" + ".join(MEMBERS))
    whole, paused = Search(problem, policy, 1), Search(problem, policy, 1)
    whole.advance()
    while paused.advance(ticks=paused.ticks + 77_777) == "UNKNOWN":
        pass
    assert (paused.ticks, paused.used) == (whole.ticks, whole.used) and len(whole.used) > 10


def formula_of(seed):
    return (random_ksat(seed, 110), miter(seed, 8, 60, seed % 2), pigeonhole(6)[seed % 2 :])[seed % 3]


def test_answers_models_and_proofs_are_right_on_one_to_four_threads():
    @settings(max_examples=50)
    @given(
        st.integers(0, 1000), st.permutations(MEMBERS), st.integers(1, 5), st.integers(1, 4), st.booleans()
    )
    def check(seed, members, count, jobs, proved):
        clauses, proof = formula_of(seed), BytesIO() if proved else None
        result = solve(clauses, " + ".join(members[:count]), seed=seed, jobs=jobs, proof=proof)
        assert result.status == pysat_answer(clauses)
        assert result.status == "UNSAT" or is_model(result.model, clauses)
        assert not proved or result.status == "SAT" or proof_checks(clauses, proof.getvalue().decode())
        has_threads = jobs > 1 and result.preprocess_seconds > 0  # the short first search has none
        assert any("share no clauses" in note for note in result.notes) == (proved and has_threads)

    check()


def test_member_that_opens_has_the_first_turn_of_each_cycle():
    policy = Policy.parse("minisat-2.2 + tinisat + rsat:opens=true")
    used = [spec for _, spec in solve(pigeonhole(7), policy).policies]
    assert used[:4] == [str(policy.members[place]) for place in (2, 0, 1, 2)]


def test_shared_clauses_arrive_and_follow_from_the_formula():
    clauses = random_ksat(4, 130, 4.1)
    problem = prepare(Formula.from_clauses(clauses))
    giver, taker = (Search(problem, Policy.parse(each), 0) for each in ("minisat-2.2", "modern-plain"))
    giver.state.sharing.max_glue = 5
    giver.advance(conflicts=80)
    taker.advance(conflicts=0)
    literals, glues = parallel._take_exports(giver)
    shared = [
        list(map(int, each.split())) for each in " ".join(map(str, literals)).removesuffix(" 0").split(" 0 ")
    ]
    assert len(shared) == len(glues) > 5 and max(glues) <= 5
    assert all(pysat_answer(clauses + [[-literal] for literal in each]) == "UNSAT" for each in shared)
    parallel._offer(taker, literals, glues)
    taker.advance(conflicts=1)
    assert len(taker.state.learned) + len(taker.state.binaries) // 2 >= len(shared)


def test_first_answer_stops_the_rest():
    """Alone, the second member would take for ever on this satisfiable formula."""
    clauses = random_ksat(1, 2000, 3.9)
    assert solve(clauses, "local-search + none:phase=false", jobs=2).status == "SAT"


def test_limits_hold_for_each_thread_and_spare_threads_get_other_policies():
    result = solve(pigeonhole(11), "rsat", jobs=3, conflict_limit=200)
    assert (result.status, result.conflicts) == ("UNKNOWN", 600) and len(set(result.policies)) == 3


def test_jobs_are_cut_to_the_memory_at_hand(monkeypatch):
    monkeypatch.setattr(parallel, "available_memory", lambda: int(2.5 * parallel.BASE_BYTES))
    options = SolveOptions(0, None, 10, None, True, False, jobs=8)
    result = run(Formula.from_clauses(pigeonhole(8)), Policy.parse("minisat-2.2"), options)
    assert result.conflicts == 20 and "only 2 of the 8" in result.notes[0]
