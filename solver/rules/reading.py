"""A user's restart rule: a Python function `restart`, and the tables `RANGES` and `MEMORY` beside it.

Reading a file runs it, so that is done only for a path that the user gives. A policy names a rule by a hash, from
which no file can be found.
"""

import ast
import hashlib
import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any

from solver.compiling.revision import hash_tree
from solver.errors import InputError, suggestion
from solver.io.paths import PathLike, user_path
from solver.io.textfile import read_text
from solver.policies.parameters import HUGE, RULE, RULE_KEY, Parameter, parameters_of
from solver.policies.policy import Policy
from solver.rules.executing import execute, mistake, parse

if TYPE_CHECKING:
    from solver.rules.compiler.program import Place, Program

FUNCTION = "restart"
EXAMPLES = Path(__file__).parent / "examples"
MAX_NUMBERS = 32  # of parameters, and of entries in a table
_WAYS_OUT = ("open", "input", "eval", "exec", "__import__", "__file__")


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    log: bool


@dataclass(frozen=True, kw_only=True)
class Contents:
    digest: str  # of all that decides what the rule does
    aliases: tuple[str, ...] = ()  # other hashes by which a policy may know it
    program: "Program" = field(compare=False, repr=False)
    parameters: Mapping[str, Parameter] = field(compare=False)  # in the order of the function's arguments
    ranges: Mapping[str, Range] = field(compare=False)  # of some of those, and of keys that every policy has
    uses: Mapping[str, tuple[str, "Place"]] = field(compare=False, repr=False)  # see `compiler/frame.py`


@dataclass(frozen=True)
class Rule:
    """It is compiled, and so can be sent to a cluster's workers, which need none of its files."""

    path: str
    contents: Contents

    def mistake(self, line: int | None, cause: str) -> InputError:
        return mistake(self.path, line, cause)


RuleLike = PathLike | Callable[..., Any] | Rule


def read_rule(given: RuleLike) -> Rule:
    """From a function, a file, or one of the shipped examples by its name."""
    if isinstance(given, Rule):
        return given
    if isinstance(given, FunctionType):
        return Rule(given.__code__.co_filename, _contents(given, _tables_beside(given)))
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a rule must be a file's path or a plain function, not {given!r}.")
    file, examples = user_path(given), {each.stem: each for each in sorted(EXAMPLES.glob("*.py"))}
    if not file.exists() and not file.suffix and len(file.parts) == 1:
        if file.name not in examples:
            raise InputError(f'rule "{file}": no such file or example. {suggestion(file.name, examples)}')
        file = examples[file.name]
    return Rule(str(file), _contents_of_file(str(file), read_text(file)))


def bind(policy: Policy, rule: Rule | None) -> Policy:
    """A policy of the kind `rule`, checked against the rule and with all its keys filled in. Any other, as it is."""
    if policy.kind != RULE:
        return policy
    digest = policy.values[RULE_KEY]
    if rule is None:
        whose = f", whose code has the hash {digest}" if digest else ""
        raise InputError(f"this policy needs a restart rule{whose}. Name its file with --rule.")
    own, usual = rule.contents.parameters, parameters_of(RULE)
    if digest not in ("", rule.contents.digest, *rule.contents.aliases):
        raise rule.mistake(
            None, f"the policy is for a rule with the hash {digest}, and this one has {rule.contents.digest}."
        )
    for key in sorted(policy.values.keys() - own.keys() - usual.keys()):
        raise rule.mistake(None, f'the rule has no parameter "{key}". {suggestion(key, [*own, *usual])}')
    values = {name: each.check(policy.values.get(name, each.default)) for name, each in own.items()}
    return Policy(RULE, **{**policy.values, **values, RULE_KEY: rule.contents.digest})


def _tables_beside(function: FunctionType) -> dict[str, Any]:
    """In a notebook, the ranges may also be for the parameters of other functions."""
    names, keys = function.__globals__, {*_parameters(function), *parameters_of(RULE)}
    if not isinstance(ranges := names.get("RANGES"), dict):
        return names
    return names | {"RANGES": {key: each for key, each in ranges.items() if key in keys}}


def _contents_of_file(path: str, source: str) -> Contents:
    """A file that takes nothing from outside is known by its code. Any other, by the values that the rule uses.

    The other hash is an alias. So a policy that was tuned on a function fits a file with that function, and one
    from a release that hashed only the code still opens.
    """
    tree = parse(path, source)

    def read() -> Contents:
        names = execute(path, source)
        if not isinstance(function := names.get(FUNCTION), FunctionType):
            cause = f"a rule needs a plain function `def {FUNCTION}(search, memory, ...)`."
            raise mistake(path, _line_of(FUNCTION, source), cause)
        return _contents(function, names, (path, source))

    contents = read()
    if not any(map(_reaches_outside, ast.walk(tree))):
        return replace(contents, digest=hash_tree(tree), aliases=(contents.digest,))
    for route, (value, place) in read().uses.items():
        if contents.uses.get(route, ("",))[0] != value:
            raise place.mistake(
                f"{route.rpartition('/')[2]} differs each time that the file is run, so no run could be repeated. "
                "Random numbers follow the seed if they are drawn within the rule."
            )
    return replace(contents, aliases=(hash_tree(tree),))


def _reaches_outside(node: ast.AST) -> bool:
    if isinstance(node, ast.Import):
        return any(each.name != "math" for each in node.names)
    if isinstance(node, ast.ImportFrom):
        return node.module not in ("math", "__future__")
    return isinstance(node, ast.Name) and node.id in _WAYS_OUT


def _contents(
    function: FunctionType, names: Mapping[str, Any], file: tuple[str, str] | None = None
) -> Contents:
    from solver.rules.compiler.statements import compile_function

    def table(title: str, check: Callable[[str, Any], Any]) -> dict[str, Any]:
        try:
            return _table(title, names.get(title, {}), check)
        except InputError as error:
            code = function.__code__
            path, line = (
                (file[0], _line_of(title, file[1])) if file else (code.co_filename, code.co_firstlineno)
            )
            raise mistake(path, line, str(error)) from None

    parameters = _parameters(function)
    ranges = table("RANGES", lambda name, ends: _range(name, ends, parameters))
    program, uses = compile_function(function, table("MEMORY", _first_value), dict([file] if file else []))
    digest = hashlib.sha256(repr(sorted((route, each[0]) for route, each in uses.items())).encode())
    return Contents(
        digest=digest.hexdigest()[:12], program=program, parameters=parameters, ranges=ranges, uses=uses
    )


def _line_of(name: str, source: str) -> int | None:
    nodes = (each for each in ast.walk(ast.parse(source)) if isinstance(each, ast.Name | ast.FunctionDef))
    return min((each.lineno for each in nodes if name in vars(each).values()), default=None)


def _parameters(function: FunctionType) -> dict[str, Parameter]:
    def wrong(cause: str) -> InputError:
        return mistake(function.__code__.co_filename, function.__code__.co_firstlineno, cause)

    if inspect.isgeneratorfunction(function) or inspect.iscoroutinefunction(function):
        raise wrong("a rule must be a plain function, with no `yield` or `async`.")
    arguments = list(inspect.signature(function, follow_wrapped=False).parameters.values())
    plain = all(each.kind == each.POSITIONAL_OR_KEYWORD for each in arguments)
    if not plain or len(arguments) < 2 or arguments[1].default is not arguments[1].empty:
        raise wrong(f"expected {FUNCTION}(search, memory), and then any parameters, as in unit=100.")
    if len(arguments) - 2 > MAX_NUMBERS:
        raise wrong(f"a rule may have at most {MAX_NUMBERS} parameters.")
    for each in arguments[2:]:
        if not _is_number(each.default):
            raise wrong(f"{each.name} needs a number as its default, as in {each.name}=100.")
        if each.name in ("kind", *parameters_of(RULE)):
            raise wrong(f"{each.name} is already a key of the policy. Give it another name.")
        if each.name != each.name.lower():
            raise wrong(f"write {each.name} in lower case, as a policy's keys are.")
    return {each.name: Parameter(each.name, each.default, "", low=-HUGE) for each in arguments[2:]}


def _table(title: str, table: object, check: Callable[[str, Any], Any]) -> dict[str, Any]:
    if not isinstance(table, dict) or not all(isinstance(key, str) and key.isidentifier() for key in table):
        raise InputError(f"{title} must be a dict whose keys are names.")
    if len(table) > MAX_NUMBERS:
        raise InputError(f"{title} may have at most {MAX_NUMBERS} entries.")
    try:
        return {name: check(name, entry) for name, entry in table.items()}
    except InputError as error:
        raise InputError(f"in {title}, {error}") from None


def _first_value(name: str, value: Any) -> Any:
    from solver.rules.machine.codes import MAX_ITEMS, MAX_WHOLE

    items = value if isinstance(value, list) else [value]
    if len(items) > MAX_ITEMS:
        raise InputError(f"{name} may have at most {MAX_ITEMS:,} items.")
    if not all(
        isinstance(each, float) or (isinstance(each, int) and abs(each) <= MAX_WHOLE) for each in items
    ):
        raise InputError(f"{name} needs a number of up to 64 bits to start from, or a list such as [0] * 50.")
    return value


def _range(name: str, ends: Any, own: Mapping[str, Parameter]) -> Range:
    keys = {key: each for key, each in {**own, **parameters_of(RULE)}.items() if _is_number(each.default)}
    if name not in keys:
        raise InputError(f'"{name}" is no parameter of {FUNCTION}. {suggestion(name, own or keys)}')
    if not isinstance(ends, tuple | list) or len(ends) < 2 or list(ends[2:]) not in ([], ["log"]):
        raise InputError(f'{name} needs (low, high), or (low, high, "log").')
    low, high = (keys[name].check(end) for end in ends[:2])
    assert not isinstance(low, str) and not isinstance(high, str)
    if low >= high or (ends[2:] and low <= 0):
        raise InputError(f"{name} needs a low end below its high end, and above 0 on a log scale.")
    if name in own and not low <= float(own[name].default) <= high:
        raise InputError(f"{name} must include its default, {own[name].default}.")
    return Range(low, high, bool(ends[2:]))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and -HUGE <= value <= HUGE
