from helpers import miter, pysat_answer, random_ksat

from solver import Formula, Policy, solve
from solver.problem import prepare
from tuner.targets.builtin import BuiltIn
from tuner.targets.target import FAILED, WRONG_MODEL


def test_wrong_model_of_our_own_solver_is_a_failure_like_any_others(monkeypatch):
    target = BuiltIn()
    problem = target.prepare(Formula.from_clauses([[1, 2]]), bool)
    assert target.run(problem, "luby", 0, 1e9, bool).verified
    monkeypatch.setattr("solver.problem.satisfies", lambda *_: False)
    run = target.run(problem, "luby", 0, 1e9, bool)
    assert (run.status, run.failure) == (FAILED, WRONG_MODEL)


SETTINGS = ("preprocess=on", "preprocess=off", "merge=0", "eliminate=0", "eliminate_growth=16", "subsume=0")


def test_formula_is_preprocessed_once_for_each_setting_and_each_run_pays_for_its_own(monkeypatch):
    formula, target, calls = Formula.from_clauses(miter(1, 8, 60)), BuiltIn(), []
    monkeypatch.setattr("solver.preparations.prepare", lambda *a, **k: calls.append(a[1]) or prepare(*a, **k))
    prepared, costs = target.prepare(formula, bool), set()
    assert not calls
    for policy in (f"{kind}:{keys}" for kind in ("luby", "ema") for keys in SETTINGS):
        before = prepare(formula, Policy.parse(policy).preprocessing).ticks
        assert (
            target.run(prepared, policy, 3, 1e12, bool).cost == before + solve(formula, policy, seed=3).ticks
        )
        costs.add(before)
    assert len(calls) == len(SETTINGS) and len(costs) > 3


def test_sub_problem_has_the_same_answer_under_every_setting():
    target, answers = BuiltIn(), set()
    for seed in range(20):
        clauses = random_ksat(seed, 40, 3.6)
        prepared = target.prepare(Formula.from_clauses(clauses), bool)
        cube = target.problem(prepared, bool).numbering.numbers[:4].tolist()
        answers.add(answer := pysat_answer(clauses + [[literal] for literal in cube]))
        for keys in SETTINGS:
            assert target.run(target.restrict(prepared, cube), f"luby:{keys}", 0, 1e12, bool).status == answer
    assert answers == {"SAT", "UNSAT"}


def test_sub_problems_share_the_preprocessed_formula_that_their_cubes_come_from():
    target = BuiltIn()
    prepared = target.prepare(Formula.from_clauses(miter(1, 8, 60)), bool)
    for variable in target.problem(prepared, bool).numbering.numbers[:5].tolist():
        target.run(target.restrict(prepared, [variable]), target.policy("default"), 0, 1e9, bool)
    assert len(prepared) == 1
