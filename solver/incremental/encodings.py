"""At-most and XOR constraints as clauses. Each encoding takes its auxiliary variables from an iterator."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import product, zip_longest

Number = int | float | Decimal | Fraction
Clauses = list[list[int]]


def xor_clauses(literals: Sequence[int], value: bool, fresh: Iterator[int]) -> Clauses:
    """A long sum is cut into sums of three literals, each with a new variable for its result."""
    rest, clauses = list(literals), []
    while len(rest) > 4:
        result = next(fresh)
        clauses += xor_clauses([*rest[-3:], result], False, fresh)
        rest[-3:] = [result]
    for signs in product((1, -1), repeat=len(rest)):
        if signs.count(-1) % 2 != value:
            clauses.append([sign * literal for sign, literal in zip(signs, rest, strict=True)])
    return clauses


def at_most_clauses(
    literals: Sequence[int], weights: Sequence[Number], bound: Number, fresh: Iterator[int]
) -> Clauses:
    """The weights of the true literals sum to at most the bound.

    The sum is taken bit by bit: a sorting network counts the literals whose weight has the bit, and every second
    output is carried to the next (Manthey, Philipp and Steinke 2014). With equal weights there is one bit, which
    leaves a cardinality network (Asín and others 2011), where unit propagation finds all that is implied.
    """
    if abs(bound) == math.inf:
        return [] if bound > 0 else [[]]
    terms, most = _whole_terms(literals, weights, bound)
    if most < 0:
        return [[]]
    clauses = [[-literal] for literal, weight in terms if weight > most]
    terms = [(literal, weight) for literal, weight in terms if weight <= most]
    if sum(weight for _, weight in terms) <= most:
        return clauses
    top = max(weight for _, weight in terms).bit_length() - 1
    padding = -(most + 1) % (1 << top)  # added to both sides, so that only the top bit's count matters
    too_much = most + 1 + padding
    network, carries = _Network(), list[_Wire]()
    for bit in range(top + 1):
        inputs = [literal for literal, weight in terms if weight >> bit & 1]
        counts = network.merge(network.sort(inputs, too_much >> bit), carries)[: too_much >> bit]
        carries = counts[1 - (padding >> bit & 1) :: 2]
    return clauses + network.forbid(counts[-1], fresh)


def _whole_terms(
    literals: Sequence[int], weights: Sequence[Number], bound: Number
) -> tuple[list[tuple[int, int]], int]:
    """The same constraint with each variable once, and positive whole weights that have no common divisor."""
    most, by_variable = _exact(bound), dict[int, Fraction | int]()
    for literal, weight in zip(literals, map(_exact, weights), strict=True):
        by_variable[abs(literal)] = by_variable.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        most -= weight if literal < 0 else 0
    most -= sum(weight for weight in by_variable.values() if weight < 0)
    terms = [
        (each, weight) if weight > 0 else (-each, -weight) for each, weight in by_variable.items() if weight
    ]
    unit = Fraction(
        math.gcd(*(weight.numerator for _, weight in terms)) or 1,
        math.lcm(*(weight.denominator for _, weight in terms)),
    )
    return [(literal, weight // unit) for literal, weight in terms], most // unit


def _exact(number: Number) -> Fraction | int:
    """A float counts as the decimal that it prints as."""
    return number if type(number) is int else Fraction(str(number))


class _Gate:
    """An output of a comparator: true if either input is, or if both are."""

    def __init__(self, first: "_Wire", second: "_Wire", *, both: bool) -> None:
        self.inputs, self.both, self.variable = (first, second), both, 0


_Wire = int | _Gate


class _Network:
    """Batcher's odd-even merge sort, with true values first."""

    def __init__(self) -> None:
        self._gates: list[_Gate] = []

    def sort(self, wires: Sequence[_Wire], most: int) -> list[_Wire]:
        """Only the first outputs."""
        if len(wires) < 2:
            return list(wires)
        half = len(wires) // 2
        return self.merge(self.sort(wires[:half], most), self.sort(wires[half:], most))[:most]

    def merge(self, first: list[_Wire], second: list[_Wire]) -> list[_Wire]:
        if not first or not second:
            return first or second
        if len(first) == len(second) == 1:
            return self._compare(first[0], second[0])
        evens, odds = self.merge(first[::2], second[::2]), self.merge(first[1::2], second[1::2])
        merged = evens[:1]
        for odd, even in zip_longest(odds, evens[1:], fillvalue=0):
            merged += self._compare(odd, even) if odd and even else [odd or even]
        return merged

    def forbid(self, output: _Wire, fresh: Iterator[int]) -> Clauses:
        """The clauses of the gates that lead to an output, and the unit that makes it false."""

        def literal_of(wire: _Wire) -> int:
            if isinstance(wire, int):
                return wire
            wire.variable = wire.variable or next(fresh)
            return wire.variable

        clauses = [[-literal_of(output)]]
        for gate in reversed(self._gates):
            if gate.variable:
                first, second = (-literal_of(wire) for wire in gate.inputs)
                reasons = [[first, second]] if gate.both else [[first], [second]]
                clauses += [[*reason, gate.variable] for reason in reasons]
        return clauses

    def _compare(self, first: _Wire, second: _Wire) -> list[_Wire]:
        outputs = _Gate(first, second, both=False), _Gate(first, second, both=True)
        self._gates += outputs
        return list(outputs)
