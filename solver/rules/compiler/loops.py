"""Going through a list, a range or a generator. Each becomes a plain loop, around the code for one item."""

import ast
from collections.abc import Callable, Sequence

from solver.rules.compiler import library
from solver.rules.compiler.frame import Frame, Known, Value, known_as
from solver.rules.compiler.linking import call_library
from solver.rules.compiler.program import Label
from solver.rules.compiler.variables import assign
from solver.rules.machine import codes

Body = Callable[[Value], None]


def for_each(frame: Frame, node: ast.expr, body: Body) -> None:
    """`body` is called once, to emit what is done with an item."""
    if isinstance(node, ast.GeneratorExp):
        return comprehend(frame, node.elt, node.generators, body)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        found = known_as(frame.value(node.func), _ITERATORS)
        if found and len(node.args) in found[1] and not node.keywords:
            with frame.at(node):
                found[0](frame, node.args, body)
            return None
    sequence, index, item = frame.copy(frame.value(node)), frame.copy(Known(0)), frame.new_cell()
    frame.mark(again := Label())
    frame.emit(codes.NEXT, item, sequence, index)
    frame.emit(codes.JUMP, done := Label())
    body(item)
    frame.emit(codes.JUMP, again)
    return frame.mark(done)


def comprehend(frame: Frame, element: ast.expr, clauses: Sequence[ast.comprehension], body: Body) -> None:
    """Its variables are its own, and `body` does not see them."""
    outer = frame.names

    def with_item(clause: ast.comprehension, rest: Sequence[ast.comprehension], item: Value) -> None:
        targets = (each for each in ast.walk(clause.target) if isinstance(each, ast.Name))
        frame.names = frame.names | {each.id: frame.new_cell() for each in targets}
        assign(frame, clause.target, item)
        skipped = Label()
        for condition in clause.ifs:
            frame.emit(codes.JUMP_UNLESS, skipped, frame.cell(frame.value(condition)))
        if rest:
            for_each(frame, rest[0].iter, lambda item: with_item(rest[0], rest[1:], item))
        else:
            value, frame.names = frame.value(element), outer
            body(value)
        frame.mark(skipped)

    for_each(frame, clauses[0].iter, lambda item: with_item(clauses[0], clauses[1:], item))


def collected(frame: Frame, kind: int, loop: Callable[[Body], None]) -> int:
    """A new sequence of the loop's items."""
    target = frame.sequence(kind, ())
    loop(lambda item: frame.emit(codes.APPEND, target, frame.cell(item)))
    return target


def any_item(frame: Frame, node: ast.expr, test: Callable[[Value], Value]) -> int:
    """Whether an item passes the test. None after it is looked at."""
    result, found = frame.copy(Known(True)), Label()
    for_each(frame, node, lambda item: frame.emit(codes.JUMP_IF, found, frame.cell(test(item))))
    frame.emit(codes.MOVE, result, frame.cell(Known(False)))
    frame.mark(found)
    return result


def _count(frame: Frame, start: Value, step: Value, goes_on: Callable[[int], int], body: Body) -> None:
    number = frame.copy(start)
    frame.mark(again := Label())
    frame.emit(codes.JUMP_UNLESS, done := Label(), goes_on(number))
    body(number)
    frame.emit(codes.ADD, number, number, frame.cell(step))
    frame.emit(codes.JUMP, again)
    frame.mark(done)


def _whole(frame: Frame, value: Value) -> int:
    """A copy; the run fails if it is real."""
    return frame.result(codes.OR, value, Known(0))


def _range(frame: Frame, nodes: Sequence[ast.expr], body: Body) -> None:
    ends: list[Value] = [_whole(frame, each) for each in frame.values(nodes)]
    start, stop, step = [Known(0), *ends, Known(1)] if len(ends) == 1 else [*ends, Known(1)][:3]

    def goes_on(number: int) -> int:
        if len(ends) < 3:
            return frame.result(codes.LESS, number, stop)
        return call_library(frame, library.is_before, number, stop, step)

    _count(frame, start, step, goes_on, body)


def _enumerate(frame: Frame, nodes: Sequence[ast.expr], body: Body) -> None:
    number = _whole(frame, frame.value(nodes[1]) if nodes[1:] else Known(0))

    def numbered(item: Value) -> None:
        body((number, frame.held(item)))
        frame.emit(codes.ADD, number, number, frame.cell(Known(1)))

    for_each(frame, nodes[0], numbered)


def _listed(frame: Frame, node: ast.expr) -> int:
    """A list or a tuple itself, so that a change to it shows; the items of a range."""
    if isinstance(node, ast.Call) and known_as(frame.value(node.func), {range: True}):
        return collected(frame, codes.TUPLE, lambda body: for_each(frame, node, body))
    return frame.copy(frame.value(node))


def _reversed(frame: Frame, nodes: Sequence[ast.expr], body: Body) -> None:
    items = _listed(frame, nodes[0])
    last = frame.result(codes.SUBTRACT, frame.result(codes.LENGTH, items), Known(1))
    _count(
        frame,
        last,
        Known(-1),
        lambda place: frame.result(codes.AT_MOST, Known(0), place),
        lambda place: body(frame.result(codes.GET, items, place)),
    )


def _zip(frame: Frame, nodes: Sequence[ast.expr], body: Body) -> None:
    sequences = [_listed(frame, each) for each in nodes]
    length = frame.result(codes.LENGTH, sequences[0])
    for each in sequences[1:]:
        length = call_library(frame, library.least, length, frame.result(codes.LENGTH, each))
    _count(
        frame,
        Known(0),
        Known(1),
        lambda place: frame.result(codes.LESS, place, length),
        lambda place: body(tuple(frame.result(codes.GET, each, place) for each in sequences)),
    )


# With the numbers of arguments that each takes.
_ITERATORS = {
    range: (_range, range(1, 4)),
    enumerate: (_enumerate, range(1, 3)),
    reversed: (_reversed, range(1, 2)),
    zip: (_zip, range(1, 100)),
}
