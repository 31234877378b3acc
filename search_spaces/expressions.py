"""Conditions and forbidden combinations, written as expressions such as `mode != "luby" && first > 100`.

The syntax is the part of R that irace's parameter files use, and so is the logic: an inactive parameter is
unknown, a comparison with it is unknown, `%in%` is false, and an expression holds only if it comes out as true. A
recursive-descent parser turns the text into nested functions. Nothing is ever passed to `eval`.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from search_spaces.limits import MAX_CHARACTERS, MAX_NESTING, MAX_PARAMETERS

Values = Mapping[str, Any]
Node = Callable[[Values], Any]  # gives None for "unknown"

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?|(?P<text>"[^"]*"|'[^']*')"""
    r"|(?P<name>`[^`]+`|[A-Za-z_.][\w.]*)|(?P<sign>%in%|%%|&&?|\|\|?|[=!<>]=|[-+*/^<>!(),:]))"
)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%%": operator.mod,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "round": round,
    "floor": math.floor,
    "ceiling": math.ceil,
    "sqrt": math.sqrt,
    "log": math.log,
    "as.numeric": float,
    "as.integer": math.trunc,
}
_CONSTANTS = {"TRUE": True, "true": True, "FALSE": False, "false": False}


@dataclass(frozen=True)
class Expression:
    evaluate: Node
    names: frozenset[str]  # of the parameters that it mentions
    numeric: frozenset[str]  # those that it orders or calculates with
    tested: tuple[tuple[str, Any], ...]  # each parameter and constant that it tests for equality
    thresholds: frozenset[float] | None  # the numbers that it compares parameters with; None if it calculates

    def holds(self, point: Values) -> bool:
        return _truth(self.evaluate(point)) is True


@lru_cache(maxsize=2 * MAX_PARAMETERS)
def parse_expression(text: str) -> Expression:
    """Raises `ValueError`, with the cause."""
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"the expression is past the limit of {MAX_CHARACTERS:,} characters")
    parser = _Parser(text)
    try:
        node = parser.logic()
    except RecursionError:
        raise ValueError("the expression is nested too deeply") from None
    if parser.tokens:
        raise ValueError(f'unexpected "{parser.tokens[-1][1]}"')
    thresholds = frozenset(parser.thresholds) if parser.is_plain else None
    return Expression(
        node, frozenset(parser.names), frozenset(parser.numeric), tuple(parser.tested), thresholds
    )


def quoted(value: object) -> str:
    """A value as an expression spells it."""
    if not isinstance(value, str):
        return str(value).upper() if isinstance(value, bool) else repr(value)
    return f"'{value}'" if '"' in value else f'"{value}"'


def as_number(value: Any) -> float | None:
    with suppress(ValueError, TypeError, OverflowError):
        return number if math.isfinite(number := float(value)) else None
    return None


def equal(left: Any, right: Any) -> bool:
    """Text equals a number if it spells that number, as the choices in other tuners' files do."""
    if isinstance(left, str) == isinstance(right, str):
        return bool(left == right)
    text, other = (left, right) if isinstance(left, str) else (right, left)
    return bool(_CONSTANTS.get(text, as_number(text)) == other)


def _truth(value: Any) -> bool | None:
    number = as_number(_CONSTANTS.get(value, value) if isinstance(value, str) else value)
    return None if number is None else bool(number)


@dataclass(frozen=True)
class _Name:
    name: str

    def __call__(self, point: Values) -> Any:
        return point.get(self.name)


@dataclass(frozen=True)
class _Constant:
    value: Any
    is_literal: bool = True  # False for one that the parser computed, such as -1

    def __call__(self, point: Values) -> Any:
        return self.value


@dataclass(frozen=True)
class _Sequence:
    """`first:last`, in steps of 1. It is never written out."""

    first: float
    last: float

    def has(self, value: Any) -> bool:
        number = as_number(_CONSTANTS.get(value, value))
        return number is not None and self.first <= number <= self.last and (number - self.first).is_integer()


@dataclass(frozen=True)
class _List:
    items: tuple[Node, ...] = ()
    sequences: tuple[_Sequence, ...] = ()

    def __call__(self, point: Values) -> Any:
        return None

    def has(self, value: Any, point: Values) -> bool:
        return any(each.has(value) for each in self.sequences) or any(
            equal(value, item(point)) for item in self.items
        )


def _listed(node: Node) -> _List:
    return node if isinstance(node, _List) else _List((node,))


def _connect(nodes: list[Node], decisive: bool) -> Node:
    """A disjunction if one true operand decides it, and a conjunction if one false operand does."""

    def evaluate(point: Values) -> bool | None:
        result: bool | None = not decisive
        for node in nodes:
            if (truth := _truth(node(point))) == decisive:
                return decisive
            result = None if truth is None else result
        return result

    return nodes[0] if len(nodes) == 1 else evaluate


def _negate(node: Node, times: int) -> Node:
    def evaluate(point: Values) -> bool | None:
        return None if (truth := _truth(node(point))) is None else truth != times % 2

    return evaluate if times else node


def _apply(function: Callable[..., Any], *values: Any) -> Any:
    numbers = list(map(as_number, values))
    with suppress(ArithmeticError, ValueError):
        return None if None in numbers else function(*numbers)
    return None


class _Parser:
    """One method for each level of precedence, loosest first. Only nesting recurses, and never mere length."""

    def __init__(self, text: str) -> None:
        self.names: set[str] = set()
        self.numeric: set[str] = set()
        self.tested: list[tuple[str, Any]] = []
        self.thresholds: set[float] = set()
        self.is_plain = True  # so far it has only compared parameters with constants
        self.depth = 0
        self.tokens: list[tuple[str, str]] = []  # kind and text, the next one last
        place, text = 0, text.strip()
        while place < len(text):
            if not (found := _TOKEN.match(text, place)):
                raise ValueError(f'cannot read "{text[place:].strip()[:40]}"')
            self.tokens.append((str(found.lastgroup), found[str(found.lastgroup)]))
            place = found.end()
        self.tokens.reverse()

    def take(self, *signs: str) -> str:
        if self.tokens and self.tokens[-1][0] == "sign" and self.tokens[-1][1] in signs:
            return self.tokens.pop()[1]
        return ""

    def close(self) -> None:
        if not self.take(")"):
            raise ValueError('a ")" is missing')

    def logic(self) -> Node:
        alternatives = [[self.comparison()]]
        while sign := self.take("|", "||", "&", "&&"):
            if "|" in sign:
                alternatives.append([])
            alternatives[-1].append(self.comparison())
        return _connect([_connect(parts, False) for parts in alternatives], True)

    def comparison(self) -> Node:
        negations = 0
        while self.take("!"):
            negations += 1
        left = self.sum()
        sign = self.take("==", "!=", *_ORDERS)
        right = self.sum() if sign else left
        if isinstance(left, _List) or isinstance(right, _List):
            raise ValueError("a list of values can only follow %in%")
        if not sign:  # a bare number is true unless it is 0
            self.thresholds.add(0.0)
            return _negate(left, negations)
        self.note_comparison(left, right, by_equality=sign not in _ORDERS)
        if sign in _ORDERS:
            return _negate(self.calculation(_ORDERS[sign], left, right), negations)

        def evaluate(point: Values) -> bool | None:
            values = left(point), right(point)
            return None if None in values else equal(*values) == (sign == "==")

        return _negate(evaluate, negations)

    def sum(self) -> Node:
        first, steps = self.product(), []
        while sign := self.take("+", "-"):
            steps.append((sign, self.product()))
        return self.chain(first, steps)

    def product(self) -> Node:
        first, steps = self.membership(), []
        while sign := self.take("*", "/"):
            steps.append((sign, self.membership()))
        return self.chain(first, steps)

    def membership(self) -> Node:
        first, steps = self.sequence(), []
        while self.take("%%"):
            steps.append(("%%", self.sequence()))
        node = self.chain(first, steps)
        if not self.take("%in%"):
            return node
        members = _listed(self.sequence())
        for item in members.items:
            self.note_comparison(node, item, by_equality=True)
        for sequence in members.sequences:
            self.thresholds |= {sequence.first, sequence.last}
            self.is_plain &= isinstance(node, _Name) and sequence.first.is_integer()
        return lambda point: (value := node(point)) is not None and members.has(value, point)

    def sequence(self) -> Node:
        node = self.signed()
        if not self.take(":"):
            return node
        first, last = as_number(node({})), as_number(self.signed()({}))
        if first is None or last is None or first > last:
            raise ValueError('":" needs a number on each side, the smaller first')
        return _List(sequences=(_Sequence(first, last),))

    def signed(self) -> Node:
        """Every kind of nesting passes through this level, so the depth is limited here."""
        if self.depth > MAX_NESTING:
            raise ValueError(f"the expression is nested past the limit of {MAX_NESTING} levels")
        self.depth += 1
        if self.take("-"):
            node = self.signed()
            is_number = isinstance(node, _Constant) and isinstance(node.value, float)
            node = _Constant(-node({}), False) if is_number else self.calculation(operator.neg, node)
        else:
            node = self.atom()
            node = self.calculation(math.pow, node, self.signed()) if self.take("^") else node
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if self.take("("):
            node = self.logic()
            self.close()
            return node
        if not self.tokens:
            raise ValueError("the expression ends too early")
        kind, text = self.tokens.pop()
        if kind == "sign":
            raise ValueError(f'unexpected "{text}"')
        if kind != "name":
            return _Constant(float(text) if kind == "number" else text[1:-1])
        if self.take("("):
            return self.call(text)
        if text in _CONSTANTS:
            return _Constant(_CONSTANTS[text])
        self.names.add(text.strip("`"))
        return _Name(text.strip("`"))

    def call(self, function: str) -> Node:
        if function not in ("c", "is.na", *_FUNCTIONS):
            raise ValueError(f"the function {function}() is not supported")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if function == "c":
            lists = list(map(_listed, arguments))
            items = tuple(item for each in lists for item in each.items)
            return _List(items, tuple(sequence for each in lists for sequence in each.sequences))
        if len(arguments) > 1 and function not in ("min", "max"):
            raise ValueError(f"{function}() is supported with one argument only")
        if function == "is.na":
            return lambda point: arguments[0](point) is None
        return self.calculation(_FUNCTIONS[function], *arguments)

    def calculation(self, function: Callable[..., Any], *nodes: Node) -> Node:
        self.note_numbers(*nodes)
        self.is_plain &= function in _ORDERS.values()
        return lambda point: _apply(function, *[node(point) for node in nodes])

    def chain(self, first: Node, steps: list[tuple[str, Node]]) -> Node:
        """Operators of one precedence, each with its right operand."""
        if not steps:
            return first
        self.note_numbers(first, *(node for _, node in steps))
        self.is_plain = False

        def evaluate(point: Values) -> Any:
            value = first(point)
            for sign, node in steps:
                value = _apply(_ARITHMETIC[sign], value, node(point))
            return value

        return evaluate

    def note_numbers(self, *nodes: Node) -> None:
        for node in nodes:
            if isinstance(node, _List) or (isinstance(node, _Constant) and as_number(node.value) is None):
                raise ValueError("only numbers can be ordered or calculated with")
        self.numeric.update(node.name for node in nodes if isinstance(node, _Name))

    def note_comparison(self, left: Node, right: Node, *, by_equality: bool) -> None:
        for one, other in ((left, right), (right, left)):
            if isinstance(one, _Name) and isinstance(other, _Constant):
                if by_equality and other.is_literal:
                    self.tested.append((one.name, other.value))
                self.thresholds.add(as_number(_CONSTANTS.get(other.value, other.value)) or 0.0)
                return
        self.is_plain = False
