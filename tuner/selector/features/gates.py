"""Finding the traces of circuits: AND and OR gates, and groups of clauses over the same variables.

A sample is of gate outputs and of whole groups, never of clauses, so no gate or group is seen in part.
"""

from solver.kernel.runtime import Bytes, Ints, Longs, Span, Struct, inline, kernel, struct
from tuner.selector.features.hashing import empty_table, fingerprint, is_sampled, slot_of

LONGEST_GATE = 64  # checking a clause may take the square of its length
LONGEST_GROUP = 6
NARROW, WIDE = 1, 2  # a gate of two inputs, and of more


@struct
class Gates(Struct):
    rate: int  # at which variables are sampled as outputs
    pairs: Longs  # the binary clauses that hold a sampled variable
    table: Longs
    partners: Longs  # by literal: a Bloom filter of the literals that its negation shares a binary with
    kinds: Bytes  # by variable: NARROW and WIDE, as bits


@struct
class Groups(Struct):
    rate: int  # at which sets of variables are sampled
    keys: Longs  # for each sampled clause: its variables' fingerprint, above three bits of length
    table: Longs
    sizes: Ints  # by slot of the table
    eligible: int  # clauses of a length to be in a group, sampled or not
    grouped: int
    complete: int  # clauses in groups that are large enough to be a parity constraint


@inline
def code_of(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


@inline
def pair_key(first: int, second: int) -> int:
    return min(code_of(first), code_of(second)) << 31 | max(code_of(first), code_of(second))


@inline
def bloom_bit(literal: int) -> int:
    return 1 << (literal & 63)


@inline
def note_binary(gates: Gates, first: int, second: int) -> None:
    if is_sampled(abs(first), gates.rate) | is_sampled(abs(second), gates.rate):
        gates.pairs.append(pair_key(first, second))
        gates.partners[code_of(-first)] |= bloom_bit(-second)
        gates.partners[code_of(-second)] |= bloom_bit(-first)


@kernel
def find_gates(gates: Gates, literals: Ints) -> None:
    """Mark the sampled variables that a gate defines. Every binary clause must have been noted."""
    table = empty_table(gates.table, len(gates.pairs))
    for key in gates.pairs:
        table[slot_of(table, key)] = key
    start, members = 0, 0
    for place in range(len(literals)):
        if literals[place]:
            members |= bloom_bit(literals[place])
            continue
        if 3 <= place - start <= LONGEST_GATE:
            mark_outputs(gates, literals.span(start, place - start), members)
        start, members = place + 1, 0


@inline
def mark_outputs(gates: Gates, clause: Span[int], members: int) -> None:
    kind = NARROW if len(clause) == 3 else WIDE
    for place in range(len(clause)):
        output = clause[place]
        if (
            is_sampled(abs(output), gates.rate)
            and not members & ~(gates.partners[code_of(output)] | bloom_bit(output))
            and not gates.kinds[abs(output)] & kind
            and excludes_the_rest(gates.table.whole(), clause, place)
        ):
            gates.kinds[abs(output)] |= kind


@inline
def excludes_the_rest(table: Span[int], clause: Span[int], output: int) -> bool:
    """Whether binary clauses forbid each other literal of the clause once the one at `output` is true."""
    for place in range(len(clause)):
        if place != output and not table[slot_of(table, pair_key(-clause[output], -clause[place]))]:
            return False
    return True


@inline
def note_member(groups: Groups, clause: Span[int]) -> None:
    total = 0
    for literal in clause:
        total += fingerprint(abs(literal))
    groups.eligible += 1
    if is_sampled(total >> 16, groups.rate):
        groups.keys.append(total << 3 | len(clause))


@kernel
def find_groups(groups: Groups) -> None:
    table = empty_table(groups.table, len(groups.keys))
    groups.sizes.fill(len(table), 0)
    for key in groups.keys:
        slot = slot_of(table, key)
        table[slot] = key
        groups.sizes[slot] += 1
        groups.grouped += newly_counted(groups.sizes[slot], 2)
        groups.complete += newly_counted(groups.sizes[slot], 1 << (key & 7) - 1)


@inline
def newly_counted(size: int, least: int) -> int:
    """What a group adds to a count of the clauses in groups of at least `least`, on growing to `size`."""
    return size * (size == least) + (size > least)
