"""Miters: two unlike circuits for one function, and the claim that their outputs differ. All are UNSAT."""

from collections.abc import Callable

from .arithmetic import SUMS, multiply, widened
from .circuit import Circuit, Word
from .dice import Dice


def multipliers(circuit: Circuit, dice: Dice, size: int, width: int) -> tuple[Word, Word]:
    """The product of `size` bits and `width` bits, by two kinds of adder."""
    a, b = circuit.inputs(size), circuit.inputs(width)
    one, other, _ = dice.shuffled(SUMS)
    operands = dice.shuffled([a, b])
    return multiply(circuit, a, b, one), multiply(circuit, operands[0], operands[1], other)


def adders(circuit: Circuit, dice: Dice, size: int, count: int) -> tuple[Word, Word]:
    """The sum of `count` words of `size` bits, in two orders and by two kinds of adder."""
    words = [widened(circuit.inputs(size), size + (count - 1).bit_length()) for _ in range(count)]
    one, other, _ = dice.shuffled(SUMS)
    return SUMS[one](circuit, words), SUMS[other](circuit, dice.shuffled(words))


def sorters(circuit: Circuit, dice: Dice, size: int, width: int) -> tuple[Word, Word]:
    """`size` words of `width` bits, sorted by insertion, and shuffled and sorted by odd-even transposition."""
    words = [circuit.inputs(width) for _ in range(size)]
    insertion = [place for last in range(size) for place in reversed(range(last))]
    transposition = [place for turn in range(size) for place in range(turn % 2, size - 1, 2)]
    return _sorted(circuit, words, insertion), _sorted(circuit, dice.shuffled(words), transposition)


def _sorted(circuit: Circuit, words: list[Word], comparators: list[int]) -> Word:
    words = list(words)
    for place in comparators:
        words[place : place + 2] = _ordered(circuit, words[place], words[place + 1])
    return [wire for word in words for wire in word]


def _ordered(circuit: Circuit, a: Word, b: Word) -> list[Word]:
    if len(a) == 1:
        return [[circuit.both(a[0], b[0])], [circuit.either(a[0], b[0])]]
    greater = circuit.both(a[0], -b[0])
    for x, y in zip(a[1:], b[1:], strict=True):
        greater = circuit.choose(circuit.xor(x, y), x, greater)
    return [circuit.choose_word(greater, b, a), circuit.choose_word(greater, a, b)]


# Four functions of three wires, each written in two ways: majority, choice, parity, and a masked toggle.
Gate = Callable[[Circuit, int, int, int], int]
REWRITES: list[tuple[Gate, Gate]] = [
    (
        lambda c, x, y, z: c.any([c.both(x, y), c.both(x, z), c.both(y, z)]),
        lambda c, x, y, z: c.choose(c.xor(x, y), z, x),
    ),
    (lambda c, x, y, z: c.choose(x, y, z), lambda c, x, y, z: c.both(c.either(-x, y), c.either(x, z))),
    (lambda c, x, y, z: c.xor(c.xor(x, y), z), lambda c, x, y, z: c.xor(x, c.xor(y, z))),
    (lambda c, x, y, z: c.xor(x, c.both(y, z)), lambda c, x, y, z: c.choose(y, c.xor(x, z), x)),
]


def rewritten(circuit: Circuit, dice: Dice, size: int, width: int) -> tuple[Word, Word]:
    """`size` random gates, each of which updates one of `width` wires, and the same with every gate rewritten."""
    inputs = circuit.inputs(width)
    sides = (list(inputs), list(inputs))
    for _ in range(size):
        ways, places = REWRITES[dice.below(len(REWRITES))], dice.distinct(3, width)
        signs = [dice.signed(1) for _ in places]
        for wires, gate in zip(sides, ways, strict=True):
            x, y, z = (sign * wires[place] for sign, place in zip(signs, places, strict=True))
            wires[places[0]] = gate(circuit, x, y, z)
    return sides


PAIRS = {"multipliers": multipliers, "adders": adders, "sorters": sorters, "rewritten": rewritten}


def encode(pair: str, size: int, breadth: int, seed: int) -> Circuit:
    circuit = Circuit()
    circuit.require(circuit.differ(*PAIRS[pair](circuit, Dice(seed), size, breadth)))
    return circuit
