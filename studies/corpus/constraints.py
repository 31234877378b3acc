"""Puzzles, designs and optimisation bounds, with PySAT's encoders of cardinality constraints."""

import random
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, product

from pysat.card import CardEnc, EncType
from pysat.formula import IDPool

from solver.formula import Formula

COUNTERS = (
    EncType.seqcounter,
    EncType.sortnetwrk,
    EncType.cardnetwrk,
    EncType.totalizer,
    EncType.kmtotalizer,
)


class Encoding:
    """Calling it gives the variable of a name. The seed picks the encoder of its counters."""

    def __init__(self, seed: int) -> None:
        self.dice, self.clauses, self._pool = random.Random(seed), list[list[int]](), IDPool()
        self._counter = COUNTERS[seed % len(COUNTERS)]

    def __call__(self, *name: object) -> int:
        return int(self._pool.id(name))

    def add(self, *literals: int) -> None:
        self.clauses.append(list(literals))

    def at_most(self, bound: int, literals: Iterable[int]) -> None:
        encoder = EncType.pairwise if bound == 1 else self._counter
        self.clauses += CardEnc.atmost(list(literals), bound, vpool=self._pool, encoding=encoder).clauses

    def at_least(self, bound: int, literals: Iterable[int]) -> None:
        negated = [-each for each in literals]
        self.at_most(len(negated) - bound, negated)

    def one_of(self, literals: Iterable[int]) -> None:
        self.add(*(listed := list(literals)))
        self.at_most(1, listed)


def set_cover(size: int, v: Encoding) -> None:
    for _ in range(3 * size):
        v.add(*map(v, v.dice.sample(range(size), 4)))
    v.at_most(round(0.31 * size), map(v, range(size)))


def hamiltonian_cycle(size: int, v: Encoding) -> None:
    """By each vertex's place in the tour, in a sparse graph that has one."""
    tour = v.dice.sample(range(size), size)
    edges = {*zip(tour, tour[1:] + tour[:1], strict=True)}
    edges |= {(vertex, v.dice.randrange(size)) for vertex in range(size)}
    for a in range(size):
        v.one_of(v(a, place) for place in range(size))
        v.one_of(v(vertex, a) for vertex in range(size))
        neighbours = [b for b in range(size) if (a, b) in edges or (b, a) in edges]
        for place in range(size):
            v.add(-v(a, place), *(v(b, (place + 1) % size) for b in neighbours))
    v.add(v(0, 0))


def exact_synthesis(size: int, v: Encoding) -> None:
    """A chain of two-input gates for a function of four or five inputs that a hidden chain computes (Knuth)."""
    inputs, gates = 4 + size % 2, size // 2
    rows = range(1, 1 << inputs)
    tables = [[row >> n & 1 for row in rows] for n in range(inputs)]
    for _ in range(gates + 2):
        function, first, second = v.dice.choice((2, 4, 6, 8, 14)), tables[-1], v.dice.choice(tables[:-1])
        tables.append([function >> (2 * a + b) & 1 for a, b in zip(first, second, strict=True)])
    for node in (*range(inputs), inputs + gates - 1):
        for row, value in zip(rows, tables[node if node < inputs else -1], strict=True):
            v.add(v("value", node, row) * (2 * value - 1))
    for gate in range(inputs, inputs + gates):
        v.add(*(v("reads", gate, *pair) for pair in combinations(range(gate), 2)))
        for (j, k), row, (a, b, c) in product(combinations(range(gate), 2), rows, product((1, -1), repeat=3)):
            case = -a * v("value", gate, row), -b * v("value", j, row), -c * v("value", k, row)
            if (b, c) != (-1, -1):
                v.add(-v("reads", gate, j, k), *case, a * v("function", gate, b, c))
            elif a == 1:
                v.add(-v("reads", gate, j, k), *case)


def roster(size: int, v: Encoding) -> None:
    """Three shifts a day for two weeks, with barely enough staff, and days that each has asked off."""
    days, shifts, need = range(14), range(3), max(size // 5, 2)
    for day, shift in product(days, shifts):
        v.at_least(need, (v(nurse, day, shift) for nurse in range(size)))
    for nurse in range(size):
        for day in days:
            v.one_of(v(nurse, day, shift) for shift in (*shifts, "off"))
            v.add(-v(nurse, day, 2), v(nurse, day + 1, 2), v(nurse, day + 1, "off"))
            v.add(-v(nurse, day, 1), -v(nurse, day + 1, 0))
            v.add(*(v(nurse, day + later, "off") for later in range(5)))
            v.add(v(nurse, day, "off"), -v(nurse, day + 1, "off"), v(nurse, day + 2, "off"))
        v.at_least(14 - -(-42 * need // size), (v(nurse, day, "off") for day in days))
        for day in v.dice.sample(days, 2):
            v.add(v(nurse, day, "off"))


def sliding_tiles(size: int, v: Encoding) -> None:
    """A plan of so many moves for the 15-puzzle, which was scrambled by as many."""
    cells = list(product(range(4), repeat=2))
    near = {a: [b for b in cells if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1] for a in cells}
    board, path = dict(zip(cells, range(16), strict=True)), [cells[0]] * 2
    for _ in range(size):
        path.append(v.dice.choice([each for each in near[path[-1]] if each != path[-2]]))
        board[path[-2]], board[path[-1]] = board[path[-1]], 0
    for tile, cell in enumerate(cells):
        v.add(v(0, cell, board[cell]))
        v.add(v(size, cell, tile))
    for step, cell in product(range(size + 1), cells):
        v.one_of(v(step, cell, tile) for tile in range(16))
    for step in range(size):
        v.one_of(v(step + 1, cell, 0) for cell in cells)
        for cell in cells:
            v.add(-v(step, cell, 0), *(v(step + 1, other, 0) for other in near[cell]))
            for tile in range(1, 16):
                v.add(-v(step, cell, tile), v(step + 1, cell, 0), v(step + 1, cell, tile))
                for other in near[cell]:
                    v.add(
                        -v(step, cell, tile),
                        -v(step + 1, cell, 0),
                        -v(step, other, 0),
                        v(step + 1, other, tile),
                    )


def golomb_ruler(size: int, v: Encoding) -> None:
    """Of this length, with about as many marks as fit."""
    for gap in range(1, size):
        for place in range(size - gap):
            v.add(-v(place), -v(place + gap), v(place, gap))
        v.at_most(1, (v(place, gap) for place in range(size - gap)))
    v.at_least(round(1.3 * size**0.5 + 0.4), map(v, range(size)))


def tomography(size: int, v: Encoding) -> None:
    """A picture from its sums along rows, columns and diagonals."""
    picture = {cell: v.dice.random() < 0.5 for cell in product(range(size), repeat=2)}
    for a, b in ((1, 0), (0, 1), (1, 1), (1, -1)):
        for line in sorted({a * x + b * y for x, y in picture}):
            cells = [(x, y) for x, y in picture if a * x + b * y == line]
            v.at_most(dark := sum(picture[each] for each in cells), map(v, cells))
            v.at_least(dark, map(v, cells))


def max_cut(size: int, v: Encoding) -> None:
    """A bound near the optimum, as a MaxSAT solver would ask."""
    edges = v.dice.sample(list(combinations(range(size), 2)), 3 * size)
    for (a, b), sign in product(edges, (1, -1)):
        v.add(sign * v(a), sign * v(b), v(a, b))
    v.at_most(round(0.66 * size), (v(*edge) for edge in edges))


def life(size: int, v: Encoding) -> None:
    """A board that Conway's game turns into a given one."""
    for x, y in product(range(size), repeat=2):
        around = [v(x + a, y + b) for a, b in product((-1, 0, 1), repeat=2) if a or b]
        is_alive = v.dice.random() < 0.4
        for own, count in product((1, -1), range(5)):
            if (count == 3 or (count == 2 and own == 1)) == is_alive:
                continue
            for living in combinations(around, count):
                dead = [each for each in around if each not in living]
                v.add(-own * v(x, y), *(-each for each in living), *(dead if count < 4 else ()))


def bandwidth(size: int, v: Encoding) -> None:
    """A sparse graph's vertices in a row, with no long edge."""
    places, longest = range(size), round(0.27 * size)
    for a in places:
        v.one_of(v(a, place) for place in places)
        v.one_of(v(vertex, a) for vertex in places)
    for edge, place in product(v.dice.sample(list(combinations(places, 2)), 2 * size), places):
        for a, b in (edge, edge[::-1]):
            v.add(-v(a, place), *(v(b, near) for near in places if abs(near - place) <= longest))


def covering_array(size: int, v: Encoding) -> None:
    """Few tests of so many three-way options, in which nearly every pair of settings occurs."""
    tests, settings = range(round(8.6 + 0.55 * size)), range(3)
    for test, option in product(tests, range(size)):
        v.one_of(v(test, option, each) for each in settings)
    for options, pair in product(combinations(range(size), 2), product(settings, repeat=2)):
        if v.dice.random() < 0.95:
            v.add(*(v(test, *options, *pair) for test in tests))
            for test, (option, setting) in product(tests, zip(options, pair, strict=True)):
                v.add(-v(test, *options, *pair), v(test, option, setting))


def _encode(problem: Callable[[int, Encoding], None], size: int, seed: int) -> Formula:
    problem(size, encoding := Encoding(seed))
    return Formula.from_clauses(encoding.clauses)


PROBLEMS = (
    set_cover,
    hamiltonian_cycle,
    exact_synthesis,
    roster,
    sliding_tiles,
    golomb_ruler,
    tomography,
    max_cut,
    life,
    bandwidth,
    covering_array,
)
KINDS = {problem.__name__.replace("_", "-"): partial(_encode, problem) for problem in PROBLEMS}
