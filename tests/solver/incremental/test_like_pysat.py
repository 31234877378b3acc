"""The same programs under PySAT and under our classes."""

import inspect
import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import is_model, pigeonhole, proof_checks, random_ksat
from pysat import solvers as pysat
from pysat.formula import CNFPlus, IDPool

import solver
from solver import InputError, Solver

CLAUSES = [[-1, 2], [-1, -2]]
PROGRAMS = [
    lambda s: s.add_clause([1], no_return=False),
    lambda s: s.append_formula([[3], [-3, 1]], no_return=False),
    lambda s: (s.solve([2]), s.propagate([-2]), s.get_status(), s.get_model()),
    lambda s: (s.solve([2, 1]), s.add_clause([2], no_return=False), s.get_status(), 1 in s.get_core()),
    lambda s: (s.append_formula(pigeonhole(5)), s.prop_budget(5), s.conf_budget(-1), s.solve_limited()),
    lambda s: (s.solve([2]), s.add_clause([1]), s.get_status(), s.get_model(), s.get_core()),
    lambda s: (s.solve([2]), s.add_clause([3, 4]), s.get_status(), s.get_model()),
    lambda s: (s.add_clause([1]), s.solve(), s.get_core(), s.solve([2]), s.get_core(), s.propagate([2])),
    lambda s: (s.solve([2]), s.time(), s.time_accum(), s.configure({"seed": 1})),
    lambda s: (s.append_formula([[3], [3, 4], [5, -5], [-3, 6, 7], [-3, 8]]), s.nof_clauses(), s.nof_vars()),
    lambda s: (s.delete(), s.solve(), s.add_clause([1], False), s.get_model(), s.nof_vars(), s.enum_models()),
    lambda s: (s.new(bootstrap_with=[[7]]), s.nof_vars(), s.delete(), s.new("g3", [[1]]), s.solve([-1])),
    lambda s: (s.add_clause([2, 3]), s.set_phases([2, 3]), s.solve([-3]), s.solve(), s.get_model()),
    lambda s: (s.add_clause([2, 3]), sorted(s.enum_models(iter([-1]), projection=iter([3, 1]))), s.solve()),
    lambda s: (s.solve([-6]), len(s.get_model()), s.set_phases([9]), s.nof_vars(), s.supports_atmost()),
    lambda s: (s.set_activities({2: 3.0, 5: 0.5}), s.get_activities([1, 2, 5, 9]), s.nof_vars()),
    lambda s: (s.append_formula([[-3, 4], [-3, 5], [-4, -5, 6], [-4, -5, -6]]), s.propagate([3])[0]),
    lambda s: (s.propagate([3, 4], phase_saving=2), s.solve([2]), s.get_model()),
]


@pytest.mark.parametrize("name", ["m22", "glucose4", "mgh", "mc"])
def test_programs_do_as_in_pysat(name):
    for number, program in enumerate(PROGRAMS):
        assert program(Solver(name, CLAUSES)) == program(pysat.Solver(name, CLAUSES)), number


def test_every_method_and_its_arguments_are_there():
    for name, theirs in inspect.getmembers(pysat.Solver, inspect.isfunction):
        if not name.startswith("_"):
            wanted = [each for each in inspect.signature(theirs).parameters if each != "kwargs"]
            ours = list(inspect.signature(getattr(Solver, name)).parameters)
            assert ours[: len(wanted)] == wanted or ours[1] == "arguments", name


def test_every_name_and_class_is_there():
    for name, aliases in vars(solver.SolverNames).items():
        if not name.startswith("_"):
            assert set(aliases) >= set(getattr(pysat.SolverNames, name, ()))
            assert Solver(aliases[0].upper(), [[1]], incr=True, warm_start=True).solve()
    for name in set(solver.__all__) & set(vars(pysat)) - {"Solver", "SolverNames", "NoSuchSolverError"}:
        assert getattr(solver, name)([[1], [-1]], True).solve() is False
    assert solver.Minicard().supports_atmost() and not solver.Glucose3(policy="modern").supports_atmost()
    with pytest.raises(solver.NoSuchSolverError, match="glucose9"):
        Solver(name="glucose9")


@pytest.mark.parametrize("name", ["m22", "cadical153"])
def test_budget_lasts_as_long_as_in_the_named_solver(name):
    ours, theirs = (
        (each.conf_budget(5), each.solve_limited(), each.solve_limited())
        for each in (Solver(name, pigeonhole(6)), pysat.Solver(name, pigeonhole(6)))
    )
    assert ours == theirs


def test_propagators_are_refused():
    with pytest.raises(NotImplementedError, match="external propagators"):
        Solver("cadical195").connect_propagator(object())


@pytest.mark.parametrize("seed", range(4))
def test_proof_over_several_calls_is_accepted_by_a_checker(eager, seed):
    clauses = [[3 * each for each in clause] for clause in random_ksat(seed, 60, 6.0)]
    clauses[100:100] = [[3]]
    with Solver("luby:unit=2,reduce_first=10,reduce_step=3 + modern", with_proof=True) as ours:
        for start in range(0, len(clauses), 50):
            ours.append_formula(clauses[start : start + 50])
            ours.solve([6, -9])
        assert not ours.solve() and ours.get_proof()[-1] == "0"
        assert proof_checks(clauses, "\n".join([*ours.get_proof(), ""]))
        assert not proof_checks(clauses, "0\n")


def assignments(variables):
    return [list(each) for each in itertools.product(*((-n, n) for n in range(1, variables + 1)))]


def test_at_most_and_xor_constraints_have_the_models_of_brute_force(eager):
    for seed in range(50):
        rng, models = random.Random(seed), assignments(7)
        with Solver() as ours:
            for variables in (5, 6, 7):  # each constraint names a variable after the last one's auxiliaries
                lits = [rng.choice((-1, 1)) * rng.randint(1, variables) for _ in range(rng.randint(0, 8))]
                kind = rng.choice([[1], [1, 2, 3, 5, 9, 14], [-3, 0, 4, Fraction(3, 2)], None])
                if kind is None:
                    ours.add_xor_clause(lits, seed % 2)
                    models = [m for m in models if sum(each in m for each in lits) % 2 == seed % 2]
                else:
                    weights = rng.choices(kind, k=len(lits))
                    bound = sum(weights) // 2 + rng.randint(-1, 2)
                    ours.add_atmost(lits, bound, [] if kind == [1] else weights)
                    terms = list(zip(lits, weights, strict=True))
                    models = [m for m in models if sum(w for each, w in terms if each in m) <= bound]
            assumed = [rng.choice((-1, 1)) * each for each in (7, 2, 6)]
            assert ours.solve(assumed) == any(set(assumed) <= set(m) for m in models), seed
            core = set(ours.get_core() or [])
            assert ours.get_status() or (core <= set(assumed) and not any(core <= set(m) for m in models))
            assert ours.nof_vars() == 7 and sorted(ours.enum_models()) == models, seed


def test_propagation_finds_all_that_a_cardinality_constraint_implies():
    formula = CNFPlus()
    formula.append([list(range(1, 12)), 3], is_atmost=True)
    formula.append([-4, 12])
    with Solver("minicard", formula) as ours:
        ours.add_clause([-12, 13])
        consistent, implied = ours.propagate([2, 4, 9])
        assert consistent and set(implied) == {2, 4, 9, 12, 13, -1, -3, -5, -6, -7, -8, -10, -11}
        assert ours.append_formula([[1], [2], [3], [5]], no_return=False) is False


def test_weights_may_be_decimals_by_literal_or_an_array():
    for weights, bound in (({1: 0.1, -2: 0.2}, 0.3), (np.array([1, 2]), np.int64(3)), ([5, 5], float("inf"))):
        with Solver() as ours:
            ours.add_atmost([1, -2], bound, weights)
            assert ours.solve([1, -2])


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.add_atmost([1, 2], 1, [1]),
        lambda s: s.add_atmost([1, 2], "many"),
        lambda s: s.add_atmost([1, 0], 1),
        lambda s: s.set_activities({-1: 1.0}),
        lambda s: s.set_activities({1: float("nan")}),
        lambda s: list(s.enum_models(projection=[1, 1])),
        lambda s: list(s.enum_models(projection=[3])),
    ],
)
def test_bad_arguments_are_refused_and_change_no_model(call):
    with Solver(bootstrap_with=[[1, 2]]) as ours:
        with pytest.raises(InputError):
            call(ours)
        assert len(list(ours.enum_models())) == 3


def test_activities_and_jeroslow_wang_order_the_decisions():
    with Solver(bootstrap_with=[[-1, -2], [-1, -3], [-2, -3]]) as ours:
        for first in (1, 2, 3):
            ours.set_phases([1, 2, 3])
            ours.set_activities({first: 1.0})
            assert ours.solve() and first in ours.get_model()
        ours.append_formula([[4, 5], [4, 6, 7]])
        ours.apply_jw()
        assert ours.get_activities([4, 5, 6]) == {4: 0.375, 5: 0.25, 6: 0.125}


def test_flipping_finds_a_model_and_says_what_it_costs():
    with Solver(bootstrap_with=[[1, 2], [-1, 3]]) as ours:
        assert ours.flip_bits(preferences={-1: 1, -2: 9, -3: 2}) == ([1, -2, 3], 3)
        model, cost = ours.flip_bits([2])
        assert is_model(model, [[2], [-1], [-3]]) and cost == 9 and ours.flip_bits([1, -3]) == (None, None)


def test_pool_and_solver_learn_of_each_others_variables():
    pool = IDPool()
    with Solver("cadical300", [[5]], sync_with=pool) as ours:
        assert pool.id() == 6 and ours.solve() and len(ours.get_model()) == 6


def test_processed_clauses_keep_the_frozen_variables_meaning_and_restore_to_models():
    shrunk = 0
    for seed in range(30):
        clauses = random_ksat(seed, 14, 1.5) + random_ksat(seed, 14, 0.7, 2) + [[1 + seed % 5]]
        frozen = [1, -2, 3][: seed % 4]
        with solver.Cadical153(clauses) as ours:
            status, simplified = ours.process(freeze=frozen, vivify=True)
            shrunk += len(simplified) < len(clauses)
            before, after = (pysat.Solver("m22", each) for each in (clauses, simplified))
            assert status == 0 or not before.solve()
            for assumed in assignments(len(frozen)):
                assert before.solve(assumed) == after.solve(assumed), seed
                if after.get_status():
                    assert is_model(ours.restore(after.get_model()), clauses + [[each] for each in assumed])
    assert shrunk > 20
