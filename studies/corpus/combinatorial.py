"""Principles from proof complexity and graph problems, by CNFgen."""

from collections.abc import Callable
from functools import partial

from cnfgen.clitools import cnfgen

from solver.formula import Formula

# For a size, the arguments of the command.
COMMANDS: dict[str, Callable[[int], str]] = {
    "pigeonhole": lambda n: f"php {n + 1} {n} 5",
    "relativized-pigeonhole": lambda n: f"rphp {n // 3 + 1} {n // 3 + 1 + n % 3} {n // 3} -T shuffle",
    "clique-colouring": lambda n: f"cliquecoloring {n // 2 + 1} {n // 3} {n // 3 - 1} -T shuffle",
    "ordering": lambda n: f"op {2 * n} 6",
    "clique": lambda n: f"kclique 10 gnp {n} .5",
    "dominating-set": lambda n: f"domset 6 gnp {n} .16",
    "subset-cardinality": lambda n: f"subsetcard {n}",
    "pebbling": lambda n: f"peb pyramid {n} -T xor 3 -T shuffle",
    "van-der-waerden": lambda n: f"vdw {n} 3 {round((n / 0.95) ** 0.5 - 0.5)}",
    "matching": lambda n: f"matching gnd {2 * n + 1} 4",
    "even-colouring": lambda n: f"ec gnd {2 * n + 1} 6",
    "isomorphism": lambda n: f"iso gnd {2 * n} 3 -e gnd {2 * n} 3",
    "stones": lambda n: f"stone {n} pyramid {n // 2} --sparse 4",
    "chessboard": lambda n: f"mchess {n // 2} {n - n // 2} -T shuffle",
    "binary-clique": lambda n: f"kcliquebin 9 gnp {n} .5",
}


def _encode(command: Callable[[int], str], size: int, seed: int) -> Formula:
    made = cnfgen(["cnfgen", "--seed", str(seed + 1), *command(size).split()], mode="formula")
    return Formula.from_clauses(made.clauses())


KINDS = {name: partial(_encode, command) for name, command in COMMANDS.items()}
