"""A user's restart rule: a Python file with a function `restart`, and the tables `RANGES` and `MEMORY`.

Reading the file runs it, so that is done only for a path that the user gives. A policy names a rule by the hash of
its code, from which no file can be found.
"""

import ast
import inspect
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from solver.compiling.revision import hash_tree
from solver.errors import InputError, suggestion
from solver.io.paths import PathLike, user_path
from solver.io.textfile import read_text
from solver.policies.parameters import HUGE, RULE, RULE_KEY, Parameter, parameters_of
from solver.policies.policy import Policy
from solver.rules.view import View

FUNCTION = "restart"
EXAMPLES = Path(__file__).parent / "examples"
MAX_NUMBERS = 32  # of parameters, and of memory


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    log: bool


@dataclass(frozen=True)
class Rule:
    """It holds the file's text, so that it can be sent to a cluster's workers."""

    path: str
    source: str

    @property
    def contents(self) -> "Contents":
        return _run(self)

    def mistake(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def raised(self, error: BaseException, when: str = "") -> InputError:
        """For an exception from the file's code, with the last of its own lines that it passed through."""
        lines = [
            each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == self.path
        ]
        cause = f"{type(error).__name__}: {error}".rstrip(": .")
        return self.mistake(lines[-1] if lines else None, f"{cause}{when}.")


@dataclass(frozen=True, kw_only=True)
class Contents:
    digest: str  # of the code, without its comments and layout
    function: Callable[..., Any]
    parameters: Mapping[str, Parameter]  # in the order of the function's arguments
    ranges: Mapping[str, Range]  # of some of those, and of any keys that every policy has
    memory: Mapping[str, float]  # the first values
    uses_agility: bool  # which the solver otherwise does not keep up


def read_rule(path: PathLike) -> Rule:
    """From a file, or one of the shipped examples by its name."""
    file, examples = user_path(path), {each.stem: each for each in sorted(EXAMPLES.glob("*.py"))}
    if not file.exists() and not file.suffix and len(file.parts) == 1:
        if file.name not in examples:
            raise InputError(f'rule "{file}": no such file or example. {suggestion(file.name, examples)}')
        file = examples[file.name]
    rule = Rule(str(file), read_text(file))
    _run(rule)
    return rule


def bind(policy: Policy, rule: Rule | None) -> Policy:
    """A policy of the kind `rule`, checked against the rule and with all its keys filled in. Any other, as it is."""
    if policy.kind != RULE:
        return policy
    digest = policy.values[RULE_KEY]
    if rule is None:
        whose = f", whose code has the hash {digest}" * bool(digest)
        raise InputError(f"this policy needs a restart rule{whose}. Name its file with --rule.")
    own, usual = rule.contents.parameters, parameters_of(RULE)
    if digest not in ("", rule.contents.digest):
        raise rule.mistake(
            None, f"the policy is for a rule with the hash {digest}, and this one has {rule.contents.digest}."
        )
    for key in sorted(policy.values.keys() - own.keys() - usual.keys()):
        raise rule.mistake(None, f'the rule has no parameter "{key}". {suggestion(key, [*own, *usual])}')
    values = {name: each.check(policy.values.get(name, each.default)) for name, each in own.items()}
    return Policy(RULE, **{**policy.values, **values, RULE_KEY: rule.contents.digest})


@cache
def _run(rule: Rule) -> Contents:
    names: dict[str, Any] = {"__name__": "restart_rule", "__file__": rule.path}
    try:
        tree = ast.parse(rule.source, rule.path)
        code = compile(tree, rule.path, "exec")
    except (SyntaxError, ValueError, RecursionError) as error:
        raise rule.mistake(getattr(error, "lineno", None), f"{getattr(error, 'msg', error)}.") from None
    try:
        exec(code, names)
    except (Exception, SystemExit) as error:
        raise rule.raised(error) from None
    if not inspect.isfunction(function := names.get(FUNCTION)):
        raise rule.mistake(None, f"a rule needs a plain function `def {FUNCTION}(search, memory, ...)`.")
    parameters = _parameters(rule, function)
    memory = _table(rule, tree, names, "MEMORY", _first_value)
    _check_attributes(rule, tree, function, memory)
    return Contents(
        digest=hash_tree(tree),
        function=function,
        parameters=parameters,
        ranges=_table(rule, tree, names, "RANGES", lambda name, ends: _range(name, ends, parameters)),
        memory=memory,
        uses_agility=any(getattr(node, "attr", None) == "agility" for node in ast.walk(tree)),
    )


def _parameters(rule: Rule, function: Callable[..., Any]) -> dict[str, Parameter]:
    arguments, line = list(inspect.signature(function).parameters.values()), function.__code__.co_firstlineno
    plain = all(each.kind == each.POSITIONAL_OR_KEYWORD for each in arguments)
    if not plain or len(arguments) < 2 or arguments[1].default is not arguments[1].empty:
        raise rule.mistake(
            line, f"expected {FUNCTION}(search, memory), and then any parameters, as in unit=100."
        )
    if len(arguments) - 2 > MAX_NUMBERS:
        raise rule.mistake(line, f"a rule may have at most {MAX_NUMBERS} parameters.")
    for each in arguments[2:]:
        if not _is_number(each.default):
            raise rule.mistake(line, f"{each.name} needs a number as its default, as in {each.name}=100.")
        if each.name in ("kind", *parameters_of(RULE)):
            raise rule.mistake(line, f"{each.name} is already a key of the policy. Give it another name.")
        if each.name != each.name.lower():
            raise rule.mistake(line, f"write {each.name} in lower case, as a policy's keys are.")
    return {each.name: Parameter(each.name, each.default, "", low=-HUGE) for each in arguments[2:]}


def _table(
    rule: Rule, tree: ast.Module, names: Mapping[str, Any], title: str, check: Callable[[str, Any], Any]
) -> dict[str, Any]:
    line = min(
        (node.lineno for node in ast.walk(tree) if isinstance(node, ast.Name) and node.id == title), default=0
    )
    table = names.get(title, {})
    if not isinstance(table, dict) or not all(isinstance(key, str) and key.isidentifier() for key in table):
        raise rule.mistake(line, f"{title} must be a dict whose keys are names.")
    if len(table) > MAX_NUMBERS:
        raise rule.mistake(line, f"{title} may have at most {MAX_NUMBERS} entries.")
    try:
        return {name: check(name, entry) for name, entry in table.items()}
    except InputError as error:
        raise rule.mistake(line, f"in {title}, {error}") from None


def _first_value(name: str, value: Any) -> float:
    if not _is_number(value):
        raise InputError(f"{name} needs a number to start from: 0 if it is whole, or else 0.0.")
    return value  # type: ignore[no-any-return]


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


def _check_attributes(
    rule: Rule, tree: ast.Module, function: Callable[..., Any], memory: Mapping[str, float]
) -> None:
    """The compiler would find these mistakes too, but in its own words."""
    search, remembered = function.__code__.co_varnames[:2]
    for node in ast.walk(tree):
        if not isinstance(node, ast.Attribute) or not isinstance(node.value, ast.Name):
            continue
        if node.value.id == search and node.attr not in View._fields:
            raise rule.mistake(
                node.lineno, f'{search} has no "{node.attr}". {suggestion(node.attr, View._fields)}'
            )
        if node.value.id == search and not isinstance(node.ctx, ast.Load):
            raise rule.mistake(
                node.lineno, f"{search} is read-only. Keep numbers of your own in {remembered}."
            )
        if node.value.id == remembered and node.attr not in memory:
            raise rule.mistake(
                node.lineno, f'"{node.attr}" must be declared, as in MEMORY = {{"{node.attr}": 0}}.'
            )


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and -HUGE <= value <= HUGE
