"""Learned weights: the features, what they do to decisions, and that they last."""

import random
from array import array

import numpy as np
import pytest
from helpers import (
    decisions_of,
    gate_clauses,
    is_model,
    pigeonhole,
    pysat_answer,
    random_ksat,
    start_search,
    step,
    untidy_formula,
)

from solver import Formula, InputError, Policy, Solver, solve
from solver.cubes import restrict
from solver.features import MEASURES, Features
from solver.incremental.search import IncrementalSearch
from solver.policies.preprocessing import Preprocessing
from solver.problem import prepare
from solver.search import Search
from solver.weights import BITS_PER_E
from tuner.families.synthetic.equivalence import encode


def ranks_of(values):
    return [
        (sum(other < each for other in values) - sum(other > each for other in values)) / len(values)
        for each in values
    ]


def priorities_of(search):
    return search.state.order.priorities.copy() / BITS_PER_E


@pytest.mark.parametrize("seed", range(12))
def test_features_are_ranks_of_what_the_clauses_show(seed):
    factor = (1, 1009)[seed % 2]
    clauses = [[factor * literal for literal in clause] for clause in untidy_formula(seed, 3 * seed + 1)]
    features, used = (
        Features(Formula.from_clauses([*clauses, []])),
        sorted({abs(x) for c in clauses for x in c}),
    )
    found = [[(x > 0, len(c)) for c in clauses for x in c if abs(x) == variable] for variable in used]
    signs = [sum(2 * sign - 1 for sign, _ in each) / len(each) for each in found]
    expected = {
        "late": ranks_of(used),
        "frequent": ranks_of([len(each) for each in found]),
        "binary": ranks_of([sum(size == 2 for _, size in each) for each in found]),
        "long": ranks_of([sum(size for _, size in each) / len(each) for each in found]),
        "balanced": ranks_of([-abs(each) for each in signs]),
    }
    assert features.numbering.numbers.tolist() == used
    for name in MEASURES:
        assert np.all(np.abs(features.column(name)) <= 1)
        assert name not in expected or features.column(name) == pytest.approx(expected[name])


@pytest.mark.parametrize("reverse", [False, True])
def test_depth_counts_gates_from_the_inputs_whichever_end_is_numbered_first(reverse):
    clauses = (
        gate_clauses("and", 4, 1, -2, 0) + gate_clauses("and", 5, 4, 3, 0) + gate_clauses("and", 6, -5, 1, 0)
    )
    if reverse:
        clauses = [[(7 - abs(x)) * (1 if x > 0 else -1) for x in clause] for clause in clauses]
    depths = Features(Formula.from_clauses(clauses)).depths.tolist()
    assert depths[:: -1 if reverse else 1] == [0, 0, 0, 1, 2, 3]


@pytest.mark.parametrize(
    "policy",
    [
        "luby:unit=2",
        "alternate:first=5,unit=2",
        "luby:unit=2,branching=chb",
        "luby:unit=2,reset=cold,reset_interval=4",
    ],
)
def test_each_decision_takes_the_highest_score_times_its_factor(policy):
    search = start_search(random_ksat(1, 200), f"{policy},prefer_late=-1.5,vivify=0")
    factors, state, overruled = np.exp(-1.5 * np.array(ranks_of(range(200)))), search.state, 0
    while state.conflicts < 150:
        decisions = state.decisions
        step(search)
        if state.decisions > decisions and state.conflicts:
            free, chosen = state.values.copy()[::2] == 0, abs(decisions_of(search)[-1]) - 1
            scores = state.order.scores.copy()
            assert (scores * factors)[chosen] >= (scores * factors)[free].max(
                initial=0
            ) / 1.13  # see BITS_PER_E
            overruled += scores[chosen] < scores[free].max(initial=0) / 2
    assert overruled > 20


@pytest.mark.parametrize("policy", ["luby:unit=8", "tinisat:unit=8"])
def test_the_sign_of_a_weight_says_which_variables_are_decided(policy):
    def mean_decision(weight):
        search, decided = start_search(random_ksat(1, 200), f"{policy},prefer_late={weight}"), []
        for conflicts in range(1, 100):
            search.advance(conflicts=conflicts)
            decided += decisions_of(search)
        return np.abs(decided).mean()

    assert mean_decision(-3) < 70 and mean_decision(3) > 130


def test_first_phases_follow_the_weights_and_the_rest_keep_the_initial_phase():
    clauses = [[1, 2, 3, 4, 5]]
    for initial, middle in (("false", 1), ("true", 0)):
        phases = start_search(clauses, f"luby:true_late=1,initial_phase={initial}").state.phases
        for vector in (phases.initial, phases.saved, phases.target):
            assert vector.copy().tolist() == [1, 1, middle, 0, 0]


def test_each_member_of_a_portfolio_has_its_own_priorities():
    search = start_search(random_ksat(1, 200), "luby:prefer_late=1")
    for weight in (0, -0.5, 1):
        search.advance(conflicts=search.state.conflicts + 10)
        search.switch(Policy("luby", prefer_late=weight))
        assert priorities_of(search) == pytest.approx(
            [weight * each for each in ranks_of(range(200)) if weight]
        )


def test_priorities_follow_the_files_numbers_through_preprocessing_and_sweeping():
    moved = 0
    for seed in range(6):
        clauses = encode("multipliers", 3, 4, seed).clauses
        used = sorted({abs(x) for clause in clauses for x in clause})
        rank = dict(zip(used, ranks_of(used), strict=True))
        problem = prepare(Formula.from_clauses(clauses), Preprocessing(eliminate=1))
        search = Search(problem, Policy.parse("luby:unit=1,sweep=10,prefer_late=1"), seed)
        search.state.inprocessing.next = 0
        search.advance()
        moved += search.state.loading.again
        assert priorities_of(search) == pytest.approx([rank[each] for each in search.numbering.numbers])
    assert moved


def test_features_are_charged_to_every_run_and_only_if_used():
    problem = prepare(Formula.from_clauses(random_ksat(1, 200)), None)

    def loaded(policy):
        search = Search(problem, Policy.parse(policy), 0)
        search.advance(conflicts=0)
        return search.state.work.loaded

    assert (
        loaded("luby")
        < loaded("luby:prefer_late=1")
        == loaded("luby:prefer_late=1")
        < loaded("luby:prefer_deep=1")
    )


def test_threads_take_weights():
    for seed in range(4):
        clauses = random_ksat(seed, 100)
        policy = "luby:prefer_frequent=0.5,true_late=1 + modern:prefer_deep=-1"
        assert solve(clauses, policy, jobs=2).status == pysat_answer(clauses)


@pytest.mark.parametrize("policy", ["modern:prefer_late=-1,true_late=1", "tinisat:prefer_deep=1 + luby"])
def test_incremental_calls_are_weighted_and_right(policy):
    clauses, rng = random_ksat(3, 90), random.Random(0)
    with Solver(policy=policy) as solver:
        for end in range(12, len(clauses), 12):
            solver.append_formula(clauses[end - 12 : end])
            assumed = [rng.choice((-1, 1)) * each for each in rng.sample(range(1, 91), 2)]
            asked = clauses[:end] + [[each] for each in assumed]
            assert (found := solver.solve(assumed)) == (pysat_answer(asked) == "SAT")
            assert not found or is_model(solver.get_model(), asked)


def test_incremental_first_phases_give_way_to_the_users():
    with Solver(policy="luby:true_late=1") as solver:
        solver.set_phases([-3])
        solver.add_clause([1, 2, 3, 4])
        assert solver.solve() and solver.get_model() == [-1, -2, -3, 4]


@pytest.mark.parametrize("policy", ["tinisat:true_late=1", "luby:phase=false,true_late=1"])
def test_a_first_phase_without_effect_is_refused(policy):
    with pytest.raises(InputError, match="true_late"):
        Policy.parse(policy)


def test_incremental_priorities_follow_the_clauses_as_they_grow():
    search = IncrementalSearch(Policy("luby", prefer_late=1), 0)
    search.begin(array("i", [9, 4, 0]), array("i"))
    assert priorities_of(search) == pytest.approx([0.5, -0.5])
    search.begin(array("i", [1, 12, 0]), array("i"))
    assert priorities_of(search) == pytest.approx([0.25, -0.25, -0.75, 0.75])


def test_a_sub_problem_has_the_priorities_of_its_formula():
    problem = prepare(Formula.from_clauses(random_ksat(1, 200)), None)
    search = Search(restrict(problem, [3, -7]), Policy("luby", prefer_late=1), 0)
    search.advance(conflicts=0)
    assert priorities_of(search) == pytest.approx(ranks_of(range(200)))


def test_variables_that_preprocessing_adds_are_neutral():
    policy, clauses = Policy("luby", prefer_late=1, add_variables=1, eliminate=0), pigeonhole(9)
    search = Search(prepare(Formula.from_clauses(clauses), policy.preprocessing), policy, 0)
    search.advance(conflicts=0)
    added = search.numbering.numbers > 90
    assert added.any() and ((priorities_of(search) == 0) == added).all()
