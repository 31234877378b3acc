"""Clauses, and gates in Tseitin's encoding. A wire is a DIMACS literal, `TRUE` or `FALSE`."""

from collections.abc import Iterable, Sequence

TRUE = 1 << 30  # beyond every variable, and never written to a clause
FALSE = -TRUE

Word = list[int]  # wires, the least significant first


def constant(value: int, width: int) -> Word:
    return [TRUE if value >> place & 1 else FALSE for place in range(width)]


class Circuit:
    """Constants are folded, and a gate asked for twice is built once."""

    def __init__(self) -> None:
        self.variables = 0
        self.clauses: list[list[int]] = []
        self._gates: dict[tuple[object, ...], int] = {}

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def inputs(self, count: int) -> Word:
        return [self.fresh() for _ in range(count)]

    def require(self, *wires: int) -> None:
        """Add the clause that one of the wires is true."""
        if TRUE not in wires:
            self.clauses.append([wire for wire in wires if wire != FALSE])

    def all(self, wires: Iterable[int]) -> int:
        distinct = set(wires) - {TRUE}
        if FALSE in distinct or any(-wire in distinct for wire in distinct):
            return FALSE
        if len(distinct) < 2:
            return max(distinct, default=TRUE)
        operands = sorted(distinct)
        key = ("and", *operands)
        if key not in self._gates:
            out = self._gates[key] = self.fresh()
            self.clauses += [[-out, wire] for wire in operands]
            self.clauses.append([out, *(-wire for wire in operands)])
        return self._gates[key]

    def any(self, wires: Iterable[int]) -> int:
        return -self.all(-wire for wire in wires)

    def both(self, a: int, b: int) -> int:
        return self.all((a, b))

    def either(self, a: int, b: int) -> int:
        return self.any((a, b))

    def xor(self, a: int, b: int) -> int:
        sign = 1 if (a > 0) == (b > 0) else -1
        a, b = sorted((abs(a), abs(b)))
        if a == b:
            return sign * FALSE
        if b == TRUE:
            return sign * -a
        key = ("xor", a, b)
        if key not in self._gates:
            out = self._gates[key] = self.fresh()
            self.clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        return sign * self._gates[key]

    def choose(self, test: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        if len({abs(test), abs(then), abs(otherwise), TRUE}) < 4:
            return self.either(self.both(test, then), self.both(-test, otherwise))
        key = ("if", test, then, otherwise)
        if key not in self._gates:
            out = self._gates[key] = self.fresh()
            self.clauses += [[-test, -then, out], [-test, then, -out]]
            self.clauses += [[test, -otherwise, out], [test, otherwise, -out]]
        return self._gates[key]

    def choose_word(self, test: int, then: Sequence[int], otherwise: Sequence[int]) -> Word:
        return [self.choose(test, a, b) for a, b in zip(then, otherwise, strict=True)]

    def differ(self, left: Sequence[int], right: Sequence[int]) -> int:
        return self.any([self.xor(a, b) for a, b in zip(left, right, strict=True)])
