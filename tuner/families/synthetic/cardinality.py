"""Two encodings of "at most so many of these wires are true". A wire listed twice counts twice."""

from collections.abc import Sequence

from .circuit import FALSE, TRUE, Circuit, Word


def counter(circuit: Circuit, wires: Sequence[int], limit: int) -> None:
    """Sinz's sequential counter (2005)."""
    reached = [TRUE]  # reached[n] follows from n true wires so far
    for wire in wires:
        following = [TRUE, *circuit.inputs(min(len(reached), limit))]
        for count, before in enumerate(reached):
            circuit.require(-before, following[count])
            circuit.require(-before, -wire, following[count + 1] if count < limit else FALSE)
        reached = following


def totalizer(circuit: Circuit, wires: Sequence[int], limit: int) -> None:
    """Bailleux and Boufkhad's tree of unary sums (2003)."""
    for excess in _unary_sum(circuit, wires, limit + 1)[limit:]:
        circuit.require(-excess)


def _unary_sum(circuit: Circuit, wires: Sequence[int], most: int) -> Word:
    if len(wires) < 2:
        return list(wires)
    half = len(wires) // 2
    left, right = _unary_sum(circuit, wires[:half], most), _unary_sum(circuit, wires[half:], most)
    total = circuit.inputs(min(len(wires), most))
    for i, a in enumerate([TRUE, *left]):
        for j, b in enumerate([TRUE, *right]):
            if 0 < i + j <= most:
                circuit.require(-a, -b, total[i + j - 1])
    return total


AT_MOST = {"counter": counter, "totalizer": totalizer}
