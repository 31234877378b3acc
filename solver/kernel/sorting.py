"""Sorting in place. Callers pack a rank above a 32-bit payload, so that one routine serves them all."""

from solver.kernel.runtime import Longs, inline, kernel


@inline
def ranked(rank: int, payload: int) -> int:
    return rank << 32 | payload


@inline
def payload_of(item: int) -> int:
    return item & 0xFFFFFFFF


@kernel
def sort(vector: Longs) -> None:
    """Shell's sort, ascending: no scratch space, and quick on the few items that most callers have."""
    items = vector.whole()
    gap = 1
    while 6 * gap < len(items):
        gap = (9 * gap >> 2) + 2
    while gap:
        for start in range(gap, len(items)):
            item, place = items[start], start
            while place >= gap and items[place - gap] > item:
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
        gap = 1 if 1 < gap < 5 else 4 * gap // 9
