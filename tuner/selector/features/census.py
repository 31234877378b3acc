"""The compiled counts from which the static features are worked out."""

import math

from solver.kernel.runtime import Ints, Span, Struct, Words, entry, inline, kernel, struct
from tuner.selector.features.gates import (
    LONGEST_GROUP,
    WIDE,
    Gates,
    Groups,
    code_of,
    find_gates,
    find_groups,
    note_binary,
    note_member,
)
from tuner.selector.features.hashing import is_sampled

LONG = 9  # literals in a long clause


@struct
class ClauseCounts(Struct):
    unit: int
    binary: int
    ternary: int
    long: int
    longest: int
    squared_lengths: float
    positive: int
    negative: int
    negative_binary: int
    horn: int


@struct
class VariableCounts(Struct):
    used: int
    pure: int
    eliminable: int
    highest: int
    highest_degree: int
    positive_literals: int
    squared_degrees: float
    degree_logs: float  # the sum of degree × ln(degree)
    bias: float
    squared_bias: float
    sampled: int
    outputs: int  # of gates, among the sampled
    wide_outputs: int


@struct
class Census(Struct):
    clauses: ClauseCounts
    variables: VariableCounts
    gates: Gates
    groups: Groups
    occurrences: Words  # by literal


@entry
def take_census(census: Census, literals: Ints, variables: int) -> None:
    """Fill a new census whose sampling rates are set. No variable may exceed `variables`."""
    census.occurrences.fill(2 * variables + 2, 0)
    census.gates.partners.fill(2 * variables + 2, 0)
    census.gates.kinds.fill(variables + 1, 0)
    count_clauses(census, literals)
    find_groups(census.groups)
    if len(census.gates.pairs):
        find_gates(census.gates, literals)
    for variable in range(1, variables + 1):
        count_variable(census, variable)


@kernel
def count_clauses(census: Census, literals: Ints) -> None:
    occurrences = census.occurrences.whole()
    start, positives = 0, 0
    for place in range(len(literals)):
        literal = literals[place]
        if literal:
            occurrences[code_of(literal)] += 1
            positives += literal > 0
        else:
            count_clause(census, literals.span(start, place - start), positives)
            start, positives = place + 1, 0


@inline
def count_clause(census: Census, clause: Span[int], positives: int) -> None:
    counts, length = census.clauses, len(clause)
    counts.squared_lengths += float(length) * length
    counts.longest = max(counts.longest, length)
    counts.positive += positives == length
    counts.negative += positives == 0
    counts.horn += positives <= 1
    if length == 2:
        counts.binary += 1
        counts.negative_binary += positives == 0
        note_binary(census.gates, clause[0], clause[1])
    elif 3 <= length <= LONGEST_GROUP:
        counts.ternary += length == 3
        note_member(census.groups, clause)
    else:
        counts.unit += length == 1
        counts.long += length >= LONG


@inline
def count_variable(census: Census, variable: int) -> None:
    positive, negative = census.occurrences[code_of(variable)], census.occurrences[code_of(-variable)]
    counts, degree = census.variables, positive + negative
    if not degree:
        return
    bias = abs(positive - negative) / degree
    counts.used += 1
    counts.pure += positive == 0 or negative == 0
    counts.eliminable += positive * negative <= degree
    counts.highest = variable
    counts.highest_degree = max(counts.highest_degree, degree)
    counts.positive_literals += positive
    counts.squared_degrees += float(degree) * degree
    counts.degree_logs += degree * math.log(degree)
    counts.bias += bias
    counts.squared_bias += bias * bias
    counts.sampled += is_sampled(variable, census.gates.rate)
    counts.outputs += census.gates.kinds[variable] != 0
    counts.wide_outputs += census.gates.kinds[variable] >= WIDE
