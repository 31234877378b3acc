"""`Solver`, against PySAT's CaDiCaL and under PySAT's own programs."""

import random
import signal
import sys
import threading

import numpy as np
import pytest
from helpers import is_model, miter, pigeonhole, pysat_answer, random_ksat
from pysat.examples import musx, rc2
from pysat.formula import WCNF
from pysat.solvers import Cadical153, Minisat22

from solver import InputError, Solver, read_dimacs, solve
from solver.incremental import search as incremental

POLICIES = (
    "default",
    "modern",
    "luby:unit=1,sweep=1,reduce_first=10,reduce_step=3,reuse=permuted",
    "fixed:interval=3,sweep=3,branching=tinisat",
    "alternate:first=5,unit=2,phase=target,rephase=7,reuse=reused,sweep=1,reduce_first=20,branching=chb",
    "ema:fast=3,slow=50,margin=0,phase=jw,reset=bandit",
    "luby:unit=2,reuse=matching,scope=local,agility=0.2,branching=chb",
    "luby:unit=2,sweep=1 + tinisat + local-search",
)


@pytest.fixture
def eager(monkeypatch):
    """Rounds and turns come at once, and not after millions of ticks."""
    for name in ("ROUND_TICKS", "ROUND_TICKS_PER_LITERAL", "FIRST_ALLOWANCE", "NEW_SHARE"):
        monkeypatch.setattr(incremental, name, 0)
    monkeypatch.setattr(incremental, "GROWTH", 0.05)
    monkeypatch.setattr("solver.turns.FIRST_CYCLE", 3000)


def check_sequence(seed):
    """Returns the rounds that it went through."""
    rng = random.Random(seed)
    clauses = miter(seed, 6, 30, 2)[:-1] if seed % 2 else random_ksat(seed, 60, 4.1)
    variables, given = max(abs(each) for clause in clauses for each in clause), []
    with Solver(POLICIES[seed // 2 % len(POLICIES)], seed=seed) as ours, Cadical153() as peer:
        for _ in range(25):
            batch, clauses = clauses[: (count := rng.randint(0, 40))], clauses[count:]
            batch += random_ksat(rng.random(), variables + 3, 1 / variables, rng.choice([1, 2, 2, 3]))
            given += batch
            ours.append_formula(batch)
            peer.append_formula(batch)
            assumed = [rng.choice((-1, 1)) * rng.randint(1, variables + 5) for _ in range(rng.randint(0, 7))]
            consistent, implied = ours.propagate(assumed[:2], phase_saving=seed % 3)
            assert consistent or not peer.solve(assumed[:2]), seed
            assert not any(peer.solve([*assumed[:2], -each]) for each in implied[-2:]), seed
            if rng.random() < 0.2:
                ours.set_phases(assumed[:2])
                ours.conf_budget(2)
                ours.solve_limited(assumed[::-1])
            assert ours.solve(assumptions=assumed) == peer.solve(assumptions=assumed), seed
            if ours.get_status():
                assert is_model(ours.get_model(), given + [[each] for each in assumed]), seed
                assert ours.get_core() is None and len(ours.get_model()) == ours.nof_vars()
            elif assumed:
                assert set(ours.get_core()) <= set(assumed) and not peer.solve(ours.get_core()), seed
        return ours._search.state.inprocessing.rounds


def test_random_sequences_agree_with_cadical(eager):
    assert sum(map(check_sequence, range(64))) > 500


def test_clause_may_name_an_eliminated_variable(eager):
    chain = [[-n, n + 1] for n in range(1, 30)]
    with Solver(bootstrap_with=chain) as ours:
        assert ours.solve([-30]) and ours._search.state.variables < 10
        ours.add_clause([10])
        assert not ours.solve([5, -20]) and ours.get_core() == [-20]


def test_learned_clauses_last_between_calls():
    with Solver(bootstrap_with=[[*clause, -99] for clause in pigeonhole(6)]) as ours:
        assert not ours.solve([99]) and (first := ours.accum_stats()["conflicts"]) > 100
        assert not ours.solve([99]) and ours.accum_stats()["conflicts"] == first
        assert ours.solve()


def test_restarts_keep_the_levels_of_the_assumptions():
    with Solver("fixed:interval=5,vivify=0", pigeonhole(9)) as ours:
        ours._search.state.restarts.traced = True
        ours.conf_budget(200)
        ours.solve_limited([101, 102, 103])
        assert set(ours._search.trace()["kept"]) == {3}


@pytest.mark.parametrize(
    ("budget", "count"), [("conf", "conflicts"), ("prop", "propagations"), ("dec", "decisions")]
)
def test_budget_ends_a_limited_call_and_solve_ignores_it(budget, count):
    with Solver(bootstrap_with=pigeonhole(6)) as ours:
        getattr(ours, f"{budget}_budget")(150)
        assert ours.solve_limited() is None and 150 <= ours.accum_stats()[count] < 200
        assert ours.get_model() is None and ours.solve() is False


def test_interrupt_ends_a_limited_call_until_it_is_cleared():
    with Solver(bootstrap_with=[[*clause, -999] for clause in pigeonhole(14)]) as ours:
        threading.Timer(0.05, ours.interrupt).start()
        assert ours.solve_limited([999], expect_interrupt=True) is None
        assert ours.solve_limited([-999]) is None
        ours.clear_interrupt()
        assert ours.solve_limited([-999])


@pytest.mark.parametrize("policy", POLICIES)
def test_phases_hold_wherever_they_can(eager, policy):
    with Solver(policy, [[1, 2, 3], [-3, 4]]) as ours:
        for phases in ([1, -2, 3, 4, 5], [-1, 2, -3, 4, -5]):
            assert ours.solve([-4])
            ours.set_phases(phases)
            assert ours.solve() and ours.get_model() == phases


def test_propagation_gives_what_minisat_gives():
    clauses = [[-1, 2], [-2, 3], [-4, -3], [5], [-5, -6, 7]]
    with Solver(bootstrap_with=clauses) as ours, Minisat22(bootstrap_with=clauses) as peer:
        assert all(ours.propagate(each) == peer.propagate(each) for each in ([1], [6], [5], [-3]))
        assert not ours.propagate([1, 4])[0] and ours.solve([4])


def test_models_are_enumerated_once_each():
    with Solver(bootstrap_with=np.array([[1, 2], [-2, 3]])) as ours:
        assert sorted(ours.enum_models()) == [[-1, 2, 3], [1, -2, -3], [1, -2, 3], [1, 2, 3]]
        assert ours.add_clause([1], no_return=False) is False and ours.nof_clauses() == 7


@pytest.mark.parametrize("clause", [[1, 0], [1.5], ["1"], [1 << 27], [1 << 40], 3, "12", None])
def test_bad_clause_is_refused_whole(clause):
    with Solver(bootstrap_with=[[-1]]) as ours:
        with pytest.raises(InputError, match="literal"):
            ours.add_clause(clause)
        assert ours.solve() and ours.nof_clauses() == ours.nof_vars() == 1
    with pytest.raises(InputError, match="deleted"):
        ours.solve()


def weighted(seed):
    rng, formula = random.Random(seed), WCNF()
    formula.extend(random_ksat(seed, 18, 1.5))
    for clause in random_ksat(seed + 100, 18, 3.5, 2):
        formula.append(clause, weight=rng.randint(1, 5))
    return formula


@pytest.mark.parametrize("seed", range(3))
def test_rc2_reaches_the_same_optimum(eager, monkeypatch, seed):
    costs = []
    for kind in (rc2.Solver, Solver):
        monkeypatch.setattr(rc2, "Solver", kind)
        with rc2.RC2(weighted(seed), adapt=True, exhaust=True, minz=True, trim=2) as program:
            program.compute()
            costs.append(program.cost)
    assert costs[0] == costs[1] > 0


@pytest.mark.parametrize("seed", range(3))
def test_musx_finds_a_minimal_subset(eager, monkeypatch, seed):
    monkeypatch.setattr(musx, "Solver", Solver)
    formula = weighted(seed)
    with musx.MUSX(formula, verbosity=0) as program:
        subset = [formula.soft[number - 1] for number in program.compute()]
    assert pysat_answer(formula.hard + subset) == "UNSAT"
    assert all(pysat_answer(formula.hard + subset[:n] + subset[n + 1 :]) == "SAT" for n in range(len(subset)))


def test_record_replays_to_the_same_answers_at_the_same_cost(tmp_path):
    rng, answers, path = random.Random(1), [], tmp_path / "asked.icnf"
    path.write_text("p inccnf\n1 0\n")
    with Solver("modern", seed=3, record=path) as ours:
        for step in range(12):
            ours.append_formula(random_ksat(step, 70, 0.35))
            answers.append(ours.solve([rng.choice((-1, 1)) * rng.randint(1, 70) for _ in range(step // 2)]))
        conflicts = ours.accum_stats()["conflicts"]
    result = solve(read_dimacs(path), "modern", seed=3)
    assert [each.status == "SAT" for each in result.queries] == answers and len(set(answers)) == 2
    assert result.conflicts == conflicts


def test_record_never_replaces_a_formula(tmp_path):
    (tmp_path / "kept").write_text("p cnf 1 1\n1 0\n")
    with pytest.raises(InputError, match="is a formula"):
        Solver(record=tmp_path / "kept")


def test_pysats_options_are_taken_unless_they_ask_for_a_proof():
    assert Solver(name="g3", incr=True, warm_start=True, with_proof=False, bootstrap_with=[[1]]).solve()
    with pytest.raises(NotImplementedError, match="no proofs"):
        Solver(with_proof=True)


def test_record_sees_a_formula_behind_a_tilde_and_replaces_a_record_of_any_name(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "kept").write_text("p cnf 1 1\n1 0\n")
    with pytest.raises(InputError, match="is a formula"):
        Solver(record="~/kept")
    for literal in (1, 2):
        Solver(record="~/asked.cnf", bootstrap_with=[[literal]]).delete()
    assert (tmp_path / "asked.cnf").read_text() == "p inccnf\n2 0\n"


def test_search_goes_on_though_every_round_is_interrupted(eager, monkeypatch):
    ours, run_round = Solver(bootstrap_with=pigeonhole(6)), incremental.IncrementalSearch._run_round

    def interrupted(search):
        ours.interrupt()
        return run_round(search)

    monkeypatch.setattr(incremental, "GROWTH", 1.0)
    monkeypatch.setattr(incremental.IncrementalSearch, "_run_round", interrupted)
    for _ in range(40):
        ours.clear_interrupt()
        answer = ours.solve_limited()
    assert answer is False


@pytest.mark.parametrize("step", ["solver.incremental.search.reload", "solver.search.configure"])
def test_ctrl_c_leaves_the_solver_whole(eager, monkeypatch, step):
    clauses = random_ksat(5, 150, 4.0) + [[-number, number + 1] for number in range(151, 400)]
    ours = Solver("luby:unit=2,sweep=1 + tinisat", clauses)
    module, name = step.rsplit(".", 1)
    original = getattr(sys.modules[module], name)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(step, lambda *given: (original(*given), signal.raise_signal(signal.SIGINT)))
            ours.solve()
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert ours.solve([151]) == (pysat_answer(clauses) == "SAT")
    assert is_model(ours.get_model(), clauses)


@pytest.mark.parametrize(
    "program",
    [
        lambda s: s.add_clause([1], no_return=False),
        lambda s: s.append_formula([[3], [-3, 1]], no_return=False),
        lambda s: (s.solve([2]), s.propagate([-2]), s.get_status(), s.get_model()),
        lambda s: (s.solve([2, 1]), s.add_clause([2], no_return=False), s.get_status(), 1 in s.get_core()),
        lambda s: (s.append_formula(pigeonhole(5)), s.prop_budget(5), s.conf_budget(-1), s.solve_limited()),
    ],
)
def test_calls_between_answers_do_as_in_minisat(program):
    clauses = [[-1, 2], [-1, -2]]
    assert program(Solver(bootstrap_with=clauses)) == program(Minisat22(bootstrap_with=clauses))
