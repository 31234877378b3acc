"""The static features, against their definitions written out in plain Python."""

import itertools
import math
import random
from collections import Counter
from statistics import fmean, pstdev

import pytest
from helpers import gate_clauses, miter, random_ksat, untidy_formula
from hypothesis import example, given
from hypothesis import strategies as st

from solver import Formula, read_dimacs
from solver.io.limits import MAX_VARIABLES
from tuner.selector.features import static
from tuner.selector.features.static import STATIC_FEATURES, static_features

SAMPLED = ("gate_variables", "wide_gate_variables", "xor_clauses", "ite_clauses")

LITERALS = st.integers(-6, 6).filter(bool)
FORMULAS = st.lists(st.lists(LITERALS, min_size=2, max_size=3) | st.lists(LITERALS, max_size=10), max_size=40)


def features_of(clauses, variables=0):
    return static_features(Formula.from_clauses(clauses, variables=variables))


def close_to(features):
    return pytest.approx(features, abs=1e-7)  # a square root magnifies rounding near 0


def mean(values):
    return fmean(list(values) or [0])


def variation(values):
    return pstdev(values) / mean(values) if any(values) else 0


def gate_outputs(clauses, least_inputs):
    binaries = {frozenset(clause) for clause in clauses if len(clause) == 2}
    return {
        abs(output)
        for clause in clauses
        if least_inputs < len(clause) <= 64
        for place, output in enumerate(clause)
        if all({-output, -other} in binaries for other in clause[:place] + clause[place + 1 :])
    }


def in_triangle(clauses, literal):
    binaries = [clause for clause in clauses if len(clause) == 2]
    partners = [pair[1 - side] for pair in binaries for side in (0, 1) if pair[side] == literal]
    first = list(dict.fromkeys(partners))[:2]
    return len(first) == 2 and (first in binaries or first[::-1] in binaries)


def alike(clauses, variables):
    """For each variable, whether three rounds of colour refinement leave it like another."""
    colours = dict.fromkeys([*variables, *(-v for v in variables)], 0)
    for _ in range(3):
        met = {literal: [] for literal in colours}
        for clause in clauses:
            for literal in clause:
                met[literal].append(sorted(colours[each] for each in clause))
        colours = {each: hash(repr((sorted(met[each]), sorted(met[-each])))) for each in colours}
    kinds = [frozenset((colours[v], colours[-v])) for v in variables]
    counts = Counter(kinds)
    return [counts[each] > 1 for each in kinds]


def reference(clauses):
    literals = Counter(itertools.chain(*clauses))
    variables = {abs(literal) for literal in literals}
    lengths = [len(clause) for clause in clauses]
    positives = [sum(literal > 0 for literal in clause) for clause in clauses]
    degrees = [literals[v] + literals[-v] for v in variables]
    biases = [abs(literals[v] - literals[-v]) / (literals[v] + literals[-v]) for v in variables]
    entropy = -sum(degree / literals.total() * math.log(degree / literals.total()) for degree in degrees)
    scopes = [tuple(sorted(map(abs, clause))) for clause in clauses]
    is_sparse = max(variables, default=0) > 4 * (literals.total() + len(clauses))  # then the gaps are closed
    place = {v: rank if is_sparse else v for rank, v in enumerate(sorted(variables), 1)}
    groups = Counter(scope for scope in scopes if 3 <= len(scope) <= 6)
    return {
        "log_variables": math.log10(1 + len(variables)),
        "log_clauses": math.log10(1 + len(clauses)),
        "log_ratio": math.log10((1 + len(clauses)) / (1 + len(variables))),
        "length_mean": mean(lengths),
        "length_variation": variation(lengths),
        "log_length_max": math.log10(1 + max(lengths, default=0)),
        "unit_clauses": mean(length == 1 for length in lengths),
        "binary_clauses": mean(length == 2 for length in lengths),
        "ternary_clauses": mean(length == 3 for length in lengths),
        "long_clauses": mean(length >= 9 for length in lengths),
        "positive_clauses": mean(all(literal > 0 for literal in clause) for clause in clauses),
        "negative_clauses": mean(count == 0 for count in positives),
        "horn_clauses": mean(count <= 1 for count in positives),
        "negative_binaries": mean(len(clause) == 2 and max(clause) < 0 for clause in clauses),
        "positive_literals": mean(literal > 0 for literal in literals.elements()),
        "bias_mean": mean(biases),
        "bias_spread": pstdev(biases or [0]),
        "pure_variables": mean(bias == 1 for bias in biases),
        "log_degree_mean": math.log10(1 + mean(degrees)),
        "degree_variation": variation(degrees),
        "log_degree_peak": math.log10(max(degrees) / mean(degrees)) if degrees else 0,
        "degree_entropy": entropy / math.log(len(variables)) if len(variables) > 1 else 0,
        "gate_variables": len(gate_outputs(clauses, 2)) / max(len(variables), 1),
        "wide_gate_variables": len(gate_outputs(clauses, 3)) / max(len(variables), 1),
        "xor_clauses": mean(groups[scope] >= 2 ** (len(scope) - 1) for scope in scopes),
        "ite_clauses": mean(2 <= groups[scope] < 2 ** (len(scope) - 1) for scope in scopes),
        "at_most_one_variables": mean(in_triangle(clauses, v) or in_triangle(clauses, -v) for v in variables),
        "symmetric_variables": mean(alike(clauses, variables)),
        "eliminable_variables": mean(
            literals[v] * literals[-v] <= literals[v] + literals[-v] for v in variables
        ),
        "clause_span": mean(place[scope[-1]] - place[scope[0]] if scope else 0 for scope in scopes)
        / max(place.values(), default=1),
    }


def parity(variables):
    signs = itertools.product((1, -1), repeat=variables)
    return [[sign * v for v, sign in enumerate(row, 1)] for row in signs if math.prod(row) == 1]


def conjunction(inputs):
    sources = range(2, inputs + 2)
    return [[1, *(-source for source in sources)], *([-1, source] for source in sources)]


@given(FORMULAS)
@example([])
@example([[]])
@example([[1, -1], [1, 1, 1], [-1, -1], [2, -2, 1]])
@example([[MAX_VARIABLES, -1, -2], [-MAX_VARIABLES, 1], [-MAX_VARIABLES, 2]])
def test_features_follow_their_definitions(clauses):
    features = features_of(clauses)
    assert features == close_to(reference(clauses))
    assert list(features) == list(STATIC_FEATURES)
    assert all(type(value) is float and math.isfinite(value) for value in features.values())


@pytest.mark.parametrize("clauses", [miter(1, 10, 300), random_ksat(2, 30, 20), untidy_formula(3, 200)])
def test_larger_formulas_follow_the_definitions_too(clauses):
    assert features_of(clauses) == close_to(reference(clauses))


@given(FORMULAS, st.integers(0, 1000), st.sampled_from([7, 200, MAX_VARIABLES]))
def test_order_names_and_unused_variables_change_nothing(clauses, seed, declared):
    rng = random.Random(seed)
    names = rng.sample(range(1, rng.choice((7, declared)) + 1), 7)
    renamed = [[names[literal] if literal > 0 else -names[-literal] for literal in row] for row in clauses]
    shuffled = [rng.sample(clause, len(clause)) for clause in rng.sample(renamed, len(renamed))]
    by_order = dict.fromkeys(("at_most_one_variables", "clause_span"), 0)
    assert features_of(shuffled, declared) | by_order == close_to(features_of(clauses) | by_order)


def test_file_name_and_comments_change_nothing(tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 3 2\n1 -2 0\n2 3 -1 0\n")
    (tmp_path / "pipe.cnf").write_text("c family: pipe\np cnf 3 2\n1 -2 0\nc 4 5 0\n2 3 -1 0\n")
    first, second = (static_features(read_dimacs(path)) for path in tmp_path.glob("*.cnf"))
    assert first == second


@pytest.mark.parametrize(
    ("clauses", "expected"),
    [
        pytest.param(gate_clauses("and", 1, 2, 3, 4), (1 / 3, 0, 0, 0), id="and"),
        pytest.param(gate_clauses("and", -1, -2, -3, 4), (1 / 3, 0, 0, 0), id="or"),
        pytest.param(gate_clauses("and3", 1, 2, -3, 4), (1 / 4, 1 / 4, 0, 0), id="and of three"),
        pytest.param(conjunction(3)[:-1], (0, 0, 0, 0), id="and without one of its binaries"),
        pytest.param(conjunction(63), (1 / 64, 1 / 64, 0, 0), id="widest and"),
        pytest.param(conjunction(64), (0, 0, 0, 0), id="too wide an and"),
        pytest.param([[1, 2, 3], [-1, -2], [-1, -3], [-2, -3]], (1, 0, 0, 0), id="exactly one"),
        pytest.param(gate_clauses("ite", 1, 2, 3, 4), (0, 0, 0, 1), id="if-then-else"),
        pytest.param(gate_clauses("xor", 1, 2, 3, 4), (0, 0, 1, 0), id="xor"),
        pytest.param(parity(6), (0, 0, 1, 0), id="parity of six"),
        pytest.param(parity(6)[1:], (0, 0, 0, 1), id="parity without one of its clauses"),
    ],
)
def test_gates_are_recognised(clauses, expected):
    features = features_of(clauses)
    assert [features[name] for name in SAMPLED] == pytest.approx(expected)


def test_sample_of_a_large_formula_is_repeatable_and_near_the_exact_values(monkeypatch):
    formula = Formula.from_clauses(miter(4, 30, 8000))
    sampled = static_features(formula)
    assert static_features(formula) == sampled
    monkeypatch.setattr(static, "EXACT_CLAUSES", formula.clauses)
    exact = static_features(formula)
    assert {name for name in exact if exact[name] != sampled[name]} - {"at_most_one_variables"} == set(
        SAMPLED
    )
    assert sampled == pytest.approx(exact, abs=0.03)


def test_large_formula_of_empty_clauses_has_finite_features():
    clauses = [[]] * (static.EXACT_CLAUSES + 1)
    assert features_of(clauses) == close_to(reference(clauses))
