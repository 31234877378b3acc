"""Reading and assigning names, attributes and items."""

import ast

from solver.errors import suggestion
from solver.rules.compiler import library
from solver.rules.compiler.frame import MEMORY, SEARCH, Frame, Known, Value, is_fixed
from solver.rules.compiler.program import Label
from solver.rules.machine import codes
from solver.rules.view import View


def read_name(frame: Frame, name: str) -> Value:
    if name in frame.names:
        return frame.names[name]
    if name not in frame.function.outer:
        raise frame.mistake(f'"{name}" is not defined.')
    value, assembler = frame.function.outer[name], frame.compilation.assembler
    if value is library.TWISTER:
        assembler.twister = assembler.twister or assembler.add_cell(tuple(value))
        return assembler.twister
    return frame.outside(name, value)


def read_attribute(frame: Frame, node: ast.Attribute) -> Value:
    owner, name = frame.value(node.value), node.attr
    if owner is MEMORY:
        if name not in frame.compilation.memory:
            raise frame.mistake(f'"{name}" must be declared, as in MEMORY = {{"{name}": 0}}.')
        cell, first = frame.compilation.memory[name]
        frame.outside(ast.unparse(node), first)
        return cell
    if owner is SEARCH:
        if name not in View._fields:
            raise frame.mistake(
                f'{ast.unparse(node.value)} has no "{name}". {suggestion(name, View._fields)}'
            )
        frame.compilation.assembler.uses_agility |= name == "agility"
        return View._fields.index(name)
    if not isinstance(owner, Known):
        raise frame.refusal(f'the attribute "{name}" of a number or a list')
    try:
        value = getattr(owner.value, name)
    except Exception as error:
        raise frame.mistake(f"{type(error).__name__}: {error}.") from None
    return frame.outside(ast.unparse(node), value)


def read_item(frame: Frame, node: ast.Subscript) -> Value:
    sequence, index = frame.values([node.value, node.slice])
    if not (isinstance(sequence, Known) and isinstance(sequence.value, dict)):
        return frame.result(codes.GET, sequence, index)
    if not isinstance(index, Known):
        raise frame.refusal("a dict whose key is not a constant")
    try:
        value = sequence.value[index.value]
    except (KeyError, TypeError) as error:
        raise frame.mistake(f"{type(error).__name__}: {error}.") from None
    return frame.outside(ast.unparse(node), value)


def assign(frame: Frame, target: ast.expr, value: Value) -> None:
    match target:
        case ast.Name(id=name):
            assign_name(frame, name, value)
        case ast.Attribute():
            frame.emit(codes.STORE, memory_cell(frame, target), frame.cell(value))
        case ast.Subscript(value=sequence, slice=index):
            frame.emit(codes.SET, *map(frame.cell, [*frame.values([sequence, index]), value]))
        case ast.Tuple(elts=targets) | ast.List(elts=targets):
            for each, item in zip(targets, _unpacked(frame, value, len(targets)), strict=True):
                assign(frame, each, item)
        case _:
            raise frame.refusal(f"assigning to `{ast.unparse(target)}`")


def assign_name(frame: Frame, name: str, value: Value) -> None:
    """Another name for a function or for `memory` is fixed too, and so it may be assigned only once."""
    place = frame.names[name]
    if isinstance(value, Known) and is_fixed(value) and frame.assignments[name] == 1:
        frame.names[name] = value
    elif isinstance(place, Known) or is_fixed(value):
        raise frame.refusal(f'"{name}" is assigned again, and is not always a number or a list')
    else:
        frame.emit(codes.MOVE, place, frame.cell(value))


def memory_cell(frame: Frame, target: ast.Attribute) -> int:
    """The cell of an attribute that is assigned."""
    owner, name = frame.value(target.value), ast.unparse(target.value)
    if owner is not MEMORY:
        raise frame.mistake(f"{name} is read-only. Keep numbers of your own in the memory.")
    cell = frame.cell(read_attribute(frame, target))
    if frame.compilation.assembler.cells[cell][0] == codes.LIST:
        raise frame.mistake(f"a list in MEMORY is written by index, as in {name}.{target.attr}[0] = 1.")
    return cell


def _unpacked(frame: Frame, value: Value, count: int) -> tuple[Value, ...]:
    if isinstance(value, tuple) and len(value) == count:
        return value
    sequence, fits = frame.cell(value), Label()
    frame.emit(
        codes.JUMP_IF, fits, frame.result(codes.EQUAL, frame.result(codes.LENGTH, sequence), Known(count))
    )
    frame.fail(f"ValueError: expected {count} values to unpack")
    frame.mark(fits)
    return tuple(frame.result(codes.GET, sequence, Known(place)) for place in range(count))
