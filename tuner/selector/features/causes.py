"""Compiled counts of what makes a technique pay: symmetry, at-most-one constraints, and a meaningful numbering."""

from solver.kernel.runtime import Ints, Longs, Span, Struct, entry, inline, kernel, struct
from tuner.selector.features.gates import code_of, pair_key
from tuner.selector.features.hashing import empty_table, fingerprint, is_sampled, scatter, slot_of

ROUNDS = 3  # of colour refinement


@struct
class Causes(Struct):
    rate: int  # at which variables are sampled for at-most-one constraints
    spans: float  # the sum, over the clauses, of the highest variable less the lowest
    excluding: int  # sampled variables with a literal that is in a triangle of binary clauses
    alike: int  # variables whose colour another has too
    partners: Ints  # by literal, two places: the other literals of its first two binary clauses
    colours: Longs  # by literal
    sums: Longs
    table: Longs
    counts: Ints  # by slot of the table


@entry
def find_causes(causes: Causes, literals: Ints, variables: int) -> None:
    """Fill new counts whose rate is set. No variable may exceed `variables`."""
    note_partners(causes, literals, variables)
    count_triangles(causes, literals, variables)
    causes.colours.fill(2 * variables + 2, 1)
    for _ in range(ROUNDS):
        refine(causes, literals, variables)
    count_alike(causes, variables)


@kernel
def note_partners(causes: Causes, literals: Ints, variables: int) -> None:
    causes.partners.fill(4 * variables + 4, 0)
    partners, start, lowest, highest = causes.partners.whole(), 0, variables, 0
    for place in range(len(literals)):
        if literals[place]:
            lowest, highest = min(lowest, abs(literals[place])), max(highest, abs(literals[place]))
            continue
        causes.spans += max(highest - lowest, 0)
        if place - start == 2:
            note_partner(partners, literals[start], literals[start + 1])
            note_partner(partners, literals[start + 1], literals[start])
        start, lowest, highest = place + 1, variables, 0


@inline
def note_partner(partners: Span[int], literal: int, other: int) -> None:
    place = 2 * code_of(literal)
    if not partners[place]:
        partners[place] = other
    elif not partners[place + 1] and partners[place] != other:
        partners[place + 1] = other


@inline
def closing_key(causes: Causes, literal: int) -> int:
    """Of the binary clause that would make a triangle with the literal's first two; 0 if it has fewer."""
    place = 2 * code_of(literal)
    return pair_key(causes.partners[place], causes.partners[place + 1]) if causes.partners[place + 1] else 0


@kernel
def count_triangles(causes: Causes, literals: Ints, variables: int) -> None:
    sampled = 0
    for variable in range(1, variables + 1):
        sampled += is_sampled(variable, causes.rate)
    table = empty_table(causes.table, 2 * sampled)
    causes.counts.fill(len(table), 0)
    for literal in range(-variables, variables + 1):
        if literal and is_sampled(abs(literal), causes.rate):
            key = closing_key(causes, literal)
            table[slot_of(table, key)] |= key
    start = 0
    for place in range(len(literals)):
        if not literals[place]:
            if place - start == 2:
                slot = slot_of(table, pair_key(literals[start], literals[start + 1]))
                causes.counts[slot] = table[slot] != 0
            start = place + 1
    for variable in range(1, variables + 1):
        if is_sampled(variable, causes.rate):
            positive, negative = closing_key(causes, variable), closing_key(causes, -variable)
            causes.excluding += (
                causes.counts[slot_of(table, positive)] | causes.counts[slot_of(table, negative)]
            )


@inline
def mixed(colour: int) -> int:
    """A hash from 1 to 2^31, so that sums over all clauses cannot overflow."""
    return 1 + (fingerprint(scatter(colour) + 1) >> 14 & 0x7FFFFFFF)


@kernel
def refine(causes: Causes, literals: Ints, variables: int) -> None:
    """A literal's new colour is a hash of its clauses' colours and of its negation's. It is 0 if neither occurs."""
    causes.sums.fill(2 * variables + 2, 0)
    colours, sums, start, total = causes.colours.whole(), causes.sums.whole(), 0, 0
    for place in range(len(literals)):
        if literals[place]:
            total += colours[code_of(literals[place])]
            continue
        total = mixed(total)
        for literal in literals.span(start, place - start):
            sums[code_of(literal)] += total
        start, total = place + 1, 0
    for code in range(len(sums)):
        colours[code] = mixed(sums[code] + mixed(sums[code ^ 1])) if sums[code] | sums[code ^ 1] else 0


@kernel
def count_alike(causes: Causes, variables: int) -> None:
    table = empty_table(causes.table, variables)
    causes.counts.fill(len(table), 0)
    for variable in range(1, variables + 1):
        one, other = causes.colours[2 * variable], causes.colours[2 * variable + 1]
        if one:
            key = min(one, other) << 30 ^ max(one, other)
            slot = slot_of(table, key)
            table[slot] = key
            causes.counts[slot] += 1
            causes.alike += (causes.counts[slot] > 1) + (causes.counts[slot] == 2)
