"""Systems of parity constraints, which resolution finds hard although elimination would not."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import product

from . import graphs
from .cardinality import counter
from .circuit import FALSE, Circuit
from .dice import Dice


def require_parity(circuit: Circuit, wires: Sequence[int], odd: int) -> None:
    """One clause against each assignment of the wrong parity."""
    for values in product((0, 1), repeat=len(wires)):
        if sum(values) % 2 != odd:
            circuit.require(*(-wire if value else wire for wire, value in zip(wires, values, strict=True)))


def tseitin(circuit: Circuit, dice: Dice, vertices: int, *, degree: int) -> None:
    """A variable an edge and a parity a vertex. Their sum is odd, yet each edge counts twice: UNSAT."""
    edges = graphs.regular(dice, vertices, degree)
    wires = circuit.inputs(len(edges))
    charges = [dice.below(2) for _ in range(vertices - 1)]
    for vertex, charge in enumerate([*charges, 1 - sum(charges) % 2]):
        incident = [wire for wire, edge in zip(wires, edges, strict=True) if vertex in edge]
        require_parity(circuit, incident, charge)


def chains(circuit: Circuit, dice: Dice, bits: int) -> None:
    """The same bits, added up in two orders, are both odd and even: UNSAT."""
    wires = circuit.inputs(bits)
    circuit.require(reduce(circuit.xor, wires))
    circuit.require(-reduce(circuit.xor, dice.shuffled(wires)))


def planted(circuit: Circuit, dice: Dice, bits: int) -> None:
    """Each bit lies in three equations of three bits, all true of a hidden assignment: SAT."""
    wires, hidden = circuit.inputs(bits), [dice.below(2) for _ in range(bits)]
    for drawn in zip(*(dice.shuffled(range(bits)) for _ in range(3)), strict=True):
        places = sorted(set(drawn))
        require_parity(circuit, [wires[place] for place in places], sum(hidden[p] for p in places) % 2)


def samples(dice: Dice, bits: int) -> list[tuple[list[int], int]]:
    """Twice as many parities of hidden bits as there are bits, as (places, value). One in eight is wrong."""
    hidden, wrong = [dice.below(2) for _ in range(bits)], dice.distinct(bits // 4, 2 * bits)
    subsets = [sorted(dice.distinct(dice.between(3, 7), bits)) for _ in range(2 * bits)]
    return [
        (places, (sum(hidden[place] for place in places) + (index in wrong)) % 2)
        for index, places in enumerate(subsets)
    ]


def noisy(circuit: Circuit, dice: Dice, bits: int, *, stricter: int) -> None:
    """Find bits that contradict no more samples than the hidden ones do, less `stricter`."""
    wires, errors = circuit.inputs(bits), []
    for places, value in samples(dice, bits):
        odd = reduce(circuit.xor, (wires[place] for place in places), FALSE)
        errors.append(-odd if value else odd)
    counter(circuit, errors, bits // 4 - stricter)


SYSTEMS: dict[str, Callable[[Circuit, Dice, int], None]] = {
    "tseitin3": partial(tseitin, degree=3),
    "tseitin4": partial(tseitin, degree=4),
    "chains": chains,
    "planted": planted,
    "noisy": partial(noisy, stricter=0),
    "noisier": partial(noisy, stricter=1),
}


def encode(system: str, size: int, seed: int) -> Circuit:
    circuit = Circuit()
    SYSTEMS[system](circuit, Dice(seed), size)
    return circuit
