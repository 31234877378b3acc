"""Features of a formula that need no search.

Clauses are taken as written, with any repeated literals and tautologies, and only variables that occur count.
Past `EXACT_CLAUSES` clauses the features of gates, groups and triangles come from a fixed sample.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solver.formula import Formula
from solver.kernel.runtime import Ints
from tuner.selector.features.causes import ROUNDS, Causes, find_causes
from tuner.selector.features.census import LONG, Census, ClauseCounts, VariableCounts, take_census
from tuner.selector.features.gates import LONGEST_GATE, LONGEST_GROUP
from tuner.selector.features.hashing import EVERYTHING

EXACT_CLAUSES = 20_000
_SAMPLED_CLAUSES = 5_000
_SAMPLED_VARIABLES = 1_000  # at least

STATIC_FEATURES: dict[str, str] = {
    "log_variables": "log10 of 1 + the number of variables that occur",
    "log_clauses": "log10 of 1 + the number of clauses",
    "log_ratio": "`log_clauses` minus `log_variables`",
    "length_mean": "mean number of literals in a clause",
    "length_variation": "standard deviation of the clauses' lengths, over their mean",
    "log_length_max": "log10 of 1 + the length of the longest clause",
    "unit_clauses": "share of clauses with one literal",
    "binary_clauses": "share of clauses with two literals",
    "ternary_clauses": "share of clauses with three literals",
    "long_clauses": f"share of clauses with {LONG} literals or more",
    "positive_clauses": "share of clauses with no negative literal",
    "negative_clauses": "share of clauses with no positive literal",
    "horn_clauses": "share of clauses with at most one positive literal",
    "negative_binaries": "share of clauses that are two negative literals, as in at-most-one constraints",
    "positive_literals": "share of literals that are positive",
    "bias_mean": "mean bias of a variable: the gap between its positive and negative occurrences, over their sum",
    "bias_spread": "standard deviation of the variables' biases",
    "pure_variables": "share of variables that occur with one sign only",
    "log_degree_mean": "log10 of 1 + the mean degree, which is the number of a variable's occurrences",
    "degree_variation": "standard deviation of the degrees, over their mean",
    "log_degree_peak": "log10 of the highest degree over the mean degree",
    "degree_entropy": "entropy of the variables' shares of all occurrences, over that of equal shares",
    "gate_variables": f"share of variables defined as an AND or OR of 2 to {LONGEST_GATE - 1} literals",
    "wide_gate_variables": f"share of variables defined as an AND or OR of 3 to {LONGEST_GATE - 1} literals",
    "xor_clauses": f"share of clauses in groups of 2^(k-1) or more on the same k variables, 3 ≤ k ≤ {LONGEST_GROUP}",
    "ite_clauses": "share of clauses in smaller such groups, of two or more, as if-then-else gates make",
    "at_most_one_variables": "share of variables with a literal whose first two binary clauses are part of a triangle",
    "symmetric_variables": f"share of variables that {ROUNDS} rounds of colour refinement cannot tell from another",
    "eliminable_variables": "share of variables with no more resolvents than clauses",
    "clause_span": "mean gap between a clause's highest and lowest variable, over the highest of all",
}


def static_features(formula: Formula) -> dict[str, float]:
    """The values of `STATIC_FEATURES`, in that order. All are finite: a share or a mean of nothing is 0."""
    literals, variables = _compact(formula)
    census = Census()
    census.gates.rate, census.groups.rate = _sampling_rates(formula.clauses, variables)
    take_census(census, Ints.borrow(literals), variables)
    causes = Causes(rate=census.gates.rate)
    find_causes(causes, Ints.borrow(literals), variables)
    clauses, occurrences = formula.clauses, len(literals) - formula.clauses
    return {
        **_sizes(census.variables.used, clauses),
        **_clause_features(census.clauses, clauses, occurrences),
        **_variable_features(census.variables, occurrences),
        **_structure(census, clauses),
        "at_most_one_variables": causes.excluding / max(census.variables.sampled, 1),
        "symmetric_variables": causes.alike / max(census.variables.used, 1),
        "eliminable_variables": census.variables.eliminable / max(census.variables.used, 1),
        "clause_span": causes.spans / max(clauses * census.variables.highest, 1),
    }


def _compact(formula: Formula) -> tuple[NDArray[np.int32], int]:
    """The literals and their highest variable, renumbered if tables by variable would dwarf the formula."""
    literals = formula.literals
    if formula.variables <= len(literals):
        return literals, formula.variables
    names = np.abs(literals)
    if (highest := int(names.max(initial=0))) <= 4 * len(literals):
        return literals, highest
    used, ranks = np.unique(names, return_inverse=True)  # the 0 that ends a clause keeps rank 0
    return np.sign(literals) * ranks.astype(np.int32), len(used) - 1


def _sampling_rates(clauses: int, variables: int) -> tuple[int, int]:
    """For the outputs of gates, and for groups."""
    if clauses <= EXACT_CLAUSES:
        return EVERYTHING, EVERYTHING
    rate = EVERYTHING * _SAMPLED_CLAUSES // clauses
    return max(rate, EVERYTHING * _SAMPLED_VARIABLES // max(variables, 1)), rate


def _sizes(variables: int, clauses: int) -> dict[str, float]:
    log_variables, log_clauses = math.log10(1 + variables), math.log10(1 + clauses)
    return {
        "log_variables": log_variables,
        "log_clauses": log_clauses,
        "log_ratio": log_clauses - log_variables,
    }


def _clause_features(counts: ClauseCounts, clauses: int, occurrences: int) -> dict[str, float]:
    clauses = max(clauses, 1)
    mean = occurrences / clauses
    return {
        "length_mean": mean,
        "length_variation": _deviation(mean, counts.squared_lengths / clauses) / (mean or 1),
        "log_length_max": math.log10(1 + counts.longest),
        "unit_clauses": counts.unit / clauses,
        "binary_clauses": counts.binary / clauses,
        "ternary_clauses": counts.ternary / clauses,
        "long_clauses": counts.long / clauses,
        "positive_clauses": counts.positive / clauses,
        "negative_clauses": counts.negative / clauses,
        "horn_clauses": counts.horn / clauses,
        "negative_binaries": counts.negative_binary / clauses,
    }


def _variable_features(counts: VariableCounts, occurrences: int) -> dict[str, float]:
    used = max(counts.used, 1)
    bias, degree = counts.bias / used, occurrences / used
    entropy = math.log(occurrences) - counts.degree_logs / occurrences if occurrences else 0.0
    return {
        "positive_literals": counts.positive_literals / max(occurrences, 1),
        "bias_mean": bias,
        "bias_spread": _deviation(bias, counts.squared_bias / used),
        "pure_variables": counts.pure / used,
        "log_degree_mean": math.log10(1 + degree),
        "degree_variation": _deviation(degree, counts.squared_degrees / used) / (degree or 1),
        "log_degree_peak": math.log10(counts.highest_degree / degree) if degree else 0.0,
        "degree_entropy": min(entropy / math.log(used), 1.0) if used > 1 else 0.0,
    }


def _structure(census: Census, clauses: int) -> dict[str, float]:
    variables, groups = census.variables, census.groups
    weight = groups.eligible / max(len(groups.keys), 1)  # the clauses that a sampled one stands for
    return {
        "gate_variables": variables.outputs / max(variables.sampled, 1),
        "wide_gate_variables": variables.wide_outputs / max(variables.sampled, 1),
        "xor_clauses": groups.complete * weight / max(clauses, 1),
        "ite_clauses": (groups.grouped - groups.complete) * weight / max(clauses, 1),
    }


def _deviation(mean: float, mean_square: float) -> float:
    return math.sqrt(max(mean_square - mean * mean, 0.0))
