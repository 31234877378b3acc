"""A compiled rule, which is plain data, and the assembler that puts one together."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.errors import InputError
from solver.rules.machine import codes
from solver.rules.view import View

Number = int | float


class Place(NamedTuple):
    path: str
    line: int

    def mistake(self, cause: str, within: "Place | None" = None) -> InputError:
        """`within` is where the cause lies, if this place only leads there."""
        there = f"in {within.path}, line {within.line}: " if within and within.path != self.path else ""
        return InputError(f"{self.path}, line {self.line}: {there}{cause}")


@dataclass(frozen=True, kw_only=True)
class Program:
    code: NDArray[np.int32]
    places: list[Place | None]  # by instruction; None in the library
    messages: list[str]
    c_functions: list[str]
    kinds: NDArray[np.uint8]  # the cells below the stack, as a run begins
    bits: NDArray[np.int64]
    stack: int  # the cells that it needs
    parameters: Mapping[str, int]  # their cells
    twister: int | None  # the first cell of the random generator's state, if the rule draws
    uses_agility: bool


@dataclass(eq=False)
class Label:
    place: int = -1  # in the code


def encoded(value: Number | None) -> tuple[int, int]:
    """The kind and the bits."""
    if value is None:
        return codes.NONE, 0
    if isinstance(value, float):
        return codes.REAL, int(np.float64(value).view(np.int64))
    if abs(value) > codes.MAX_WHOLE:
        raise InputError("this whole number does not fit in 64 bits")
    return codes.BOOLEAN if isinstance(value, bool) else codes.WHOLE, int(value)


def is_data(value: object) -> bool:
    """Whether a cell can hold such a value, to judge by its type alone."""
    return value is None or isinstance(value, int | float | list | tuple | range | np.ndarray | np.generic)


def plain(value: Any) -> Any:
    """Data in Python's own types, with tuples for sequences."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "f" and value.dtype != np.float64:
            raise InputError(f"a rule's real numbers have 64 bits, and this is of the type {value.dtype}")
        value = value.tolist()
    if not is_data(value):
        raise InputError(f"a rule works with numbers and lists of them, not with a {type(value).__name__}")
    if isinstance(value, list | tuple | range):
        if value[codes.MAX_ITEMS :]:
            raise InputError(f"a list may have at most {codes.MAX_ITEMS:,} items")
        return tuple(map(plain, value))
    return value


@dataclass
class Assembler:
    cells: list[tuple[int, int]] = field(
        default_factory=lambda: [encoded(kind()) for kind in View.__annotations__.values()]
    )
    instructions: list[tuple[int | Label, ...]] = field(default_factory=list)
    places: list[Place | None] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    c_functions: list[str] = field(default_factory=list)
    largest_frame: int = 1
    twister: int | None = None
    uses_agility: bool = False
    _constants: dict[str, int] = field(default_factory=dict)

    def add_cell(self, value: Any, kind: int = codes.LIST) -> int:
        """For plain data. A sequence becomes one of this kind."""
        self.cells.append(self._stored(value, kind))
        return len(self.cells) - 1

    def constant(self, value: Any) -> int:
        if (key := repr(value)) not in self._constants:  # 1, 1.0 and True are equal, but not alike
            self._constants[key] = self.add_cell(value, codes.TUPLE)
        return self._constants[key]

    def _stored(self, value: Any, kind: int) -> tuple[int, int]:
        if not isinstance(value, tuple):
            return encoded(value)
        items = [self._stored(each, kind) for each in value]
        self.cells += items
        if len(self.cells) > codes.MAX_ITEMS:
            raise InputError(f"a rule's lists may have at most {codes.MAX_ITEMS:,} items in all")
        return kind, len(items) << codes.LENGTH_SHIFT | len(self.cells) - len(items)

    def emit(self, place: Place | None, operation: int, *operands: int | Label) -> None:
        self.instructions.append((operation, *operands, 0, 0, 0)[: codes.WORDS])
        self.places.append(place)

    def mark(self, label: Label) -> None:
        label.place = codes.WORDS * len(self.instructions)

    def finish(self, parameters: Mapping[str, int]) -> Program:
        words = [
            word.place if isinstance(word, Label) else word for each in self.instructions for word in each
        ]
        kinds, bits = zip(*self.cells, strict=True)
        return Program(
            code=np.array(words, np.int32),
            places=self.places,
            messages=self.messages,
            c_functions=self.c_functions,
            kinds=np.array(kinds, np.uint8),
            bits=np.array(bits, np.int64),
            stack=(codes.MAX_DEPTH + 1) * self.largest_frame,
            parameters=parameters,
            twister=self.twister,
            uses_agility=self.uses_agility,
        )
