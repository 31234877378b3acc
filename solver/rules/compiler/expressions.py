"""Compiling an expression."""

import ast
from collections.abc import Sequence

from solver.rules.compiler import library
from solver.rules.compiler.calls import evaluate_call
from solver.rules.compiler.frame import Frame, Known, Value, has_effects
from solver.rules.compiler.linking import call_library
from solver.rules.compiler.loops import any_item, collected, comprehend
from solver.rules.compiler.program import Label
from solver.rules.compiler.sources import Definition, Function
from solver.rules.compiler.variables import assign, read_attribute, read_item, read_name
from solver.rules.machine import codes

OPERATIONS: dict[type[ast.AST], int] = {
    ast.Add: codes.ADD,
    ast.Sub: codes.SUBTRACT,
    ast.Mult: codes.MULTIPLY,
    ast.Div: codes.DIVIDE,
    ast.FloorDiv: codes.FLOOR_DIVIDE,
    ast.Mod: codes.MODULO,
    ast.Pow: codes.POWER,
    ast.LShift: codes.SHIFT_LEFT,
    ast.RShift: codes.SHIFT_RIGHT,
    ast.BitAnd: codes.AND,
    ast.BitOr: codes.OR,
    ast.BitXor: codes.XOR,
}
_COMPARISONS: dict[type[ast.AST], int] = {
    ast.Lt: codes.LESS,
    ast.LtE: codes.AT_MOST,
    ast.Eq: codes.EQUAL,
    ast.NotEq: codes.UNEQUAL,
}
_MIRRORED: dict[type[ast.AST], int] = {ast.Gt: codes.LESS, ast.GtE: codes.AT_MOST}
_UNARY = {ast.USub: (codes.MULTIPLY, -1), ast.UAdd: (codes.MULTIPLY, 1), ast.Invert: (codes.XOR, -1)}


def evaluate(frame: Frame, node: ast.expr) -> Value:
    match node:
        case ast.Constant(value=value):
            return Known(value)
        case ast.Name(id=name):
            return read_name(frame, name)
        case ast.Attribute():
            return read_attribute(frame, node)
        case ast.Subscript(value=sequence, slice=ast.Slice(lower=start, upper=stop, step=step)):
            ends = [each or ast.copy_location(ast.Constant(None), node) for each in (start, stop, step)]
            return call_library(frame, library.sliced, *frame.values([sequence, *ends]))
        case ast.Subscript():
            return read_item(frame, node)
        case ast.Call():
            return evaluate_call(frame, node)
        case ast.BinOp(left=ast.List() as items, op=ast.Mult(), right=times):
            return call_library(frame, library.repeated, *frame.values([items, times]))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in OPERATIONS:
            return frame.result(OPERATIONS[type(operator)], *frame.values([left, right]))
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return frame.result(codes.NOT, frame.value(operand))
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(number) | float(number))):
            return Known(-number)
        case ast.UnaryOp(op=operator, operand=operand):
            operation, constant = _UNARY[type(operator)]
            return frame.result(operation, frame.value(operand), Known(constant))
        case ast.BoolOp(op=operator, values=operands):
            return _short_circuit(
                frame, operands, codes.JUMP_IF if isinstance(operator, ast.Or) else codes.JUMP_UNLESS
            )
        case ast.Compare():
            return _comparisons(frame, node)
        case ast.IfExp():
            return _choice(frame, node)
        case ast.NamedExpr(target=target, value=inner):
            assign(frame, target, result := frame.held(frame.value(inner)))
            return result
        case ast.Tuple(elts=elements):
            return tuple(frame.held(frame.value(each)) for each in elements)
        case ast.List(elts=elements):
            return frame.sequence(codes.LIST, frame.values(elements))
        case ast.ListComp(elt=element, generators=clauses):
            return collected(frame, codes.LIST, lambda body: comprehend(frame, element, clauses, body))
        case ast.Lambda():
            return inner_function(frame, node)
    raise frame.refusal(f"`{ast.unparse(node)}`")


def inner_function(frame: Frame, node: Definition) -> Known:
    declared, defaults = node.args, {}
    pairs = [
        *zip([*declared.posonlyargs, *declared.args][::-1], declared.defaults[::-1], strict=False),
        *zip(declared.kwonlyargs, declared.kw_defaults, strict=True),
    ]
    for argument, default in pairs:
        if default:
            if not isinstance(value := frame.value(default), Known):
                raise frame.refusal("an inner function's default that is no constant")
            defaults[argument.arg] = value.value
    return Known(Function(node, frame.function.path, frame.function.outer, defaults, frame, frame.names))


def _short_circuit(frame: Frame, operands: Sequence[ast.expr], jump: int) -> int:
    result, done = frame.new_cell(), Label()
    for each in operands:
        frame.emit(codes.MOVE, result, frame.cell(frame.value(each)))
        if each is not operands[-1]:
            frame.emit(jump, done, result)
    frame.mark(done)
    return result


def _choice(frame: Frame, node: ast.IfExp) -> int:
    result, otherwise, done = frame.new_cell(), Label(), Label()
    frame.emit(codes.JUMP_UNLESS, otherwise, frame.cell(frame.value(node.test)))
    frame.emit(codes.MOVE, result, frame.cell(frame.value(node.body)))
    frame.emit(codes.JUMP, done)
    frame.mark(otherwise)
    frame.emit(codes.MOVE, result, frame.cell(frame.value(node.orelse)))
    frame.mark(done)
    return result


def _comparisons(frame: Frame, node: ast.Compare) -> Value:
    """A chain stops at the first that is false."""
    left, result, done = frame.value(node.left), frame.new_cell(), Label()
    for operator, operand in zip(node.ops, node.comparators, strict=True):
        left, is_last = frame.held(left) if has_effects(operand) else left, operand is node.comparators[-1]
        if isinstance(operator, ast.In | ast.NotIn) and is_last:
            holds: Value = _contains(frame, operand, left)
        else:
            holds = _comparison(frame, operator, left, left := frame.value(operand))
        holds = frame.result(codes.NOT, holds) if isinstance(operator, ast.NotIn | ast.IsNot) else holds
        if len(node.ops) == 1:
            return holds
        frame.emit(codes.MOVE, result, frame.cell(holds))
        if not is_last:
            frame.emit(codes.JUMP_UNLESS, done, result)
    frame.mark(done)
    return result


def _contains(frame: Frame, items: ast.expr, sought: Value) -> int:
    items = (
        ast.copy_location(ast.Tuple(items.elts, ast.Load()), items) if isinstance(items, ast.Set) else items
    )
    return any_item(frame, items, lambda item: frame.result(codes.EQUAL, item, sought))


def _comparison(frame: Frame, operator: ast.cmpop, left: Value, right: Value) -> Value:
    known, kind = [each.value for each in (left, right) if isinstance(each, Known)], type(operator)
    if kind in (ast.Eq, ast.NotEq) and [type(each) for each in known] == [str, str]:
        return Known((known[0] == known[1]) == (kind is ast.Eq))
    if kind in _COMPARISONS:
        return frame.result(_COMPARISONS[kind], left, right)
    if kind in _MIRRORED:
        return frame.result(_MIRRORED[kind], right, left)
    if kind in (ast.Is, ast.IsNot) and any(each is None or isinstance(each, bool) for each in known):
        return frame.result(codes.IS, left, right)
    raise frame.refusal("`is` with anything but None, True or False; or `in` within a chain")
