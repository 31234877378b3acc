"""The machine's state, and its lists and tuples. A function that can fail returns `OK` or the failure."""

from solver.kernel.runtime import Bytes, Ints, Longs, Struct, bits_of, inline, kernel, real_of, struct
from solver.rules.machine.codes import (
    LENGTH_SHIFT,
    LIST,
    MAX_ITEMS,
    NO_SUCH_ITEM,
    NOT_A_SEQUENCE,
    NOT_STORABLE,
    NOT_WHOLE,
    OK,
    READ_ONLY,
    REAL,
    TOO_MANY_ITEMS,
    TUPLE,
    UNBOUND,
    UNSET,
    WHOLE,
)


@struct
class Machine(Struct):
    code: Ints  # four words for each instruction
    kinds: Bytes  # by cell
    bits: Longs  # by cell
    shown: int  # the cells that hold the view of the search
    heap: int  # the cell at which the stack ends, and new sequences begin
    c_functions: Longs  # their addresses
    calls: Longs  # for each call under way: the place to go on at, and the caller's base
    place: int  # in `code`: the instruction that failed
    failure: int


@inline
def put(machine: Machine, cell: int, kind: int, bits: int) -> int:
    machine.kinds[cell], machine.bits[cell] = kind, bits
    return OK


@inline
def put_real(machine: Machine, cell: int, real: float) -> int:
    return put(machine, cell, REAL, bits_of(real))


@inline
def real_at(machine: Machine, cell: int) -> float:
    """Of any number."""
    return real_of(machine.bits[cell]) if machine.kinds[cell] == REAL else float(machine.bits[cell])


@inline
def move(machine: Machine, target: int, source: int) -> int:
    if machine.kinds[source] == UNSET:
        return UNBOUND
    return put(machine, target, machine.kinds[source], machine.bits[source])


@inline
def store(machine: Machine, target: int, source: int) -> int:
    """Into a cell that outlives the call, as a new sequence would not."""
    return NOT_STORABLE if is_sequence(machine, source) else move(machine, target, source)


@inline
def is_true(machine: Machine, cell: int) -> bool:
    if machine.kinds[cell] == REAL:
        return real_of(machine.bits[cell]) != 0.0
    return (length_of(machine, cell) if is_sequence(machine, cell) else machine.bits[cell]) != 0


@inline
def is_sequence(machine: Machine, cell: int) -> bool:
    return machine.kinds[cell] == LIST or machine.kinds[cell] == TUPLE


@inline
def length_of(machine: Machine, sequence: int) -> int:
    return machine.bits[sequence] >> LENGTH_SHIFT


@inline
def start_of(machine: Machine, sequence: int) -> int:
    return machine.bits[sequence] & (1 << LENGTH_SHIFT) - 1


@inline
def item_of(machine: Machine, sequence: int, index: int) -> int:
    """The item's cell; or minus the failure."""
    if not is_sequence(machine, sequence):
        return -NOT_A_SEQUENCE
    if machine.kinds[index] > WHOLE:
        return -NOT_WHOLE
    place, length = machine.bits[index], length_of(machine, sequence)
    if place < 0:
        place += length
    return start_of(machine, sequence) + place if 0 <= place < length else -NO_SUCH_ITEM


@inline
def get_item(machine: Machine, target: int, sequence: int, index: int) -> int:
    item = item_of(machine, sequence, index)
    return -item if item < 0 else move(machine, target, item)


@inline
def set_item(machine: Machine, sequence: int, index: int, source: int) -> int:
    if machine.kinds[sequence] == TUPLE:
        return READ_ONLY
    item = item_of(machine, sequence, index)
    if item < 0:
        return -item
    return store(machine, item, source) if item < machine.heap else move(machine, item, source)


@kernel
def append(machine: Machine, sequence: int, source: int) -> int:
    """To a sequence that is still being made. It moves to the end of the cells if another was made meanwhile."""
    start, length = start_of(machine, sequence), length_of(machine, sequence)
    if len(machine.bits) - machine.heap >= MAX_ITEMS:
        return TOO_MANY_ITEMS
    if start + length != len(machine.bits):
        for item in range(start, start + length):
            add_cell(machine, item)
    add_cell(machine, source)
    machine.bits[sequence] = length + 1 << LENGTH_SHIFT | len(machine.bits) - length - 1
    return UNBOUND if machine.kinds[source] == UNSET else OK


@inline
def add_cell(machine: Machine, source: int) -> None:
    machine.kinds.append(machine.kinds[source])
    machine.bits.append(machine.bits[source])
