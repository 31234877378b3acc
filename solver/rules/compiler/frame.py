"""What the compiler knows while it works on one function.

An expression's value is an operand, if only the run will tell it. It is `Known` if it is fixed: a constant, a module,
a function, `search` or `memory`. A function is compiled once for each choice of such arguments that no cell can hold.
The items of a tuple stay apart until a cell is needed, so that `a, b = b, a` makes none.
"""

import ast
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any, TypeAlias

from solver.compiling.revision import hash_tree
from solver.errors import InputError
from solver.rules.compiler import library
from solver.rules.compiler.program import Assembler, Label, Place, is_data, plain
from solver.rules.compiler.sources import Function, Sources
from solver.rules.machine import codes


@dataclass(frozen=True, eq=False)
class Known:
    value: Any


Value: TypeAlias = "int | Known | tuple[Value, ...]"
SEARCH, MEMORY = Known(object()), Known(object())
ALLOWED = "A rule may use numbers, lists, `math`, `random` and plain functions"


@dataclass
class Compilation:
    """What all the functions of a rule share."""

    sources: Sources
    evaluate: Callable[["Frame", ast.expr], Value]
    assembler: Assembler = field(default_factory=Assembler)
    memory: dict[str, tuple[int, Any]] = field(default_factory=dict)  # by name: the cell and the first value
    frames: dict[object, "Frame"] = field(default_factory=dict)  # by function and fixed arguments
    waiting: deque["Frame"] = field(default_factory=deque)  # those whose bodies are yet to be compiled
    # All that was taken from outside the functions: by the names that led to it, what it was, and where.
    uses: dict[str, tuple[str, Place]] = field(default_factory=dict)


class Frame:
    def __init__(
        self, compilation: Compilation, function: Function, route: str = "", origin: Place | None = None
    ) -> None:
        self.compilation, self.function, self.entry = compilation, function, Label()
        self.route = route  # the names by which it was first called
        self.origin = origin  # for a function of another file: the line of the rule's own that led here
        self.line: int = function.node.lineno
        self.names: dict[str, int | Known] = {}
        self.captured: dict[str, int] = {}  # the variables of the function in which this one is defined
        self.assignments = function.assignments()
        self.given = self.variables = self.size = 0  # cells: the arguments, all variables, and all in use
        self.loops: list[tuple[Label, Label]] = []  # for `continue` and `break`

    @property
    def place(self) -> Place:
        return Place(self.function.path, self.line)

    @property
    def is_library(self) -> bool:
        return self.function.outer.get("__name__") == library.__name__

    def mistake(self, cause: str) -> InputError:
        return (self.origin or self.place).mistake(cause, self.place)

    def refusal(self, what: str) -> InputError:
        return self.mistake(f"cannot be compiled: {what}. {ALLOWED}.")

    @contextmanager
    def at(self, node: ast.expr | ast.stmt) -> Iterator[None]:
        before, self.line = self.line, node.lineno
        yield
        self.line = before

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        """For code that knows no line."""
        try:
            yield
        except InputError as error:
            raise self.mistake(f"cannot be compiled: {error}.") from None

    def emit(self, operation: int, *operands: int | Label) -> None:
        self.compilation.assembler.emit(None if self.is_library else self.place, operation, *operands)

    def mark(self, label: Label) -> None:
        self.compilation.assembler.mark(label)

    def fail(self, message: str) -> None:
        messages = self.compilation.assembler.messages
        self.emit(codes.RAISE, len(messages))
        messages.append(message)

    def new_cell(self) -> int:
        """One that is free again when the statement ends."""
        self.size += 1
        assembler = self.compilation.assembler
        assembler.largest_frame = max(assembler.largest_frame, self.size)
        return -self.size

    def result(self, operation: int, *values: Value) -> int:
        operands = [self.cell(each) for each in values]
        self.emit(operation, target := self.new_cell(), *operands)
        return target

    def copy(self, value: Value) -> int:
        return self.result(codes.MOVE, value)

    def held(self, value: Value) -> Value:
        """The same, but safe from later assignments to a variable or to the memory."""
        return self.copy(value) if isinstance(value, int) and value >= -self.variables else value

    def cell(self, value: Value) -> int:
        if isinstance(value, int):
            return value
        if isinstance(value, tuple):
            return self.sequence(codes.TUPLE, value)
        if value in (SEARCH, MEMORY):
            raise self.refusal("the search or the memory stands where a number belongs")
        with self.placing_errors():
            return self.compilation.assembler.constant(plain(value.value))

    def sequence(self, kind: int, items: Sequence[Value]) -> int:
        cells = [self.cell(each) for each in items]
        self.emit(codes.BEGIN, target := self.new_cell(), kind)
        for each in cells:
            self.emit(codes.APPEND, target, each)
        return target

    def value(self, node: ast.expr) -> Value:
        with self.at(node):
            return self.compilation.evaluate(self, node)

    def values(self, nodes: Sequence[ast.expr]) -> list[Value]:
        """From left to right."""
        last = max((place for place, node in enumerate(nodes) if has_effects(node)), default=0)
        return [self.held(self.value(each)) if n < last else self.value(each) for n, each in enumerate(nodes)]

    def outside(self, name: str, value: Any) -> Known:
        """A value from outside the function, which so becomes part of the rule's identity."""
        if not self.is_library:
            self.compilation.uses[f"{self.route}/{name}"] = (self._described(value), self.place)
        return Known(value)

    def _described(self, value: Any) -> str:
        """A module or a dict needs no more, since what is taken from it is noted in its turn."""
        try:
            if isinstance(value, FunctionType):
                return hash_tree(self.compilation.sources.function_of(value).node)
            if is_data(value):
                return repr(plain(value))
        except InputError:
            return ""  # it is refused if it is called, or put in a cell
        return repr(value) if isinstance(value, str) else getattr(value, "__qualname__", "")


def has_effects(node: ast.AST) -> bool:
    return any(isinstance(each, ast.Call | ast.NamedExpr) for each in ast.walk(node))


def is_fixed(value: Value) -> bool:
    """Whether no cell can hold it."""
    return isinstance(value, Known) and not is_data(value.value)


def known_as(value: Value, table: Mapping[Any, Any]) -> Any:
    """The table's entry for a known function, or None."""
    found = (entry for key, entry in table.items() if isinstance(value, Known) and key is value.value)
    return next(found, None)
