"""The formulas of the solver's studies on circuits, split by design into development and held-out ones.

A folder holds one group of formulas, or a subfolder for each group. A file's design is its name without the
extensions and without a depth such as `-k20`, so that two depths of one design fall on the same side.
"""

import argparse
import hashlib
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from solver import Formula
from studies.support.common import output_folder, written
from tuner.families.synthetic.equivalence import encode
from tuner.support.files import write_text
from tuner.support.sequences import interleave

PROFILED = ("eijks713", "eijkbs1512", "cal86")  # looked at first, because Kissat won on them
MIN_BYTES = 1000  # a smaller file is a circuit that unrolling reduced to a constant
MITERS = "miters"  # in place of a folder: the built-in `equivalence` family, made larger
# Each shape gives one formula for development and one held out.
MITER_SHAPES = (
    *(("multipliers", *bits) for bits in ((8, 8), (9, 8), (14, 5), (18, 4), (20, 5))),
    *(("adders", *size) for size in ((24, 5), (12, 6), (48, 4))),
    *(("sorters", *size) for size in ((7, 4), (8, 3))),
    *(("rewritten", *size) for size in ((400, 64), (800, 96))),
)


def is_development(design: str) -> bool:
    """Only these designs may choose a constant, a preset or a technique."""
    return design in PROFILED or hashlib.sha256(design.encode()).digest()[0] % 2 == 0


@dataclass(frozen=True)
class Circuit:
    path: Path

    @property
    def group(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        return self.path.name.partition(".cnf")[0]

    @property
    def design(self) -> str:
        return re.sub(r"-k\d+$", "", self.name)

    @property
    def key(self) -> str:
        """Tells this file from others in a ledger, wherever its folder is."""
        return f"{self.group}/{self.name}/{self.path.stat().st_size}"


def add_circuit_options(parser: argparse.ArgumentParser, per_group: int) -> None:
    parser.add_argument("folders", nargs="+", help=f'of formulas or of groups; or "{MITERS}"')
    parser.add_argument("--per-group", type=int, default=per_group, help="the most formulas from one group")


def find_circuits(folders: Iterable[str], per_group: int, *, development: bool | None) -> list[Circuit]:
    """Those on one side of the split, or on both. The groups take turns, so that any prefix is balanced."""
    groups: dict[str, list[Circuit]] = {}
    for folder in (write_miters() if folder == MITERS else Path(folder) for folder in folders):
        if not (paths := sorted(folder.resolve().rglob("*.cnf*"))):
            sys.exit(f"{folder}: no .cnf files here. docs/benchmarks.md says where the circuits come from.")
        for circuit in map(Circuit, paths):
            if circuit.path.stat().st_size >= MIN_BYTES and development in (
                None,
                is_development(circuit.design),
            ):
                groups.setdefault(circuit.group, []).append(circuit)
    return interleave(
        sorted(group, key=lambda circuit: lot(circuit.name))[:per_group] for group in groups.values()
    )


def write_sides(group: str, folder: Path) -> tuple[Path, Path]:
    """Two lists in this folder: of the group's development formulas, and of its held-out ones."""
    folder.mkdir(parents=True, exist_ok=True)
    lists = folder / f"{Path(group).name}-development.txt", folder / f"{Path(group).name}-held-out.txt"
    for path, development in zip(lists, (True, False), strict=True):
        circuits = find_circuits([group], sys.maxsize, development=development)
        write_text(path, "".join(f"{each.path}\n" for each in circuits))
    return lists


def lot(name: str) -> bytes:
    """A fixed random order, which owes nothing to any solver's results."""
    return hashlib.sha256(f"order {name}".encode()).digest()


def write_miters() -> Path:
    folder = output_folder(__file__) / MITERS
    folder.mkdir(exist_ok=True)
    for shape in MITER_SHAPES:
        names = {seed: "-".join(map(str, (*shape, seed))) for seed in range(11, 40)}
        for side in (True, False):
            seed = next(seed for seed, name in names.items() if is_development(name) == side)
            written(folder / f"{names[seed]}.cnf", partial(_miter, *shape, seed))
    return folder


def _miter(*arguments: Any) -> Formula:
    circuit = encode(*arguments)
    return Formula.from_clauses(circuit.clauses, variables=circuit.variables)
