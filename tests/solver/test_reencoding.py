"""Bounded variable addition and symmetry breaking, against brute force, PySAT and an independent proof checker."""

import io
import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import clauses_of, is_model, pigeonhole, proof_checks, pysat_answer, untidy_formula

from solver import Formula, Policy, Solver, solve
from solver.cubes import restrict
from solver.errors import WrongModelError
from solver.policies.preprocessing import USUAL, Preprocessing
from solver.preparations import Preparations
from solver.problem import prepare
from solver.search import Search
from solver.symmetry.automorphisms import is_available
from solver.symmetry.breaking import breaking_clauses
from solver.symmetry.effort import Effort

needs_bliss = pytest.mark.skipif(not is_available(), reason="needs pybliss")
BOTH = replace(USUAL, add_variables=1, symmetry=1)


def disguised(clauses, rng, spread=1):
    """With the variables renamed and flipped, and everything in another order."""
    old = sorted({abs(literal) for clause in clauses for literal in clause})
    new = {a: spread * b * rng.choice((1, -1)) for a, b in zip(old, rng.sample(old, len(old)), strict=True)}
    new |= {-a: -b for a, b in new.items()}
    return [[new[each] for each in rng.sample(c, len(c))] for c in rng.sample(clauses, len(clauses))]


def colouring(rng, vertices, colours):
    rows = [[vertex * colours + colour + 1 for colour in range(colours)] for vertex in range(vertices)]
    edges = [pair for pair in itertools.combinations(rows, 2) if rng.random() < 0.6]
    at_most_one = [[-a, -b] for row in rows for a, b in itertools.combinations(row, 2)]
    return rows + at_most_one + [[-a, -b] for one, other in edges for a, b in zip(one, other, strict=True)]


def ramsey(vertices):
    """No triangle of one colour: possible on up to five vertices."""
    edge = {pair: n for n, pair in enumerate(itertools.combinations(range(vertices), 2), start=1)}
    triangles = itertools.combinations(range(vertices), 3)
    return [[sign * edge[e] for e in itertools.combinations(t, 2)] for t in triangles for sign in (1, -1)]


def closed_under_a_group(rng, variables):
    """Random clauses with all their images under one or two random symmetries, which may flip signs."""
    symmetries = []
    for _ in range(rng.randint(1, 2)):
        moved = rng.sample(range(1, variables + 1), rng.randint(2, variables))
        images = [each * rng.choice((1, 1, 1, -1)) for each in rng.sample(moved, len(moved))]
        symmetries.append({s * a: s * b for a, b in zip(moved, images, strict=True) for s in (1, -1)})
    clauses = [
        sorted(rng.choice((1, -1)) * each for each in rng.sample(range(1, variables + 1), rng.randint(2, 3)))
        for _ in range(rng.randint(1, 4))
    ]
    for clause in clauses:
        for symmetry in symmetries:
            if (image := sorted(symmetry.get(each, each) for each in clause)) not in clauses:
                clauses.append(image)
    return clauses


def products(rng, variables):
    """Overlapping products of literals and remainders, among untidy clauses and with some copies."""
    literals = [sign * variable for variable in range(1, variables + 1) for sign in (1, -1)]
    clauses = untidy_formula(rng.randrange(10**6), variables)[:variables]
    for _ in range(rng.randint(1, 4)):
        remainders = [rng.sample(literals, rng.randint(1, 3)) for _ in range(rng.randint(3, 6))]
        clauses += [[each, *rest] for each in rng.sample(literals, rng.randint(3, 5)) for rest in remainders]
    return clauses + rng.sample(clauses, 5)


def structured_formula(seed):
    rng = random.Random(seed)
    make = (
        lambda: colouring(rng, rng.randint(5, 9), rng.randint(3, 6)),
        lambda: pigeonhole(rng.randint(3, 5))[rng.randint(0, 1) :],
        lambda: ramsey(rng.randint(4, 6)),
        lambda: closed_under_a_group(rng, rng.randint(4, 9)),
        lambda: products(rng, rng.randint(6, 14)),
    )
    clauses = make[seed % len(make)]()
    if rng.random() < 0.3:  # units leave a part of the symmetries
        clauses.append([rng.choice((1, -1)) * rng.choice(rng.choice(clauses))])
    return disguised(clauses, rng, rng.choice((1, 1, 1, 1009)))


def models_of(clauses, variables):
    assignments = itertools.product(*((-v, v) for v in range(1, variables + 1)))
    return [each for each in assignments if is_model(each, clauses)]


def extendable(clauses, assignments):
    from pysat.solvers import Minisat22

    with Minisat22(bootstrap_with=clauses) as peer:
        return [each for each in assignments if peer.solve(each)]


def as_clauses(literals):
    return clauses_of(Formula(0, 0, literals.copy()))


@pytest.mark.parametrize(
    "keys",
    [
        ["add_variables"],
        *(pytest.param(each, marks=needs_bliss) for each in (["symmetry"], ["symmetry", "add_variables"])),
    ],
    ids="+".join,
)
def test_structured_formulas_agree_with_pysat(keys, seeds=range(150)):
    reencoded = []
    for seed in seeds:
        clauses, rng = structured_formula(seed), random.Random(seed)
        efforts = {key: rng.choice((1, 1, 1, 10 ** rng.uniform(-5, -2))) for key in keys}
        proof = None if "symmetry" in keys else io.BytesIO()
        settings = replace(rng.choice((USUAL, Preprocessing())), **efforts)
        problem = prepare(Formula.from_clauses(clauses), settings, proof=proof)
        search = Search(problem, Policy.parse("luby:unit=2,sweep=1,enumerate=8"), seed, proof=proof)
        if seed % 2:
            search.state.inprocessing.next = 0  # sweep at the first restart
        assert search.advance() == pysat_answer(clauses), seed
        if search.status == "SAT":
            model = search.model().tolist()
            assert len(model) == problem.formula.variables and is_model(model, clauses), seed
        elif proof:
            assert proof_checks(clauses, proof.getvalue().decode() + "0\n"), seed
        reencoded += [search.status] * bool(problem.given)
    assert min(reencoded.count("SAT"), reencoded.count("UNSAT")) >= 10


def test_addition_keeps_exactly_the_models():
    for seed in range(30):
        clauses = products(random.Random(seed), 7)
        problem = prepare(Formula.from_clauses(clauses, variables=7), Preprocessing(add_variables=1))
        assert extendable(as_clauses(problem.origin.literals), models_of([], 7)) == models_of(clauses, 7), (
            seed
        )


def test_at_most_one_shrinks_to_the_published_size():
    """Manthey, Heule and Biere give 3n - 6 clauses for up to 10 literals."""
    clauses = [[-a, -b] for a, b in itertools.combinations(range(1, 11), 2)]
    problem = prepare(Formula.from_clauses(clauses), Preprocessing(add_variables=1))
    assert len(as_clauses(problem.literals)) == 24


def test_elimination_leaves_added_variables():
    formula = Formula.from_clauses(pigeonhole(9))
    problem = prepare(formula, replace(USUAL, add_variables=1))
    added = set(problem.origin.numbering.numbers) - set(range(1, formula.variables + 1))
    assert len(added) >= 9 and added <= set(problem.numbering.numbers)


def test_model_is_checked_against_the_input_and_not_only_its_reencoding():
    problem = prepare(Formula.from_clauses(pigeonhole(6)[1:]), Preprocessing(add_variables=1))
    emptied = replace(problem, origin=replace(problem.origin, literals=np.empty(0, np.int32)))
    with pytest.raises(WrongModelError):
        emptied.model(np.zeros(len(problem.numbering), np.bool_))


def classes_of_models(clauses, variables):
    """Under every renaming and flipping of variables that leaves the clauses the same."""
    formula, group = set(map(frozenset, clauses)), []
    for order in itertools.permutations(range(1, variables + 1)):
        for images in itertools.product(*((each, -each) for each in order)):
            image = {s * a: s * b for a, b in enumerate(images, start=1) for s in (1, -1)}
            if all(frozenset(map(image.get, clause)) in formula for clause in formula):
                group.append(image)
    models = models_of(clauses, variables)
    return {frozenset(tuple(sorted(map(each.get, model), key=abs)) for each in group) for model in models}


@needs_bliss
def test_breaking_leaves_a_model_of_every_class(seeds=range(40)):
    for seed in seeds:
        clauses = closed_under_a_group(random.Random(seed), 5)
        added = as_clauses(breaking_clauses(Formula.from_clauses(clauses).literals, 5, Effort(1e9, bool)))
        left = set(extendable(added, models_of(clauses, 5)))
        assert all(left & each for each in classes_of_models(clauses, 5)), seed


@needs_bliss
def test_breaking_leaves_one_of_the_ways_to_seat_four_pigeons():
    for seed in range(5):
        clauses = [
            [each - 4 if each > 0 else each + 4 for each in c] for c in pigeonhole(4) if min(map(abs, c)) > 4
        ]
        clauses = disguised(clauses, random.Random(seed))
        added = as_clauses(breaking_clauses(Formula.from_clauses(clauses).literals, 16, Effort(1e9, bool)))
        with Solver(bootstrap_with=clauses) as plain:
            seatings = list(plain.enum_models())
        assert (len(seatings), len(extendable(clauses + added, seatings))) == (24, 1)


@needs_bliss
@pytest.mark.parametrize("jobs", [1, 2])
def test_breaking_refutes_shuffled_pigeons_that_no_search_could(jobs):
    clauses = disguised(pigeonhole(16), random.Random(0))
    assert solve(clauses, "modern:symmetry=1", conflict_limit=1000, jobs=jobs).status == "UNSAT"


def test_breaking_is_off_under_a_proof_and_the_result_says_so(tmp_path):
    result = solve(pigeonhole(5), "modern:symmetry=1,add_variables=1", proof=tmp_path / "proof")
    assert "symmetry breaking is off, since a proof cannot hold it" in result.notes
    assert proof_checks(pigeonhole(5), (tmp_path / "proof").read_text())


def test_every_symmetric_model_is_left_for_cubes_and_incremental_calls():
    clauses = [list(range(1, 9)), *([-a, -b] for a, b in itertools.combinations(range(1, 9), 2))]
    formula = Formula.from_clauses(clauses)
    for chosen in range(1, 9):
        for problem in (prepare(formula, BOTH), prepare(formula, BOTH, assumed=[chosen])):
            search = Search(restrict(problem, [chosen]), Policy.parse("modern"), 0)
            assert search.advance() == "SAT" and chosen in search.model()
    with Solver(policy="modern:symmetry=1,add_variables=1", bootstrap_with=clauses) as incremental:
        assert len(list(incremental.enum_models())) == 8


@pytest.mark.parametrize("key", ["add_variables", pytest.param("symmetry", marks=needs_bliss)])
def test_effort_is_limited_and_repeats_exactly(key):
    formula = Formula.from_clauses(pigeonhole(20))
    full, cut, again = (prepare(formula, Preprocessing(**{key: effort})) for effort in (1, 0.005, 0.005))
    assert cut.ticks == again.ticks < full.ticks / 2 and np.array_equal(cut.literals, again.literals)


@needs_bliss
def test_search_for_symmetries_stops_at_an_interruption_or_a_cap():
    formula, looks = Formula.from_clauses(pigeonhole(20)), itertools.count()
    full = prepare(formula, BOTH)
    stopped = prepare(formula, BOTH, interrupted=lambda: next(looks) >= 50)
    assert stopped.literals is formula.literals and stopped.ticks < full.ticks / 4
    preparations = Preparations(formula)
    assert full.ticks / 4 <= preparations.get(BOTH, bool, cap=full.ticks / 4).ticks < full.ticks / 3
    assert preparations.get(BOTH, bool).ticks == full.ticks
