"""Compiled rules against the same functions run by Python."""

# ruff: noqa: SIM905
import ast
import copy
import math
import operator
import random
import re
import traceback
from types import SimpleNamespace

import numpy as np
import pytest

from solver.kernel.rule import FAILED, NO_RESTART, USUAL_LEVELS
from solver.kernel.state import UserRule
from solver.rules.machine import codes
from solver.rules.machine.interpreter import run
from solver.rules.reading import read_rule
from solver.rules.running import RunningRule
from solver.rules.view import View

SEED = 7
LARGEST = 2**63 - 1


class Compiled:
    """A rule on the machine, asked without a search."""

    def __init__(self, path, memory):
        rule, self.slot, self.first = read_rule(path), UserRule(), memory
        values = {name: each.default for name, each in rule.contents.parameters.items()}
        self.running = RunningRule(self.slot, rule, values, SEED)

    def ask(self, view):
        """The answer and the memory; or the line of the failure."""
        for name, value in view._asdict().items():
            setattr(self.slot.shown, name, value)
        run(self.running.machine, self.slot)
        if self.slot.answer == FAILED:
            return int(re.search(r"line (\d+)", str(self.running.failure()))[1])
        return self.slot.answer, repr(self.memory())

    def memory(self):
        """Its cells follow the view's, and a list's own cell follows its items."""
        kinds, bits = self.running.machine.kinds.copy(), self.running.machine.bits.copy()
        read = {codes.BOOLEAN: bool, codes.WHOLE: int, codes.REAL: lambda bits: float(bits.view(np.float64))}
        cells = (read.get(kinds[n], lambda _: None)(bits[n]) for n in range(len(View._fields), len(bits)))
        return {
            name: [next(cells) for _ in [*first, "own"]][:-1] if isinstance(first, list) else next(cells)
            for name, first in self.first.items()
        }


def fitting(value):
    if isinstance(value, complex) or (isinstance(value, int) and abs(value) > LARGEST):
        raise OverflowError
    return value


def growing(name, x, y):
    """Python would take too long to find that these do not fit."""
    if isinstance(x, int) and isinstance(y, int) and y > 64 and abs(x) > (name == "pow"):
        raise OverflowError
    return getattr(operator, name)(x, y)


class Within64Bits(ast.NodeTransformer):
    """Makes Python raise at the only results that a rule may refuse: very large and complex numbers."""

    def visit(self, node):
        node = self.generic_visit(node)
        if isinstance(node, ast.BinOp) and (
            name := {ast.Pow: "pow", ast.LShift: "lshift"}.get(type(node.op))
        ):
            node = self.call("growing", node, ast.Constant(name), node.left, node.right)
        if isinstance(node, ast.AugAssign):
            return [
                node,
                ast.copy_location(ast.Expr(self.call("fitting", node, self.read(node.target))), node),
            ]
        return (
            self.call("fitting", node, node) if isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call) else node
        )

    def read(self, target):
        """An item's index is not worked out again, and only small steps are added to items."""
        return (
            ast.Constant(0)
            if isinstance(target, ast.Subscript)
            else ast.parse(ast.unparse(target)).body[0].value
        )

    def call(self, name, place, *arguments):
        call = ast.Call(ast.Name(name, ast.Load()), list(arguments), [])
        for each in ast.walk(call):
            if not hasattr(each, "lineno") or isinstance(place, ast.AugAssign):
                ast.copy_location(each, place)
        return call


def plain_sum(items):
    """As up to Python 3.11. Later ones carry the rounding error along."""
    total = 0
    for item in items:
        total = fitting(total + item)
    return total


class InPython:
    def __init__(self, path):
        self.path, self.names = str(path), {"fitting": fitting, "growing": growing, "sum": plain_sum}
        exec(compile(Within64Bits().visit(ast.parse(path.read_text())), self.path, "exec"), self.names)
        self.memory = SimpleNamespace(**copy.deepcopy(self.names["MEMORY"]))
        random.seed(SEED)

    def ask(self, view):
        try:
            result = self.names["restart"](view, self.memory)
        except (ArithmeticError, ValueError, TypeError, IndexError, NameError, AssertionError) as error:
            return [each for each in traceback.extract_tb(error.__traceback__) if each.filename == self.path][
                -1
            ].lineno
        due, kept = result if isinstance(result, tuple) else (result, None)
        return (USUAL_LEVELS if kept is None else max(kept, 0)) if due else NO_RESTART, repr(
            vars(self.memory)
        )


@pytest.fixture
def both(tmp_path):
    def both(text):
        (path := tmp_path / "rule.py").write_text(text)
        python = InPython(path)
        return Compiled(path, python.names["MEMORY"]), python

    return both


def view_of(source, **given):
    fields = View.__annotations__.items()
    return View(
        **{name: source.randrange(40) if kind is int else source.uniform(0, 9) for name, kind in fields}
        | given
    )


class Writer:
    """Writes a random rule. In its templates, N stands for any number, W for a whole one, and L for a list."""

    NUMBERS = (
        "(N + N);(N - N);(N * N);(N / (N or 3));(N // (N or 3));(N % (N or -3));(N / N);(N ** 2);(abs(N) ** 0.5);"
        "(-N);(+N);"
        "(N if N else N);(N and N);(N or N);(not N);(N < N);(N <= N < N);(N == N != N);(N >= N);(N > N);(N in L);"
        "(N not in (N, N));min(N, N);max(N, N, N);abs(N);float(N);bool(N);round(N, 2);divmod(N, 7)[1];L[W % 3];L[-1];"
        "sum(L);max(L);min(x * N for x in L);any(x > N for x in L);all(L);sum(x * y for x, y in zip(L, L));"
        "math.log(abs(N) + 1);math.sqrt(N);math.tanh(N);math.copysign(N, N);(a := N);helper(memory, N);"
        "helper(memory, y=N, x=N);inner(N);random.random();random.uniform(N, N);random.choice(L);W;W;W"
    ).split(";")
    WHOLES = (
        "(W + W);(W - W);(W * W);(W // (W or 1));(W % 7);(W & W);(W | W);(W ^ W);(~W);(W << W % 9);(W >> W % 70);"
        "(W ** (W % 4));int(N);round(N);math.floor(N);math.ceil(N);len(L);luby(W % 50 + 1);math.gcd(W, W);"
        "(W).bit_length();L.count(N);random.randint(-3, 9);random.randrange(1, 40, 3)"
    ).split(";")
    LISTS = (
        "memory.items;memory.items;TABLE;[N, N, N];(N, N, N);sorted(L);L[::-1];list(reversed(L));([N] * 3);"
        "[x + i for i, x in enumerate(L)];[x * y for x in L for y in L if y or N or 1][:W % 4 + 3]"
    ).split(";")
    LEAVES = {  # noqa: RUF012
        "N": "a b memory.x memory.y search.slow_glue rate 0.5 -2.25 1e18 0.0 3 True memory.items[1] n".split(),
        "W": "n memory.n search.glue search.level search.ticks unit 0 1 2 -7 1000003 4294967296".split(),
        "L": ["memory.items", "TABLE"],
    }
    STATEMENTS = (
        "a = N;b = a = N;a, b = b, N;a += N;b *= N;n = W;memory.x = N;memory.y -= N;memory.n = W % 1000;"
        "memory.x, memory.y = memory.y, memory.x;memory.items[W % 6 - 3] = N;memory.items[W % 3] += 0.5;"
        "memory.items[W % 25 // 8] = N;assert N or N;memory.n, a = divmod(W, 9);if N: late = N;b = N or late"
    ).split(";")
    HEAD = """import math, random
MEMORY = {"x": 0, "y": 1.5, "n": 3, "items": [1, 2.5, 0]}
TABLE = [4, -1.5, 2]
def luby(i):
    k = i.bit_length()
    return 1 << k - 1 if i == (1 << k) - 1 else luby(i - (1 << k - 1) + 1)
def helper(m, x, y=2):
    m.x = x
    return m.y - y
def restart(search, memory, unit=5, rate=0.25):
    a, b, n = 1, 0.5, 2
    inner = lambda x: x - n
    if search.size > 9: late = 1"""

    def __init__(self, seed):
        self.source = random.Random(seed)

    def filled(self, template, depth):
        def part(found):
            kind = found[0]
            if depth <= 0 or self.source.random() < 0.3:
                return self.source.choice(self.LEAVES[kind])
            text = self.source.choice({"N": self.NUMBERS, "W": self.WHOLES, "L": self.LISTS}[kind])
            in_comprehension = " for " in template  # where Python restricts `:=`
            return re.sub(r"\(a := ", "(" if in_comprehension else "(a := ", self.filled(text, depth - 1))

        return re.sub(r"\b[NWL]\b", part, template)

    def block(self, depth, in_loop=False):
        for _ in range(self.source.randint(1, 3)):
            heads = [
                "if N:",
                "for n in range(W % 5):",
                "for n in range(W % 9, -2, -3):",
                "for b in L:",
                "while N:",
            ]
            if depth and self.source.random() < 0.4:
                head = self.source.choice(heads)
                yield self.filled(head, 2)
                yield from (f"    {line}" for line in self.block(depth - 1, in_loop or head != "if N:"))
                if head == "while N:":
                    yield "    if random.random() < 0.5: break"
                if self.source.random() < 0.3:
                    yield from ("else:", *(f"    {line}" for line in self.block(depth - 1, in_loop)))
            else:
                leaving = ["if N: break", "if random.random() < 0.3: continue"] * in_loop
                yield self.filled(
                    self.source.choice([*self.STATEMENTS, *leaving, "if N > 9: return N < N"]), 3
                )

    def rule(self):
        last = self.filled(self.source.choice(["return N < N", "return N > N, W"]), 2)
        lines = [*self.block(2), *self.block(2), "memory.items[0], memory.y = a, b", last]
        return "\n    ".join([self.HEAD, *lines]) + "\n"


def test_generated_rule_answers_remembers_and_fails_as_in_python(both, count=80):
    answers = failures = 0
    for seed in range(count):
        (compiled, python), source = both(text := Writer(seed).rule()), random.Random(seed)
        for _ in range(6):
            expected = python.ask(view := view_of(source))
            assert compiled.ask(view) == expected, f"seed {seed}:\n{text}"
            if isinstance(expected, int):
                failures += 1
                break
            answers += 1
    assert answers > 2 * count and failures > count / 10


EDGES = [
    0,
    1,
    -1,
    2,
    3,
    -7,
    63,
    64,
    2**31,
    2**53 + 1,
    -(2**53) - 1,
    2**62,
    LARGEST,
    -LARGEST,
    3037000500**2 - 2**40,
]
EDGES += [
    0.0,
    -0.0,
    0.5,
    -0.5,
    1.5,
    2.5,
    -2.0,
    2.675,
    0.125,
    1e-320,
    2.0**53,
    2.0**63,
    1e308,
    math.inf,
    -math.inf,
    math.nan,
]
BINARY = [f"x {each} y" for each in "+ - * / // % ** << >> & | ^ < <= == != > >=".split()]
BINARY += [
    f"{each}(x, y)"
    for each in ["min", "max", "math.pow", "math.fmod", "math.atan2", "math.log", "math.isclose"]
]
BINARY += [f"math.{each}(x, y)" for each in ["gcd", "lcm", "ldexp", "remainder", "nextafter", "copysign"]]
UNARY = [
    "-x",
    "~x",
    "not x",
    "round(x, 0)",
    "round(x, 2)",
    "round(x, 17)",
    "math.modf(x)[0]",
    "math.modf(x)[1]",
]
UNARY += [
    "math.frexp(x)[0]",
    "math.frexp(x)[1]",
    "int(x).bit_length()",
    "int(x).bit_count()",
    "float(x).is_integer()",
]
UNARY += ["math.comb(66, x)", "math.perm(25, x)", "math.factorial(min(x, 22))", "random.randrange(int(x))"]
UNARY += [
    "random.getrandbits(x % 64)",
    "random.expovariate(x)",
    "len([1, 2, 3][x:])",
    "sum([1, 2, 4][:x:-1])",
]
UNARY += [f"{each}(x)" for each in ["int", "float", "bool", "abs", "round"]]
UNARY += [
    f"math.{each}(x)"
    for each in "floor ceil trunc isqrt isnan isinf isfinite degrees radians sqrt exp log log2 sin atanh".split()
]


@pytest.mark.parametrize("expression", BINARY + UNARY)
def test_operation_on_numbers_at_the_edges_gives_what_python_does(both, expression):
    numbers = ", ".join(f"float('{each}')" if isinstance(each, float) else str(each) for each in EDGES)
    compiled, python = both(
        f"import math, random\nMEMORY = {{'z': 0}}\nEDGES = [{numbers}]\ndef restart(search, memory):\n"
        f"    x, y = EDGES[search.glue], EDGES[search.size]\n    memory.z = {expression}\n    return True\n"
    )
    source = random.Random(0)
    for first in range(len(EDGES)):
        for second in range(len(EDGES) if expression in BINARY else 1):
            view = view_of(source, glue=first, size=second)
            assert compiled.ask(view) == python.ask(view), (EDGES[first], EDGES[second])


def test_random_numbers_are_pythons_for_the_seed_however_many_are_drawn(both):
    compiled, python = both(
        "from random import random\nMEMORY = {'z': 0}\ndef restart(search, memory):\n"
        "    for _ in range(200):\n        memory.z = random()\n    return True\n"
    )
    view = view_of(random.Random(0))
    assert [compiled.ask(view) for _ in range(6)] == [python.ask(view) for _ in range(6)]
