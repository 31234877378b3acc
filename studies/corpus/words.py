"""Problems over machine words, bit-blasted by Z3."""

import random
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import z3

from solver.formula import Formula

Constraints = list[Any]


def _words(name: str, count: int, bits: int) -> list[Any]:
    return [z3.BitVec(f"{name}{place}", bits) for place in range(count)]


def termination(size: int, dice: random.Random) -> Constraints:
    """A linear interpretation under which each of some rewriting rules decreases, as termination provers seek.

    The rules are oriented by a hidden interpretation, so there is one.
    """
    hidden = [(dice.randint(1, 3), dice.randint(0, 7)) for _ in range(size)]
    slopes, offsets = _words("slope", size, 2), _words("offset", size, 3)
    unknown = [(z3.ZeroExt(7, a), z3.ZeroExt(6, b)) for a, b in zip(slopes, offsets, strict=True)]

    def meaning(word: list[int], symbols: list[Any]) -> Any:
        slope, offset = symbols[word[0]]
        for symbol in word[1:]:
            slope, offset = slope * symbols[symbol][0], slope * symbols[symbol][1] + offset
        return slope, offset

    constraints = [each != 0 for each in slopes]
    while len(constraints) < 7 * size:
        left, right = (dice.choices(range(size), k=dice.randint(2, 3)) for _ in range(2))
        (a, b), (c, d) = meaning(left, hidden), meaning(right, hidden)
        if a >= c and 0 < b - d < 12:
            (a, b), (c, d) = meaning(left, unknown), meaning(right, unknown)
            constraints.append(z3.And(z3.UGE(a, c), z3.UGT(b, d)))
    return constraints


def cipher(size: int, dice: random.Random) -> Constraints:
    """The key of six rounds of additions, rotations and XORs, of which all but `size` bits are given."""

    def encrypt(text: int, key: Any) -> Any:
        left, right = z3.BitVecVal(text >> 16, 16), z3.BitVecVal(text & 0xFFFF, 16)
        for turn in range(6):
            left = (z3.RotateRight(left, 7) + right) ^ z3.Extract(15, 0, z3.RotateRight(key, 11 * turn))
            right = z3.RotateLeft(right, 2) ^ left
        return z3.Concat(left, right)

    key, secret = z3.BitVec("key", 64), z3.BitVecVal(dice.getrandbits(64), 64)
    given = sum(1 << bit for bit in dice.sample(range(64), max(64 - size, 0)))
    texts = [dice.getrandbits(32) for _ in range(2)]
    return [key & given == secret & given, *(encrypt(each, key) == encrypt(each, secret) for each in texts)]


def subset_sum(size: int, dice: random.Random) -> Constraints:
    weights = [dice.getrandbits(size) for _ in range(size)]
    terms = [z3.If(z3.Bool(f"take{n}"), z3.BitVecVal(each, size + 5), 0) for n, each in enumerate(weights)]
    return [z3.Sum(terms) == sum(dice.sample(weights, size // 2)) + dice.randint(0, 1)]


def rectangles(size: int, dice: random.Random) -> Constraints:
    """Packing them into a square that they nearly fill."""
    shapes = [(dice.randint(3, 12), dice.randint(3, 12)) for _ in range(size)]
    side = int((1.1 * sum(width * height for width, height in shapes)) ** 0.5) + 1
    corners = list(zip(_words("x", size, 7), _words("y", size, 7), strict=True))
    inside = [z3.ULE(corners[n][axis], side - shapes[n][axis]) for n in range(size) for axis in (0, 1)]
    apart = [
        z3.Or(
            [
                z3.ULE(corners[first][axis] + shapes[first][axis], corners[second][axis])
                for first, second in (pair, pair[::-1])
                for axis in (0, 1)
            ]
        )
        for pair in combinations(range(size), 2)
    ]
    return inside + apart


def memory_swaps(size: int, dice: random.Random) -> Constraints:
    """Swaps at unknown addresses, undone in reverse, leave a memory as it was."""
    cells = start = _words("cell", 4, dice.randint(2, 8))
    swaps = list(zip(_words("i", size, 2), _words("j", size, 2), strict=True))
    for i, j in swaps + swaps[::-1]:
        at_i, at_j = (
            z3.If(at == 0, cells[0], z3.If(at == 1, cells[1], z3.If(at == 2, cells[2], cells[3])))
            for at in (i, j)
        )
        cells = [z3.If(i == n, at_j, z3.If(j == n, at_i, each)) for n, each in enumerate(cells)]
    return [z3.Or([a != b for a, b in zip(cells, start, strict=True)])]


def floating_point(size: int, dice: random.Random) -> Constraints:
    """Rounded addition is monotone."""
    x, y, z = (z3.FP(name, z3.FPSort(3, size)) for name in "xyz")
    rounding = dice.choice([z3.RNE(), z3.RTZ(), z3.RTP(), z3.RTN()])
    return [z3.fpLEQ(x, y), z3.fpGT(z3.fpAdd(rounding, x, z), z3.fpAdd(rounding, y, z))]


def linear_system(size: int, dice: random.Random) -> Constraints:
    """Sparse inequalities over small integers, about as many as make them hard."""
    unknowns = [z3.SignExt(5, each) for each in _words("x", size, 4)]
    return [
        z3.Sum([dice.choice([-3, -2, -1, 1, 2, 3]) * each for each in dice.sample(unknowns, 4)])
        <= dice.randint(-6, 4)
        for _ in range(2 * size)
    ]


def job_shop(size: int, dice: random.Random) -> Constraints:
    """Jobs that each visit every machine, with a deadline near the shortest."""
    machines = range(size // 2)
    jobs = [
        [(each, dice.randint(1, 20)) for each in dice.sample(machines, len(machines))]
        for _ in range(size // 2)
    ]
    deadline, constraints = round(1.25 * max(sum(length for _, length in job) for job in jobs)), []
    spans: list[list[Any]] = [[] for _ in machines]
    for number, job in enumerate(jobs):
        ready = z3.BitVecVal(0, 10)
        for start, (machine, length) in zip(_words(f"start{number}-", len(job), 10), job, strict=True):
            constraints += [z3.ULE(ready, start), z3.ULE(start, deadline - length)]
            spans[machine].append((start, ready := start + length))
    pairs = (pair for each in spans for pair in combinations(each, 2))
    return constraints + [z3.Or(z3.ULE(a[1], b[0]), z3.ULE(b[1], a[0])) for a, b in pairs]


def heap(size: int, dice: random.Random) -> Constraints:
    """Sifting a new root down restores a binary heap."""
    keys, children = _words("key", size, dice.randint(4, 16)), range(1, size)
    ordered = [z3.ULE(keys[(n - 1) // 2], keys[n]) for n in children[2:]]
    for parent in range(size // 2):
        below = children[2 * parent : 2 * parent + 2]
        is_left = z3.ULE(keys[below[0]], keys[below[-1]])
        for child, is_least in zip(below, (is_left, z3.Not(is_left)), strict=False):
            a, b = keys[parent], keys[child]
            swaps = z3.And(is_least, z3.ULT(b, a))
            keys[parent], keys[child] = z3.If(swaps, b, a), z3.If(swaps, a, b)
    return [*ordered, z3.Or([z3.UGT(keys[(n - 1) // 2], keys[n]) for n in children])]


def square_root(size: int, dice: random.Random) -> Constraints:
    """The root that is found digit by digit, with no product, has a square of at most the number."""
    rest = number = z3.ZeroExt(2, z3.BitVec("x", size) + dice.getrandbits(size))
    root = z3.BitVecVal(0, size + 2)
    for place in reversed(range(0, size, 2)):
        fits = z3.UGE(rest, trial := root + (1 << place))
        rest, root = z3.If(fits, rest - trial, rest), z3.LShR(root, 1) + z3.If(fits, trial - root, 0)
    return [z3.UGT(root * root, number)]


def shortest_paths(size: int, dice: random.Random) -> Constraints:
    """On five vertices and so many edges of unknown lengths, Bellman and Ford's fifth round changes nothing."""
    edges = [(n, n + 1) for n in range(4)] + [tuple(dice.sample(range(5), 2)) for _ in range(size - 4)]
    dice.shuffle(edges)
    lengths = [z3.ZeroExt(3, each) for each in _words("length", size, 3)]
    distances = [z3.BitVecVal(31 * bool(n), 6) for n in range(5)]
    for _ in range(5):
        before = list(distances)
        for (a, b), length in zip(edges, lengths, strict=True):
            distances[b] = z3.If(z3.ULT(by_edge := before[a] + length, distances[b]), by_edge, distances[b])
    return [z3.Or([a != b for a, b in zip(before, distances, strict=True)])]


def _encode(problem: Callable[[int, random.Random], Constraints], size: int, seed: int) -> Formula:
    goal = z3.Goal()
    goal.add(problem(size, random.Random(seed)))
    [clauses] = z3.Then("simplify", "fpa2bv", "simplify", "bit-blast", "tseitin-cnf")(goal)
    lines = clauses.dimacs(include_names=False).splitlines()[1:]
    return Formula.from_clauses(map(int, line.split()[:-1]) for line in lines)


PROBLEMS = (
    *(termination, cipher, subset_sum, rectangles, memory_swaps, floating_point, linear_system),
    *(job_shop, heap, square_root, shortest_paths),
)
KINDS = {problem.__name__.replace("_", "-"): partial(_encode, problem) for problem in PROBLEMS}
