"""Calls of functions that are written in Python: the rule's own, imported ones, and those of the library."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from solver.rules.compiler.frame import Frame, Known, Value, is_fixed
from solver.rules.compiler.sources import Function
from solver.rules.machine import codes

MAX_FRAMES = 1000


def call_library(frame: Frame, function: Callable[..., Any], *arguments: Value) -> int:
    assert inspect.isfunction(function)
    return call(frame, frame.compilation.sources.function_of(function), function.__name__, arguments, {})


def call(
    frame: Frame, function: Function, name: str, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> int:
    """`name` is what the caller calls it."""
    given = _bound(frame, function, name, arguments, keywords)
    captured = _captured(frame, function)
    given |= captured
    callee = _frame_for(frame, function, name, given)
    callee.captured = {key: cell for key in captured if isinstance(cell := callee.names[key], int)}
    cells, below = [frame.cell(each) for each in given.values() if not is_fixed(each)], frame.size
    for each in cells:
        frame.copy(each)
    frame.size = below
    frame.emit(codes.CALL, callee.entry, result := frame.new_cell())
    return result


def _bound(
    frame: Frame, function: Function, name: str, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> dict[str, Value]:
    """Every argument, in the order of the definition."""
    declared, names = function.node.args, function.arguments
    if declared.vararg or declared.kwarg:
        raise frame.refusal(f"{name} takes *arguments, as a decorator's wrapper does")
    if len(arguments) > (most := len(names) - len(declared.kwonlyargs)):
        raise frame.mistake(f"{name} takes at most {most} arguments, and is given {len(arguments)}.")
    given = dict(zip(names, arguments, strict=False))
    for key in keywords:
        if key in given or key not in names[len(declared.posonlyargs) :]:
            raise frame.mistake(f'{name} cannot take the argument "{key}" here.')
    given |= keywords
    for key in names:
        if key not in given and key not in function.defaults:
            raise frame.mistake(f'{name} needs the argument "{key}".')
    return {
        key: given[key] if key in given else frame.outside(f"{name}({key})", function.defaults[key])
        for key in names
    }


def _captured(frame: Frame, function: Function) -> dict[str, Value]:
    """An inner function gets the variables that it reads of the outer one as further arguments."""
    definer: Frame | None = function.definer
    if definer is None:
        return {}
    outer = {name: function.around[name] for name in function.free_names() if name in function.around}
    if frame is definer:
        return dict(outer)
    at_hand = frame.captured if frame.function.definer is definer else {}
    if lacking := [name for name, each in outer.items() if isinstance(each, int) and name not in at_hand]:
        raise frame.refusal(
            f'{function.name} reads "{lacking[0]}" of the function around it. Pass that to it'
        )
    return {name: at_hand[name] if isinstance(each, int) else each for name, each in outer.items()}


def _frame_for(caller: Frame, function: Function, name: str, given: Mapping[str, Value]) -> Frame:
    """A new one is compiled later, so that a function can call itself."""
    compilation = caller.compilation
    fixed = {key: each for key, each in given.items() if isinstance(each, Known) and is_fixed(each)}
    identity = (function, *((key, id(each.value)) for key, each in fixed.items()))
    if identity not in compilation.frames:
        if len(compilation.frames) == MAX_FRAMES:
            raise caller.refusal("a recursion that makes a new function at each step")
        origin = caller.origin or caller.place
        frame = Frame(
            compilation, function, f"{caller.route}/{name}", None if function.path == origin.path else origin
        )
        frame.names = {key: fixed.get(key) or frame.new_cell() for key in given}
        frame.given = frame.size
        compilation.frames[identity] = frame
        compilation.waiting.append(frame)
    return compilation.frames[identity]
