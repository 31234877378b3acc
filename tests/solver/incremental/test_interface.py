"""`Solver`, against PySAT's CaDiCaL and under PySAT's own programs."""

import random
import threading
from contextlib import nullcontext
from itertools import product

import numpy as np
import pytest
from helpers import is_model, miter, pigeonhole, proof_checks, pysat_answer, random_ksat
from pysat.examples import musx, rc2
from pysat.formula import WCNF
from pysat.solvers import Cadical153, Minisat22

from solver import InputError, Policy, Solver, read_dimacs, solve
from solver.errors import WrongModelError
from solver.incremental import search as incremental

POLICIES = (
    "default",
    "minisat-2.2",
    "modern",
    "luby:unit=1,sweep=1,reduce_first=10,reduce_step=3,reuse=permuted",
    "fixed:interval=3,sweep=3,branching=tinisat",
    "alternate:first=5,unit=2,phase=target,rephase=7,reuse=reused,sweep=1,reduce_first=20,branching=chb",
    "ema:fast=3,slow=50,margin=0,phase=jw,reset=bandit",
    "luby:unit=2,reuse=matching,scope=local,agility=0.2,branching=chb",
    "luby:unit=2,sweep=1 + tinisat + local-search",
)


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
                ours.set_phases(assumed[:2], hard=seed % 3)
                ours.set_activities({abs(each): rng.random() for each in assumed})
                ours.conf_budget(2)
                ours.solve_limited(assumed[::-1])
            assert ours.solve(assumptions=assumed) == peer.solve(assumptions=assumed), seed
            if ours.get_status():
                assert is_model(ours.get_model(), given + [[each] for each in assumed]), seed
                assert ours.get_core() is None and len(ours.get_model()) == ours.nof_vars()
            elif assumed:
                core = ours.get_core() or []
                assert set(core) <= set(assumed) and not peer.solve(core), seed
        return ours._oracle.search.state.inprocessing.rounds


def test_random_sequences_agree_with_cadical(eager):
    assert sum(map(check_sequence, range(64))) > 500


def test_clause_may_name_an_eliminated_variable(eager):
    chain = [[-n, n + 1] for n in range(1, 30)]
    with Solver(bootstrap_with=chain) as ours:
        assert ours.solve([-30]) and ours._oracle.search.state.variables < 10
        ours.add_clause([10])
        assert not ours.solve([5, -20]) and ours.get_core() == [-20]


def test_learned_clauses_last_between_calls():
    with Solver(bootstrap_with=[[*clause, -99] for clause in pigeonhole(6)]) as ours:
        assert not ours.solve([99]) and (first := ours.accum_stats()["conflicts"]) > 100
        assert not ours.solve([99]) and ours.accum_stats()["conflicts"] == first
        assert ours.solve()


def test_restarts_keep_the_levels_of_the_assumptions():
    with Solver("fixed:interval=5,vivify=0", pigeonhole(9)) as ours:
        ours._oracle.search.state.restarts.traced = True
        ours.conf_budget(200)
        ours.solve_limited([101, 102, 103])
        assert set(ours._oracle.search.trace()["kept"]) == {3}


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
def test_hard_phases_hold_wherever_they_can(eager, policy):
    with Solver(policy, [[1, 2, 3], [-3, 4]]) as ours:
        for phases in ([1, -2, 3, 4, 5], [-1, 2, -3, 4, -5]):
            ours.set_phases(phases, hard=True)
            assert ours.solve([-4])
            assert ours.solve() and ours.get_model() == phases


def test_propagation_gives_what_minisat_gives():
    clauses = [[-1, 2], [-2, 3], [-4, -3], [5], [-5, -6, 7]]
    with Solver(bootstrap_with=clauses) as ours, Minisat22(bootstrap_with=clauses) as peer:
        assert all(ours.propagate(each) == peer.propagate(each) for each in ([1], [6], [5], [-3]))
        assert not ours.propagate([1, 4])[0] and ours.solve([4])


def test_models_are_enumerated_once_each():
    with Solver(bootstrap_with=np.array([[1, 2], [-2, 3]])) as ours:
        assert sorted(ours.enum_models()) == [[-1, 2, 3], [1, -2, -3], [1, -2, 3], [1, 2, 3]]
        assert ours.add_clause([1], no_return=False) is False


@pytest.mark.parametrize("clause", [[1, 0], [1.5], ["1"], [-(1 << 27)], [1 << 27], [1 << 40], 3, "12", None])
def test_bad_clause_is_refused_whole(clause):
    with Solver(bootstrap_with=[[-1]]) as ours:
        with pytest.raises(InputError, match="literal"):
            ours.add_clause(clause)
        assert ours.solve() and ours.get_model() == [-1]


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


def unit_closure(clauses, literals):
    true = set(literals)
    while new := {
        left[0]
        for clause in clauses
        if len(left := list({each for each in clause if -each not in true})) == 1 and left[0] not in true
    }:
        true |= new
    return true


@pytest.mark.parametrize("seed", range(6))
def test_propagation_lists_every_implied_literal_whatever_was_solved_before(eager, seed):
    rng, clauses = random.Random(seed), miter(seed, 6, 30, 2)[:-1]
    with Solver(bootstrap_with=clauses) as ours:
        for _ in range(12):
            assumed = [rng.choice((-1, 1)) * each for each in rng.sample(range(1, ours.nof_vars() + 1), 3)]
            ours.solve(assumed[:1])
            closure = unit_closure(clauses, assumed)
            consistent, implied = ours.propagate(assumed)
            assert consistent == all(any(-each not in closure for each in clause) for clause in clauses)
            assert not consistent or set(implied) == closure - unit_closure(clauses, [])
        assert ours._oracle.search.state.inprocessing.rounds


@pytest.mark.parametrize("length", [1, 3])
def test_retired_selectors_make_no_later_call_dearer(length):
    costs = []
    with Solver("modern-plain:preprocess=off", random_ksat(0, 50, 2.0)) as ours:
        for selector, clause in enumerate(random_ksat(1, 50, 60), start=51):
            ours.add_clause([-selector, *clause[:length]])
            ours.solve([selector])
            ours.add_clause([-selector])
            costs.append(ours._oracle.search.ticks)
    assert costs[-1] - costs[-1001] < 1.6 * costs[1000]


def test_every_wrong_model_is_caught_and_no_right_one():
    """The search's values are overwritten with random ones, so that the check sees many of both."""
    rng, clauses, seen = random.Random(0), [list(range(1, 9))], set()
    with Solver("luby:preprocess=off", clauses) as ours:
        for step in range(400):
            if step % 40 == 0:
                clauses.append([rng.choice((-1, 1)) * each for each in rng.sample(range(1, 9), 4)])
                ours.add_clause(clauses[-1])
            search, model = ours._oracle.at_root(), [rng.choice((-1, 1)) * each for each in range(1, 9)]
            search.state.values.load([sign * np.sign(each) for each in model for sign in (1, -1)])
            search.state.levels.load([1] * 8)
            seen.add(right := is_model(model, clauses))
            with nullcontext() if right else pytest.raises(WrongModelError):
                search.check_model()
            search.state.values.load([0] * 16)
    assert seen == {True, False}


def test_default_is_the_portfolio_and_its_members_take_turns(eager):
    with Solver(bootstrap_with=pigeonhole(6)) as ours:
        assert ours.solve() is False
        assert {member for _, member in ours._oracle.search.used} == set(Policy.parse("default").members)


@pytest.mark.parametrize("policy", POLICIES)
def test_clauses_added_under_a_model_leave_the_same_models_as_brute_force(eager, policy):
    for seed in range(3):
        rng, clauses = random.Random(seed), [*random_ksat(seed, 9, 1.0), [1, 9]]
        assumed = [[], [2], [-3, 4]][seed]
        models = [list(each) for each in product(*((-n, n) for n in range(1, 10)))]
        models = [each for each in models if is_model(each, clauses + [[literal] for literal in assumed])]
        with Solver(policy, clauses, seed=seed, with_proof=seed == 0) as ours:
            while ours.solve(assumed):
                model = ours.get_model()
                assert model in models
                new = [[-each for each in model], [rng.choice((-1, 1)) * rng.randint(1, 9) for _ in range(8)]]
                clauses += new[:: rng.choice((1, -1))]
                ours.append_formula(clauses[-2:])
                models = [each for each in models if is_model(each, new)]
            assert not models and (seed or proof_checks(clauses, "\n".join([*ours.get_proof(), ""])))
