"""A family is a generator and the arguments to call it with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from solver.formula import Formula

from .circuit import Circuit

Arguments = tuple[str | int, ...]


@dataclass(frozen=True)
class Member:
    family: "Family"
    arguments: Arguments

    @property
    def name(self) -> str:
        return "-".join(map(str, (self.family.name, *self.arguments)))

    def formula(self) -> Formula:
        circuit = self.family.encode(*self.arguments)
        return Formula.from_clauses(circuit.clauses, variables=circuit.variables)


@dataclass(frozen=True)
class Family:
    name: str
    subject: str
    encode: Callable[..., Circuit]
    rows: Sequence[Arguments]

    @property
    def members(self) -> list[Member]:
        return [Member(self, row) for row in self.rows]
