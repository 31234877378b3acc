"""Hash-consed expressions in the logic of equality with uninterpreted functions (EUF).

An expression is the number of its node. A negative number is the negation of a formula, so negating is
free and OR is a negated AND. Operands are always numbered before their users: a pass over the numbers in
order visits the graph bottom-up, and nothing here or downstream needs recursion.
"""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

Formula = int
Term = int

TRUE: Formula = 1
FALSE: Formula = -1


class Op(Enum):
    CONSTANT = auto()
    AND = auto()
    ITE = auto()  # chooses between formulas
    MUX = auto()  # chooses between terms
    EQUAL = auto()
    PREDICATE = auto()  # with no arguments, a Boolean variable
    FUNCTION = auto()  # with no arguments, a term variable

    __hash__ = object.__hash__  # Enum's own hash is Python code, and every node look-up would run it.


class Node(NamedTuple):
    op: Op
    args: tuple[int, ...]
    symbol: str


class Logic:
    """A table of expressions in which equal structure means equal number."""

    def __init__(self) -> None:
        self.nodes = [Node(Op.CONSTANT, (), "unused"), Node(Op.CONSTANT, (), "true")]
        self._numbers: dict[tuple[Op, tuple[int, ...], str], int] = {}

    def function(self, symbol: str, *args: Term) -> Term:
        return self._intern(Op.FUNCTION, args, symbol)

    def predicate(self, symbol: str, *args: Term) -> Formula:
        return self._intern(Op.PREDICATE, args, symbol)

    def equal(self, left: Term, right: Term) -> Formula:
        if left == right:
            return TRUE
        return self._intern(Op.EQUAL, (min(left, right), max(left, right)))

    def all(self, *formulas: Formula) -> Formula:
        """The conjunction. Nested ones are merged, which makes the wide gates typical of Velev's files."""
        if FALSE in formulas:
            return FALSE
        inputs: set[Formula] = set()
        for formula in formulas:
            if formula > 0 and self.nodes[formula].op is Op.AND:
                inputs.update(self.nodes[formula].args)
            else:
                inputs.add(formula)
        inputs.discard(TRUE)
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        if len(set(map(abs, inputs))) < len(inputs):  # some input is there with its negation
            return FALSE
        return self._intern(Op.AND, tuple(sorted(inputs)))

    def any(self, *formulas: Formula) -> Formula:
        return -self.all(*[-formula for formula in formulas])

    def ite(self, condition: Formula, then: Formula, otherwise: Formula) -> Formula:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if abs(then) in (TRUE, condition):
            return self.any(condition, otherwise) if then > 0 else self.all(-condition, otherwise)
        if abs(otherwise) in (TRUE, condition):
            holds = otherwise in (TRUE, -condition)
            return self.any(-condition, then) if holds else self.all(condition, then)
        return self._intern(Op.ITE, (condition, then, otherwise))

    def mux(self, condition: Formula, then: Term, otherwise: Term) -> Term:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        return self._intern(Op.MUX, (condition, then, otherwise))

    def cone(self, root: int) -> list[int]:
        """The nodes that `root` depends on, itself included, operands first."""
        needed = {abs(root)}
        for number in range(abs(root), 0, -1):
            if number in needed:
                needed.update(map(abs, self.nodes[number].args))
        return sorted(needed)

    def _intern(self, op: Op, args: tuple[int, ...], symbol: str = "") -> int:
        key = (op, args, symbol)
        number = self._numbers.setdefault(key, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(Node._make(key))
        return number


class Write(NamedTuple):
    enabled: Formula
    address: Term
    data: Term


class Memory(NamedTuple):
    """Arbitrary first contents, given by the function `symbol`, and the writes since, oldest first."""

    symbol: str
    writes: tuple[Write, ...] = ()

    def after(self, writes: Iterable[Write]) -> "Memory":
        return Memory(self.symbol, self.writes + tuple(write for write in writes if write.enabled != FALSE))

    def read(self, logic: Logic, address: Term) -> Term:
        return latest(logic, self.writes, address, logic.function(self.symbol, address))


def latest(logic: Logic, writes: Iterable[Write], address: Term, default: Term) -> Term:
    """The data of the last enabled write to `address`, or `default` if there is none."""
    value = default
    for write in writes:
        value = logic.mux(logic.all(write.enabled, logic.equal(write.address, address)), write.data, value)
    return value
