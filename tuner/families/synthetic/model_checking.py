"""Sequential designs, unrolled from reset: satisfiable if a safety property can fail within so many steps.

A design is an endless generator. Each step takes fresh inputs and yields the wire that says "it fails now".
"""

from collections.abc import Iterator
from itertools import combinations, islice

from .arithmetic import ripple
from .circuit import FALSE, TRUE, Circuit, Word, constant
from .dice import Dice


def _rotated(word: Word, places: int = 1) -> Word:
    return word[-places:] + word[:-places]


def _selected(circuit: Circuit, one_hot: Word, word: Word) -> int:
    return circuit.any([circuit.both(here, wire) for here, wire in zip(one_hot, word, strict=True)])


def fifo(circuit: Circuit, dice: Dice, depth: int) -> Iterator[int]:
    """A ring buffer and a shift register, fed alike, show the same oldest bit. Safe."""
    ring, queue = constant(0, depth), constant(0, depth)
    head, tail, level = constant(1, depth), constant(1, depth), constant(1, depth + 1)  # one-hot
    while True:
        write, read, bit = circuit.inputs(3)
        push, pop = circuit.both(write, -level[-1]), circuit.both(read, -level[0])
        ring = [circuit.choose(circuit.both(push, at), bit, old) for at, old in zip(tail, ring, strict=True)]
        queue = circuit.choose_word(push, [bit, *queue[:-1]], queue)
        tail = circuit.choose_word(push, _rotated(tail), tail)
        head = circuit.choose_word(pop, _rotated(head), head)
        moved = circuit.choose_word(push, _rotated(level), _rotated(level, -1))
        level = circuit.choose_word(circuit.xor(push, pop), moved, level)
        oldest = _selected(circuit, head, ring), _selected(circuit, level[1:], queue)
        yield circuit.both(-level[0], circuit.xor(*oldest))


def arbiter(circuit: Circuit, dice: Dice, clients: int) -> Iterator[int]:
    """Under a round-robin arbiter no client waits as many steps as there are clients. Safe."""
    favoured, bits = constant(1, clients), clients.bit_length()
    waiting, waited = constant(0, clients), [constant(0, bits)] * clients
    while True:
        asking = [circuit.either(held, circuit.fresh()) for held in waiting]
        grants, offer = constant(0, clients), FALSE
        for turn in range(2 * clients):  # the offer goes round from the favoured client until it is taken
            client = turn % clients
            offer = circuit.either(offer, favoured[client]) if turn < clients else offer
            grants[client] = circuit.either(grants[client], circuit.both(offer, asking[client]))
            offer = circuit.both(offer, -asking[client])
        favoured = circuit.choose_word(circuit.any(grants), _rotated(grants), favoured)
        waiting = [circuit.both(asks, -granted) for asks, granted in zip(asking, grants, strict=True)]
        waited = [
            circuit.choose_word(waits, ripple(circuit, count, constant(1, bits)), constant(0, bits))
            for waits, count in zip(waiting, waited, strict=True)
        ]
        yield circuit.any([-circuit.differ(count, constant(clients, bits)) for count in waited])


def mutex(circuit: Circuit, dice: Dice, processes: int) -> Iterator[int]:
    """Peterson's filter lock, one process moving a step, never lets two pass its last level. Safe."""
    levels = processes - 1
    reached = [constant(0, processes) for _ in range(processes)]  # unary; the last is the critical section
    victims = [constant(0, levels) for _ in range(processes)]
    while True:
        wishes = circuit.inputs(processes)
        entering = []
        for me, mine in enumerate(reached):
            moves = circuit.all([wishes[me], *(-wish for wish in wishes[:me])])
            rivals = [circuit.any(row[n] for row in reached[:me] + reached[me + 1 :]) for n in range(levels)]
            may = [
                TRUE,
                *(circuit.both(mine[n], -circuit.both(victims[me][n], rivals[n])) for n in range(levels)),
            ]
            enters = [circuit.all([moves, free, -there]) for free, there in zip(may, mine, strict=True)]
            entering.append((enters, circuit.both(moves, mine[-1])))
        taken = [circuit.any(enters[n] for enters, _ in entering) for n in range(levels)]
        for me, (enters, leaves) in enumerate(entering):
            victims[me] = [circuit.choose(taken[n], enters[n], victims[me][n]) for n in range(levels)]
            reached[me] = [
                circuit.both(-leaves, circuit.any(at)) for at in zip(reached[me], enters, strict=True)
            ]
        yield circuit.any([circuit.both(a[-1], b[-1]) for a, b in combinations(reached, 2)])


def scrambler(circuit: Circuit, dice: Dice, width: int) -> Iterator[int]:
    """A shift register with nonlinear feedback, absorbing a bit a step, never holds one forbidden word."""
    state, forbidden = (constant(dice.below(1 << width), width) for _ in range(2))
    taps = [(place, *dice.distinct(2, width)) for place in dice.distinct(width // 3, width)]
    while True:
        shifted = _rotated(state)
        shifted[0] = circuit.xor(shifted[0], circuit.fresh())
        for place, a, b in taps:
            shifted[place] = circuit.xor(shifted[place], circuit.either(state[a], -state[b]))
        state = shifted
        yield -circuit.differ(state, forbidden)


def accumulator(circuit: Circuit, dice: Dice, width: int) -> Iterator[int]:
    """A register that may be rotated, and then gains one of two constants, never holds one forbidden word."""
    state, forbidden, one, other = (constant(dice.below(1 << width), width) for _ in range(4))
    places = dice.between(1, width - 1)
    while True:
        rotate, which = circuit.inputs(2)
        state = circuit.choose_word(rotate, _rotated(state, places), state)
        state = ripple(circuit, state, circuit.choose_word(which, one, other))
        yield -circuit.differ(state, forbidden)


DESIGNS = {design.__name__: design for design in (fifo, arbiter, mutex, scrambler, accumulator)}


def encode(design: str, size: int, steps: int, seed: int) -> Circuit:
    circuit = Circuit()
    circuit.require(*islice(DESIGNS[design](circuit, Dice(seed), size), steps))
    return circuit
