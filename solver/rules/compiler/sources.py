"""From a Python function to its syntax tree, and to the values of the names that it uses."""

import ast
import builtins
import dis
import linecache
from collections import ChainMap, Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from solver.errors import InputError

Definition = ast.FunctionDef | ast.Lambda


@dataclass(frozen=True, eq=False)
class Function:
    node: Definition
    path: str
    outer: Mapping[str, Any]  # the values of the names that are not its own
    defaults: Mapping[str, Any]
    # For one that is defined within another function: the frame of that, and the names that it has there.
    definer: Any = None
    around: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return getattr(self.node, "name", "the lambda")

    @property
    def arguments(self) -> list[str]:
        given = self.node.args
        return [each.arg for each in (*given.posonlyargs, *given.args, *given.kwonlyargs)]

    @property
    def body(self) -> list[ast.stmt]:
        body = self.node.body
        return body if isinstance(body, list) else [ast.copy_location(ast.Return(body), body)]

    def assignments(self) -> Counter[str]:
        """How often each of its own names is given a value."""
        return Counter([*self.arguments, *(name for each in self.body for name in _assigned(each))])

    def free_names(self) -> list[str]:
        used = {each.id for part in self.body for each in ast.walk(part) if isinstance(each, ast.Name)}
        return sorted(used - self.assignments().keys())


@dataclass
class Sources:
    texts: Mapping[str, str]  # of the files that were just run, by path
    _found: dict[FunctionType, Function] = field(default_factory=dict)

    def function_of(self, function: FunctionType) -> Function:
        """Raises `InputError`, with no place, if its source is not to be had."""
        if function not in self._found:
            code, closure = function.__code__, {}
            for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
                with suppress(ValueError):  # an empty cell
                    closure[name] = cell.cell_contents
            positional = code.co_varnames[: code.co_argcount]
            defaults = zip(positional[::-1], (function.__defaults__ or ())[::-1], strict=False)
            self._found[function] = Function(
                self._definition_of(function),
                code.co_filename,
                ChainMap(closure, function.__globals__, vars(builtins)),
                dict(defaults) | (function.__kwdefaults__ or {}),
            )
        return self._found[function]

    def _definition_of(self, function: FunctionType) -> Definition:
        code, path = function.__code__, function.__code__.co_filename
        linecache.checkcache(path)
        text = self.texts.get(path) or "".join(linecache.getlines(path, function.__globals__))
        if not text:
            raise InputError(
                f"Python has not kept the source of {code.co_name}. Define it in a file or a notebook"
            )
        nodes = _definitions(text).get((code.co_name, code.co_firstlineno), [])
        if len(nodes) > 1:
            raise InputError("several lambdas begin on this one's line. Give it a line of its own")
        if not nodes or not (path in self.texts or _could_compile_to(nodes[0], code)):
            raise InputError(
                f"{path} has changed since {code.co_name} was defined. Define or import it again"
            )
        return nodes[0]


@lru_cache(maxsize=16)
def _definitions(text: str) -> dict[tuple[str, int], list[Definition]]:
    """By name and first line, as code objects have them."""
    found: dict[tuple[str, int], list[Definition]] = {}
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, Definition):
                found.setdefault(_start_of(node), []).append(node)
    return found


def _start_of(node: Definition) -> tuple[str, int]:
    if isinstance(node, ast.Lambda):
        return "<lambda>", node.lineno
    return node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])


@lru_cache(maxsize=256)
def _could_compile_to(node: Definition, code: CodeType) -> bool:
    """Not the very same bytecode is asked for, since that also depends on what surrounds the function."""
    statement = ast.copy_location(ast.Expr(node), node) if isinstance(node, ast.Lambda) else node
    try:
        module = compile(ast.Module([statement], []), code.co_filename, "exec")
    except SyntaxError:  # `nonlocal`, which the compiler refuses in its own words
        return True
    own = [each for each in module.co_consts if isinstance(each, CodeType) and each.co_name == code.co_name]
    return set(_ingredients(own[-1])) <= set(_ingredients(code))


def _ingredients(code: CodeType) -> Iterator[object]:
    yield from (*code.co_names, *code.co_freevars)
    for each in dis.get_instructions(code):
        if each.opname in ("BINARY_OP", "COMPARE_OP"):
            yield each.opname, each.argval
        elif isinstance(each.argval, CodeType):
            yield from _ingredients(each.argval)
        elif each.opname.endswith(("CONST", "SMALL_INT")) and isinstance(each.argval, int | float):
            yield repr(each.argval)


def _assigned(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
        yield node.id
    elif isinstance(node, ast.FunctionDef):
        yield node.name
    elif not isinstance(node, ast.Lambda):
        for child in ast.iter_child_nodes(node):
            if not (isinstance(node, ast.comprehension) and child is node.target):
                yield from _assigned(child)
