"""Compiling a rule's function to machine code that the kernel can call, and telling of its mistakes by line."""

import ast
import inspect
import re
import threading
import warnings
from collections.abc import Mapping
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from solver.errors import InputError
from solver.kernel.rule import FAILED, NO_RESTART, USUAL_LEVELS
from solver.kernel.runtime.instructions import reader_of
from solver.kernel.state import UserRule
from solver.policies.policy import Policy
from solver.rules.reading import FUNCTION, Rule
from solver.rules.view import View

_ONE_AT_A_TIME = threading.Lock()


def install(slot: UserRule, rule: Rule, policy: Policy) -> None:
    """Make a search ask this rule, with the policy's parameters and a fresh memory."""
    contents = rule.contents
    given = {name: each.check(policy.values[name]) for name, each in contents.parameters.items()}
    words = np.frombuffer(_record(given).tobytes() + _record(contents.memory).tobytes(), np.int64)
    slot.function, slot.uses_agility = compile_rule(rule), contents.uses_agility
    slot.numbers.load(words)
    slot.numbers_before.load(words)


def compile_rule(rule: Rule) -> int:
    """The address of its machine code."""
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return int(_compiled(rule).address)


def failure_of(slot: UserRule, rule: Rule) -> InputError:
    """Machine code has no line numbers, so the call that failed is made again in Python."""
    contents = rule.contents
    first = [*(each.default for each in contents.parameters.values()), *contents.memory.values()]
    words, count = slot.numbers_before.copy(), len(contents.parameters)
    numbers = [word.view(type(like)).item() for word, like in zip(words, first, strict=True)]
    view = View(*(getattr(slot.shown, name) for name in View._fields))
    when = f", at conflict {view.conflicts}" + "".join(
        f", {name}={value}" for name, value in zip(contents.parameters, numbers, strict=False)
    )
    try:
        memory = SimpleNamespace(**dict(zip(contents.memory, numbers[count:], strict=True)))
        contents.function(view, memory, *numbers[:count])
    except Exception as error:
        return rule.raised(error, when)
    return rule.mistake(contents.function.__code__.co_firstlineno, f"{FUNCTION} raised an exception{when}.")


def _record(values: Mapping[str, Any]) -> NDArray[Any]:
    """Each value takes one word: a whole number or a real one."""
    return np.array([tuple(values.values())], [(name, type(value)) for name, value in values.items()])


@cache
def _compiled(rule: Rule) -> Any:
    contents = rule.contents
    view_type = numba.typeof(View(*(kind() for kind in View.__annotations__.values())))
    memory_type = numba.from_dtype(_record(contents.memory).dtype)
    given_type = numba.typeof(tuple(each.default for each in contents.parameters.values()))
    function, arguments = _with_helpers(rule), (view_type, memory_type, *given_type)
    try:
        function.compile(arguments)
    except Exception as error:
        raise _in_plain_words(rule, error) from None
    answer_of = _answering(rule, function.overloads[arguments].signature.return_type)
    view_at, given_at = reader_of(view_type), reader_of(given_type)
    memory_at = reader_of(memory_type, after=len(given_type))

    call = numba.njit(lambda view, numbers: function(view_at(view), memory_at(numbers), *given_at(numbers)))

    def ask(view: Any, numbers: Any) -> Any:
        try:
            return answer_of(call(view, numbers))
        except Exception:
            return FAILED

    return numba.cfunc(types.int64(types.voidptr, types.voidptr))(ask)


def _with_helpers(rule: Rule) -> Any:
    """The function, made ready to compile, with the file's other functions for it to call."""
    function = rule.contents.function
    names = dict(function.__globals__)
    for name, each in names.items():
        if inspect.isfunction(each) and each.__code__.co_filename == rule.path:
            copy = FunctionType(each.__code__, names, name, each.__defaults__, each.__closure__)
            names[name] = numba.njit(boundscheck=True)(copy)
    return names[FUNCTION] if names[FUNCTION] is not function else numba.njit(boundscheck=True)(function)


def _answering(rule: Rule, returned: Any) -> Any:
    """What turns the function's result into the kernel's answer."""
    if isinstance(returned, types.Boolean):
        return numba.njit(lambda due: USUAL_LEVELS if due else NO_RESTART)
    parts = list(returned) if isinstance(returned, types.BaseTuple) else []
    if len(parts) == 2 and isinstance(parts[0], types.Boolean) and isinstance(parts[1], types.Integer):
        return numba.njit(lambda said: max(int(said[1]), 0) if said[0] else NO_RESTART)
    raise rule.mistake(
        rule.contents.function.__code__.co_firstlineno,
        f"every path through {FUNCTION} must return True or False; or every one that, and a whole number of levels.",
    )


def _in_plain_words(rule: Rule, error: Exception) -> InputError:
    """numba's message names the innermost place first, after the cause and some headings."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    path = re.escape(rule.path)
    found = re.search(rf"(?:{path} \(|{re.escape(rule.path.rpartition('/')[2])}\", line )(\d+)", text)
    causes = (line.strip() for line in text.splitlines() if not line.startswith("Failed in "))
    cause = next(filter(None, causes), type(error).__name__).rstrip(".:")
    line = int(found[1]) if found else rule.contents.function.__code__.co_firstlineno
    if name := re.search(r"name '(\w+)' is not defined", cause):  # for this, it names no place
        uses = (
            node
            for node in ast.walk(ast.parse(rule.source))
            if isinstance(node, ast.Name) and node.id == name[1]
        )
        return rule.mistake(min((node.lineno for node in uses), default=line), f'"{name[1]}" is not defined.')
    return rule.mistake(
        line, f"cannot be compiled: {cause}. A rule may use numbers, `math`, and the file's own functions."
    )
