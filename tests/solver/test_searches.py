"""Members of a portfolio that re-encode the formula, each with a search of its own."""

from io import BytesIO

import pytest
from helpers import is_model, miter, pigeonhole, proof_checks, pysat_answer, random_ksat, whole_cost
from hypothesis import given
from hypothesis import strategies as st

from solver import Formula, Policy, searches, solve, turns
from solver.problem import prepare
from solver.search import Search
from solver.searches import Searches, set_apart
from solver.symmetry.automorphisms import is_available
from tuner.targets.builtin import BuiltIn

BOTH = "minisat-2.2 + minisat-2.2:add_variables=1,share=0.5"


@pytest.fixture
def early(monkeypatch):
    monkeypatch.setattr(turns, "FIRST_CYCLE", 20_000)
    monkeypatch.setattr(turns, "TICKS_PER_LITERAL", 0)
    monkeypatch.setattr(searches, "TICKS_PER_LITERAL", 10)


def begun(clauses, spec, started=None):
    formula, (together, apart) = Formula.from_clauses(clauses), set_apart(Policy.parse(spec))
    main = Search(prepare(formula, together.preprocessing), together, 1)

    def start(member, interrupted):
        if started is not None:
            started.append(main.ticks)
        return Search(prepare(formula, member.preprocessing), member, 1)

    return Searches(main, apart, start)


@pytest.mark.skipif(not is_available(), reason="needs pybliss")
def test_default_refutes_a_symmetric_formula_that_clause_learning_cannot():
    """Resolution needs exponentially many steps for the pigeonhole principle (Haken 1985)."""
    limit = 1_000_000_000
    assert solve(pigeonhole(14), tick_limit=limit).status == "UNSAT"
    assert solve(pigeonhole(14), "modern", tick_limit=limit // 4).status == "UNKNOWN"


@pytest.mark.parametrize(
    "padding", [[[3000]], [[each] for each in range(200, 3000)]], ids=["unused", "fixed"]
)
def test_variables_that_play_no_part_do_not_hide_a_reencoding(early, padding):
    both = begun(pigeonhole(8) + padding, BOTH)
    both.advance()
    assert len(both.all) == 2


def test_run_that_passes_its_limit_in_reencoding_has_no_answer():
    policy = "minisat-2.2:share=0.001 + modern-reencoded:share=1000"
    assert solve(pigeonhole(9), policy, tick_limit=200_000).status == "UNKNOWN"


def test_missing_library_is_noted_for_a_later_member_too(monkeypatch):
    monkeypatch.setattr("solver.solving.is_available", lambda: False)
    assert "pybliss" in solve(pigeonhole(6)).notes[0]


def test_short_run_never_reencodes_and_a_long_one_only_when_a_turn_pays_for_it():
    started, clauses = [], pigeonhole(10)
    assert begun(pigeonhole(5), BOTH, started).advance() == "UNSAT" and not started
    begun(clauses, BOTH.replace("0.5", "0.05"), started).advance(ticks=300_000_000)
    [ticks] = started
    assert 0.05 * ticks >= searches.TICKS_PER_LITERAL * sum(len(each) + 1 for each in clauses)


def test_member_that_finds_nothing_drops_out_and_leaves_the_search_as_it_was(early):
    started, clauses = [], random_ksat(1, 150, 5)
    both, alone = begun(clauses, BOTH, started), begun(clauses, "minisat-2.2")
    assert both.advance() == alone.advance() and len(started) == 1
    assert (both.all, both.conflicts, both.used) == ([both.main], alone.conflicts, alone.used)
    assert both.ticks > alone.ticks


def test_each_search_gets_its_share_and_pauses_change_nothing(early):
    whole, paused = begun(pigeonhole(8), BOTH), begun(pigeonhole(8), BOTH)
    whole.advance()
    while paused.advance(ticks=paused.ticks + 77_777) == "UNKNOWN":
        pass
    assert (paused.ticks, paused.used) == (whole.ticks, whole.used) and len(whole.used) > 6
    main, own = whole.all
    assert 0.25 < own.ticks / main.ticks < 0.55


def test_limits_counts_and_the_trace_cover_all_searches(early):
    result = solve(pigeonhole(10), BOTH, conflict_limit=3000, trace=True)
    assert result.conflicts == 3000 and len(result.trace) == result.restarts
    starts, members = zip(*result.policies, strict=True)
    assert list(starts) == sorted(starts) and set(members) == set(map(str, Policy.parse(BOTH).members))


def test_study_measures_the_run_that_solve_makes(early):
    formula, target = Formula.from_clauses(pigeonhole(7)), BuiltIn()
    prepared = target.prepare(formula, bool)
    first, again = (target.run(prepared, target.policy(BOTH), 3, 1e12, bool).cost for _ in range(2))
    assert first == again == whole_cost(formula, BOTH, 3)


def test_lack_of_memory_for_a_second_search_leaves_the_first(early, monkeypatch):
    def refuse(member, interrupted):
        raise MemoryError

    assert (
        Searches(begun(pigeonhole(7), "minisat-2.2").main, set_apart(Policy.parse(BOTH))[1], refuse).advance()
        == "UNSAT"
    )


def test_answers_and_models_are_right_whichever_search_ends_first(early):
    @given(st.integers(0, 1000), st.sampled_from([0.1, 30]), st.integers(1, 3), st.booleans())
    def check(seed, share, jobs, proved):
        holes = pigeonhole(6)
        clauses = (holes, holes[1:], miter(seed, 8, 60, seed % 2), random_ksat(seed, 100))[seed % 4]
        proof, policy = BytesIO() if proved else None, f"minisat-2.2 + modern-reencoded:share={share}"
        result = solve(clauses, policy, seed=seed, jobs=jobs, proof=proof)
        assert result.status == pysat_answer(clauses)
        assert result.status == "UNSAT" or is_model(result.model, clauses)
        assert not proved or result.status == "SAT" or proof_checks(clauses, proof.getvalue().decode())
        assert any("re-encodes" in note for note in result.notes) == proved

    check()
