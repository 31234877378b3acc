"""Hashes, samples and hash tables for compiled code, in which no signed product may overflow."""

from solver.kernel.runtime import Longs, Span, inline

HASH_BITS = 30
EVERYTHING = 1 << HASH_BITS  # the sampling rate that leaves nothing out
_GOLDEN, _SILVER = 663_608_943, 444_758_425  # 0.618... and 0.414... of EVERYTHING


@inline
def scatter(key: int) -> int:
    """Knuth's multiplicative hash of a key below 2^62. It spreads any arithmetic progression evenly."""
    return ((key & 0x7FFFFFFF) * _GOLDEN + (key >> 31) * _SILVER) & EVERYTHING - 1


@inline
def is_sampled(key: int, rate: int) -> bool:
    return scatter(key) < rate


@inline
def fingerprint(variable: int) -> int:
    """A number below 2^56. Sums over two different sets of variables agree about once in 2^55 pairs."""
    bits = variable * _GOLDEN & 0xFFFFFFF
    bits ^= bits >> 14
    return bits * bits


@inline
def empty_table(table: Longs, keys: int) -> Span[int]:
    table.fill(3 * keys + 1, 0)
    return table.whole()


@inline
def slot_of(table: Span[int], key: int) -> int:
    """Where a positive key is, or else the free slot where it belongs."""
    slot = scatter(key) * len(table) >> HASH_BITS
    while table[slot] != key and table[slot]:
        slot = slot + 1 if slot + 1 < len(table) else 0
    return slot
