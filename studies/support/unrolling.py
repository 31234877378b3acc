"""Bounded model checking of an AIGER circuit, depth after depth, as a model checker would put it to its solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

FALSE, TRUE = -1, 1  # the formula's first variable is the constant


@dataclass(frozen=True)
class Design:
    """Signals are AIGER's literals: twice a node's number, and one more if it is negated."""

    latches: dict[
        int, tuple[int, int]
    ]  # by node: its next signal, and its first, which is its own if unknown
    gates: dict[int, tuple[int, int]]
    bad: list[int]
    constraints: list[int]

    @classmethod
    def read(cls, path: Path) -> "Design":
        """From the binary format."""
        with path.open("rb") as file:
            _, inputs, latches, outputs, gates, bad, constraints, *_ = (
                *map(int, file.readline().split()[1:]),
                0,
                0,
            )
            rows = [
                [*map(int, file.readline().split()), 0] for _ in range(latches + outputs + bad + constraints)
            ]
            data = iter(file.read())
        ands = {}
        for node in range(inputs + latches + 1, inputs + latches + gates + 1):
            left = 2 * node - _number(data)
            ands[node] = (left, left - _number(data))
        signals = [row[0] for row in rows[latches:]]
        state = {inputs + 1 + place: (row[0], row[1]) for place, row in enumerate(rows[:latches])}
        return cls(
            state, ands, signals[outputs : outputs + bad] or signals[:outputs], signals[outputs + bad :]
        )


def _number(data: Iterator[int]) -> int:
    value = shift = 0
    while (byte := next(data)) & 128:
        value, shift = value | (byte & 127) << shift, shift + 7
    return value | byte << shift


class Unrolling:
    """Encodes only what a query depends on, with constants folded and equal gates shared."""

    def __init__(self, design: Design) -> None:
        self._design, self._variables = design, 1
        self._clauses = [[TRUE]]
        self._nodes: dict[tuple[int, int], int] = {}
        self._ands: dict[tuple[int, int], int] = {}

    def queries(self, depth: int) -> Iterator[tuple[list[list[int]], int]]:
        """For each step: the new clauses, and the literal of a bad state. The next step takes that to be false."""
        for step in range(depth):
            for signal in self._design.constraints:
                unit = [self._literal(signal, step)]
                self._clauses.append(unit)
            good = TRUE
            for signal in self._design.bad:
                good = self._both(good, -self._literal(signal, step))
            clauses, self._clauses = self._clauses, [[good]]
            yield clauses, -good

    def _literal(self, signal: int, step: int) -> int:
        waiting = [(signal >> 1, step)]
        while waiting:
            node, time = waiting[-1]
            sources = [] if (node, time) in self._nodes else self._sources(node, time)
            if missing := [
                (each >> 1, when) for each, when in sources if (each >> 1, when) not in self._nodes
            ]:
                waiting += missing
            elif waiting.pop() not in self._nodes:
                self._nodes[node, time] = self._encode(node, [self._known(*each) for each in sources])
        return self._known(signal, step)

    def _sources(self, node: int, time: int) -> list[tuple[int, int]]:
        if node in self._design.latches:
            following, first = self._design.latches[node]
            if time:
                return [(following, time - 1)]
            return [(first, 0)] if first < 2 else []  # a latch that starts at no constant is free
        return [(each, time) for each in self._design.gates.get(node, ())]

    def _known(self, signal: int, time: int) -> int:
        return self._nodes[signal >> 1, time] * (-1 if signal & 1 else 1)

    def _encode(self, node: int, sources: list[int]) -> int:
        if sources:
            return self._both(sources[0], sources[-1])
        return self._fresh() if node else FALSE

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _both(self, one: int, other: int) -> int:
        if FALSE in (one, other) or one == -other:
            return FALSE
        if TRUE in (one, other) or one == other:
            return one if other == TRUE else other
        if (key := (min(one, other), max(one, other))) not in self._ands:
            gate = self._ands[key] = self._fresh()
            self._clauses += [[-gate, one], [-gate, other], [gate, -one, -other]]
        return self._ands[key]
