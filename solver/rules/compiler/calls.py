"""Calls. A built-in function becomes a few instructions, a call of C's library, or one of `library.py`."""

import ast
import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from types import FunctionType
from typing import Any

from solver.rules.compiler import library
from solver.rules.compiler.frame import Frame, Known, Value, known_as
from solver.rules.compiler.linking import call, call_library
from solver.rules.compiler.loops import any_item, collected, for_each
from solver.rules.compiler.program import Label, is_data
from solver.rules.compiler.sources import Function
from solver.rules.machine import codes

Arguments = Sequence[ast.expr]
Emitter = Callable[[Frame, Arguments], Value]


def evaluate_call(frame: Frame, node: ast.Call) -> Value:
    name, count = ast.unparse(node.func), len(node.args)
    if any(each.arg is None for each in node.keywords):
        raise frame.refusal("**arguments")
    nodes = [*node.args, *(each.value for each in node.keywords)]
    if (
        isinstance(node.func, ast.Attribute)
        and node.func.attr in library.METHODS
        and _is_method(frame, node.func)
    ):
        callee: Value = Known(library.METHODS[node.func.attr])
        nodes, count = [node.func.value, *nodes], count + 1
    else:
        callee = frame.value(node.func)
    emitter, counts = known_as(callee, _INLINE) or (None, ())
    if emitter and count in counts and not node.keywords:
        result: Value = emitter(frame, node.args)
        return result
    function = known_as(callee, library.REPLACEMENTS) or (callee.value if isinstance(callee, Known) else None)
    if isinstance(function, FunctionType):
        with frame.placing_errors():
            function = frame.compilation.sources.function_of(function)
    if not isinstance(function, Function):
        raise frame.refusal(f"this call of `{name}`")
    values = frame.values(nodes)
    keywords = {str(each.arg): value for each, value in zip(node.keywords, values[count:], strict=True)}
    return call(frame, function, name, values[:count], keywords)


def _is_method(frame: Frame, node: ast.Attribute) -> bool:
    """And not a module's function of the same name."""
    owner = frame.value(node.value) if isinstance(node.value, ast.Name) else None
    return not isinstance(owner, Known) or is_data(owner.value)


def _operation(operation: int, *constants: object) -> Emitter:
    return lambda frame, nodes: frame.result(operation, *frame.values(nodes), *map(Known, constants))


def _c_function(name: str, frame: Frame, nodes: Arguments) -> int:
    values, names = frame.values(nodes), frame.compilation.assembler.c_functions
    target = frame.copy(values[0])
    frame.emit(codes.C_FUNCTION, target, frame.cell(values[-1]), len(names))
    names.append(name)
    return target


def _isinstance(frame: Frame, nodes: Arguments) -> int:
    value, kind = frame.values(nodes)
    if not known_as(kind, {float: True}):
        raise frame.refusal("`isinstance` with another type than `float`")
    return frame.result(codes.IS_REAL, value)


def _fold(operation: int, first: int, frame: Frame, nodes: Arguments) -> int:
    total = frame.copy(frame.value(nodes[1]) if nodes[1:] else Known(first))
    for_each(frame, nodes[0], lambda item: frame.emit(operation, total, total, frame.cell(item)))
    return total


def _extreme(largest: bool, frame: Frame, nodes: Arguments) -> int:
    """The first of equal ones."""

    def consider(best: int, item: Value) -> None:
        cell = frame.cell(item)
        beats = frame.result(codes.LESS, *((best, cell) if largest else (cell, best)))
        frame.emit(codes.JUMP_UNLESS, kept := Label(), beats)
        frame.emit(codes.MOVE, best, cell)
        frame.mark(kept)

    if nodes[1:]:
        first, *rest = frame.values(nodes)
        best = frame.copy(first)
        for each in rest:
            consider(best, each)
        return best
    best, begun = frame.new_cell(), frame.copy(Known(False))

    def with_item(item: Value) -> None:
        cell = frame.cell(item)
        frame.emit(codes.JUMP_IF, later := Label(), begun)
        frame.emit(codes.MOVE, best, cell)
        frame.emit(codes.MOVE, begun, frame.cell(Known(True)))
        frame.mark(later)
        consider(best, cell)

    for_each(frame, nodes[0], with_item)
    frame.emit(codes.JUMP_IF, found := Label(), begun)
    frame.fail(f"ValueError: {'max' if largest else 'min'} of no items")
    frame.mark(found)
    return best


def _all(frame: Frame, nodes: Arguments) -> int:
    return frame.result(codes.NOT, any_item(frame, nodes[0], lambda item: frame.result(codes.NOT, item)))


def _collect(kind: int, frame: Frame, nodes: Arguments) -> int:
    return collected(frame, kind, lambda body: for_each(frame, nodes[0], body))


def _on_list(function: Callable[..., Any]) -> Emitter:
    """For a function of the library that takes a list of its own."""
    return lambda frame, nodes: call_library(frame, function, _collect(codes.LIST, frame, nodes))


def _pairwise(function: Callable[..., Any]) -> Emitter:
    return lambda frame, nodes: reduce(partial(call_library, frame, function), frame.values(nodes))


_SEVERAL = range(2, 256)
_OF_ONE_REAL = (
    *(
        "sqrt",
        "cbrt",
        "exp",
        "exp2",
        "expm1",
        "log",
        "log2",
        "log10",
        "log1p",
        "fabs",
        "erf",
        "erfc",
        "lgamma",
    ),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
_OF_TWO_REALS = ("pow", "atan2", "copysign", "fmod", "hypot", "nextafter", "remainder")
# With the numbers of arguments that each takes.
_INLINE: dict[object, tuple[Emitter, Sequence[int]]] = {
    **{getattr(math, name): (partial(_c_function, name), [1]) for name in _OF_ONE_REAL},
    **{getattr(math, name): (partial(_c_function, name), [2]) for name in _OF_TWO_REALS},
    math.gamma: (partial(_c_function, "tgamma"), [1]),
    math.trunc: (_operation(codes.TRUNCATE), [1]),
    math.prod: (partial(_fold, codes.MULTIPLY, 1), [1]),
    math.gcd: (_pairwise(library.gcd), _SEVERAL),
    math.lcm: (_pairwise(library.lcm), _SEVERAL),
    int: (_operation(codes.TRUNCATE), [1]),
    float: (lambda frame, nodes: _real(frame, *frame.values(nodes)), [1]),
    bool: (lambda frame, nodes: frame.result(codes.NOT, _operation(codes.NOT)(frame, nodes)), [1]),
    len: (_operation(codes.LENGTH), [1]),
    pow: (_operation(codes.POWER), [2]),
    isinstance: (_isinstance, [2]),
    sum: (partial(_fold, codes.ADD, 0), [1, 2]),
    min: (partial(_extreme, False), [1, *_SEVERAL]),
    max: (partial(_extreme, True), [1, *_SEVERAL]),
    any: (lambda frame, nodes: any_item(frame, nodes[0], lambda item: item), [1]),
    all: (_all, [1]),
    list: (partial(_collect, codes.LIST), [1]),
    tuple: (partial(_collect, codes.TUPLE), [1]),
    sorted: (_on_list(library.sort), [1]),
}


def _real(frame: Frame, value: Value) -> Value:
    if isinstance(value, Known) and isinstance(value.value, str):  # as in float("inf")
        try:
            return Known(float(value.value))
        except ValueError as error:
            raise frame.mistake(f"ValueError: {error}.") from None
    return frame.result(codes.MULTIPLY, value, Known(1.0))
