"""Adders and multipliers. Every sum is taken modulo 2 to the width of its operands."""

from collections.abc import Callable, Sequence

from .circuit import FALSE, Circuit, Word


def full_adder(circuit: Circuit, a: int, b: int, c: int) -> tuple[int, int]:
    """The sum and the carry."""
    odd = circuit.xor(a, b)
    return circuit.xor(odd, c), circuit.either(circuit.both(a, b), circuit.both(odd, c))


def ripple(circuit: Circuit, left: Word, right: Word) -> Word:
    total, carry = [], FALSE
    for a, b in zip(left, right, strict=True):
        bit, carry = full_adder(circuit, a, b, carry)
        total.append(bit)
    return total


def lookahead(circuit: Circuit, left: Word, right: Word) -> Word:
    """Kogge and Stone's adder: the span over which carries are known doubles in each round."""
    odd = [circuit.xor(a, b) for a, b in zip(left, right, strict=True)]
    makes, passes = [circuit.both(a, b) for a, b in zip(left, right, strict=True)], list(odd)
    span = 1
    while span < len(odd):
        for place in reversed(range(span, len(odd))):
            makes[place] = circuit.either(makes[place], circuit.both(passes[place], makes[place - span]))
            passes[place] = circuit.both(passes[place], passes[place - span])
        span *= 2
    return [circuit.xor(bit, carry) for bit, carry in zip(odd, [FALSE, *makes], strict=False)]


def array_sum(circuit: Circuit, words: Sequence[Word]) -> Word:
    total = words[0]
    for word in words[1:]:
        total = ripple(circuit, total, word)
    return total


def tree_sum(circuit: Circuit, words: Sequence[Word]) -> Word:
    if len(words) == 1:
        return words[0]
    half = len(words) // 2
    return ripple(circuit, tree_sum(circuit, words[:half]), tree_sum(circuit, words[half:]))


def wallace_sum(circuit: Circuit, words: Sequence[Word]) -> Word:
    """Carry-save adders turn three words into two, until one real addition is left."""
    queue = list(words)
    while len(queue) > 2:
        columns = [full_adder(circuit, *bits) for bits in zip(*queue[:3], strict=True)]
        queue = [*queue[3:], [bit for bit, _ in columns], [FALSE, *(carry for _, carry in columns[:-1])]]
    return lookahead(circuit, *queue) if len(queue) == 2 else queue[0]


SUMS: dict[str, Callable[[Circuit, Sequence[Word]], Word]] = {
    "array": array_sum,
    "tree": tree_sum,
    "wallace": wallace_sum,
}


def widened(word: Word, width: int) -> Word:
    return word + [FALSE] * (width - len(word))


def multiply(circuit: Circuit, left: Word, right: Word, adder: str) -> Word:
    """The whole product, its partial products added by one of `SUMS`."""
    rows = [[FALSE] * shift + [circuit.both(a, b) for b in right] for shift, a in enumerate(left)]
    return SUMS[adder](circuit, [widened(row, len(left) + len(right)) for row in rows])
