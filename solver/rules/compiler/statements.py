"""Compiling a function's body, and a whole rule."""

import ast
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any

from solver.rules.compiler.expressions import OPERATIONS, evaluate, inner_function
from solver.rules.compiler.frame import MEMORY, SEARCH, Compilation, Frame, Known, Value, has_effects
from solver.rules.compiler.linking import call
from solver.rules.compiler.loops import for_each
from solver.rules.compiler.program import Label, Place, Program, plain
from solver.rules.compiler.sources import Sources
from solver.rules.compiler.variables import assign, assign_name, memory_cell
from solver.rules.machine import codes


def compile_function(
    function: FunctionType, memory: Mapping[str, Any], texts: Mapping[str, str]
) -> tuple[Program, dict[str, tuple[str, Place]]]:
    """The program, and all that it was made from. `texts` are those of the files that were just run."""
    compilation = Compilation(Sources(texts), evaluate)
    assembler, code = compilation.assembler, function.__code__
    try:
        rule = compilation.sources.function_of(function)
    except ValueError as error:
        raise Place(code.co_filename, code.co_firstlineno).mistake(f"{error}.") from None
    start = Frame(compilation, rule)
    start.outside("", function)
    with start.placing_errors():
        for name, first in memory.items():
            compilation.memory[name] = assembler.add_cell(plain(first)), first
    parameters = {
        name: assembler.add_cell(start.outside(name, rule.defaults[name]).value)
        for name in rule.arguments[2:]
    }
    start.emit(codes.ANSWER, 0, call(start, rule, "", [SEARCH, MEMORY, *parameters.values()], {}))
    while compilation.waiting:
        _compile_body(compilation.waiting.popleft())
    return assembler.finish(parameters), compilation.uses


def _compile_body(frame: Frame) -> None:
    frame.mark(frame.entry)
    frame.names |= {name: frame.new_cell() for name in frame.assignments if name not in frame.names}
    frame.variables = frame.size
    if frame.variables > frame.given:
        frame.emit(codes.CLEAR, -frame.given - 1, frame.variables - frame.given)
    frame.new_cell()  # so that even a function without variables has room for its result
    try:
        _block(frame, frame.function.body)
    except RecursionError:
        raise frame.refusal("an expression that is nested so deeply") from None
    frame.emit(codes.RETURN, 0, frame.cell(Known(None)))


def _block(frame: Frame, statements: Sequence[ast.stmt]) -> None:
    for each in statements:
        size = frame.size
        with frame.at(each):
            _statement(frame, each)
        frame.size = size


def _statement(frame: Frame, node: ast.stmt) -> None:
    match node:
        case ast.Expr(value=value):
            frame.value(value)
        case ast.Pass() | ast.AnnAssign(value=None):
            pass
        case ast.Assign(targets=targets, value=value):
            _assign(frame, targets, frame.value(value))
        case ast.AnnAssign(target=target, value=ast.expr() as value):
            _assign(frame, [target], frame.value(value))
        case ast.AugAssign(op=operator) if type(operator) in OPERATIONS:
            _update(frame, node)
        case ast.Return(value=value):
            frame.emit(codes.RETURN, 0, frame.cell(frame.value(value) if value else Known(None)))
        case ast.If():
            _if(frame, node)
        case ast.While():
            _loop(frame, node, lambda body: _while(frame, node.test, body))
        case ast.For():
            _loop(frame, node, lambda body: _for(frame, node, body))
        case ast.Continue() | ast.Break():
            frame.emit(codes.JUMP, frame.loops[-1][isinstance(node, ast.Break)])
        case ast.Assert(test=test, msg=message):
            frame.emit(codes.JUMP_IF, holds := Label(), frame.cell(frame.value(test)))
            frame.fail(_worded("AssertionError", [message] if message else []))
            frame.mark(holds)
        case ast.Raise(exc=ast.Call(func=kind, args=arguments)):
            frame.fail(_worded(ast.unparse(kind), arguments))
        case ast.Raise(exc=ast.Name(id=name)):
            frame.fail(name)
        case ast.FunctionDef(name=name, decorator_list=[]):
            assign_name(frame, name, inner_function(frame, node))
        case ast.Global() | ast.Nonlocal():
            raise frame.mistake(
                "cannot be compiled: only the memory lasts from call to call. Declare it in MEMORY."
            )
        case _:
            raise frame.refusal(f"`{ast.unparse(node).splitlines()[0]}`")


def _worded(kind: str, arguments: Sequence[ast.expr]) -> str:
    """An exception's arguments are shown as they are written, not evaluated."""
    words = [str(each.value) if isinstance(each, ast.Constant) else ast.unparse(each) for each in arguments]
    return ": ".join([kind, *words]).rstrip(".")


def _assign(frame: Frame, targets: Sequence[ast.expr], value: Value) -> None:
    if len(targets) > 1 or has_effects(targets[0]):
        value = frame.held(value)
    for each in targets:
        assign(frame, each, value)


def _update(frame: Frame, node: ast.AugAssign) -> None:
    """The target is worked out once, and read before the right side is."""
    target, operation = node.target, OPERATIONS[type(node.op)]
    if isinstance(target, ast.Subscript):
        parts = frame.values([target.value, target.slice])
        sequence, index = (
            frame.cell(frame.held(each) if has_effects(node.value) else each) for each in parts
        )
        item = frame.result(codes.GET, sequence, index)
        frame.emit(codes.SET, sequence, index, frame.result(operation, item, frame.value(node.value)))
    else:
        cell = (
            memory_cell(frame, target)
            if isinstance(target, ast.Attribute)
            else frame.cell(frame.value(target))
        )
        frame.emit(operation, cell, *map(frame.cell, frame.values([target, node.value])))


def _if(frame: Frame, node: ast.If) -> None:
    frame.emit(codes.JUMP_UNLESS, otherwise := Label(), frame.cell(frame.value(node.test)))
    _block(frame, node.body)
    done = Label()
    if node.orelse:
        frame.emit(codes.JUMP, done)
    frame.mark(otherwise)
    _block(frame, node.orelse)
    frame.mark(done)


def _loop(frame: Frame, node: ast.While | ast.For, around: Callable[[Callable[[], None]], None]) -> None:
    continued, broken = Label(), Label()

    def body() -> None:
        frame.loops.append((continued, broken))
        _block(frame, node.body)
        frame.loops.pop()
        frame.mark(continued)

    around(body)
    _block(frame, node.orelse)
    frame.mark(broken)


def _while(frame: Frame, test: ast.expr, body: Callable[[], None]) -> None:
    frame.mark(again := Label())
    frame.emit(codes.JUMP_UNLESS, done := Label(), frame.cell(frame.value(test)))
    body()
    frame.emit(codes.JUMP, again)
    frame.mark(done)


def _for(frame: Frame, node: ast.For, body: Callable[[], None]) -> None:
    def with_item(item: Value) -> None:
        assign(frame, node.target, item)
        body()

    for_each(frame, node.iter, with_item)
