"""A max-heap of variables.

A key is one integer, with the rank in its upper bits and the variable in its lowest. So no two keys are
equal, the order is total (trail reuse relies on that), and sifting looks at nothing but the keys.
"""

from solver.kernel.literals import NONE
from solver.kernel.runtime import Longs, Struct, Words, inline, kernel, struct


@struct
class Heap(Struct):
    keys: Longs
    positions: Words  # by variable; NONE when it is not in the heap
    mask: int  # the bits of a key that hold the variable
    steps: int  # work done


@kernel
def start_heap(heap: Heap, variables: int) -> None:
    heap.keys.clear()
    heap.positions.fill(variables, NONE)
    heap.mask = 1
    while heap.mask < variables:
        heap.mask = 2 * heap.mask + 1


@inline
def key_for(heap: Heap, rank: int, variable: int) -> int:
    return rank & ~heap.mask | variable


@inline
def contains(heap: Heap, variable: int) -> bool:
    return heap.positions[variable] != NONE


@inline
def top(heap: Heap) -> int:
    return heap.keys[0] & heap.mask


@kernel
def promote(heap: Heap, key: int) -> None:
    """Insert the key's variable, or move it up. The key must be no less than its present one."""
    position = heap.positions[key & heap.mask]
    if position == NONE:
        position = len(heap.keys)
        heap.keys.append(key)
    sift_up(heap, position, key)


@kernel
def update(heap: Heap, key: int) -> None:
    """Give a variable of the heap a key that may be less than its present one."""
    keys, positions, mask = heap.keys.whole(), heap.positions.whole(), heap.mask
    hole = positions[key & mask]
    while 2 * hole + 1 < len(keys):
        child = 2 * hole + 1
        child += child + 1 < len(keys) and keys[child + 1] > keys[child]
        if keys[child] < key:
            break
        keys[hole] = keys[child]
        positions[keys[child] & mask] = hole
        hole = child
        heap.steps += 1
    sift_up(heap, hole, key)


@inline
def sift_up(heap: Heap, position: int, key: int) -> None:
    keys, positions, mask = heap.keys.whole(), heap.positions.whole(), heap.mask
    steps = 1
    while position and keys[(position - 1) >> 1] < key:
        parent = (position - 1) >> 1
        keys[position] = keys[parent]
        positions[keys[parent] & mask] = position
        position = parent
        steps += 1
    keys[position] = key
    positions[key & mask] = position
    heap.steps += steps


@kernel
def pop_top(heap: Heap) -> None:
    """Sink the hole to a leaf, then raise the last key from there: the descent has no branch to mispredict."""
    heap.positions[top(heap)] = NONE
    last = heap.keys.pop()
    keys, positions, mask = heap.keys.whole(), heap.positions.whole(), heap.mask
    if not len(keys):
        return
    hole, child = 0, 1
    while child + 1 < len(keys):
        child += keys[child + 1] > keys[child]
        keys[hole] = keys[child]
        positions[keys[child] & mask] = hole
        hole, child = child, 2 * child + 1
        heap.steps += 1
    if child < len(keys):
        keys[hole] = keys[child]
        positions[keys[child] & mask] = hole
        hole = child
    sift_up(heap, hole, last)
