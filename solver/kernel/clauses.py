"""The clause arena. A clause is known by its offset, and is a header followed by its literals."""

from solver.kernel.runtime import Span, Words, inline, kernel

SIZE, FLAGS, ACTIVITY, RESUME, HEADER = range(5)
SIGNATURE = ACTIVITY  # the preprocessor's use of that word

GARBAGE, LEARNED, USED, VIVIFIED = 1, 2, 4, 8
GLUE_SHIFT = 8  # the flags word holds the glue above the flags
MAX_GLUE = 1 << 20
MAX_ARENA = (1 << 31) - 1  # a reason has 31 bits for an offset


@inline
def literals(arena: Words, clause: int) -> Span[int]:
    return arena.span(clause + HEADER, arena[clause + SIZE])


@inline
def following(arena: Words, clause: int) -> int:
    return clause + HEADER + arena[clause + SIZE]


@inline
def has(arena: Words, clause: int, flags: int) -> bool:
    return arena[clause + FLAGS] & flags != 0


@inline
def set_flag(arena: Words, clause: int, flag: int) -> None:
    arena[clause + FLAGS] |= flag


@inline
def clear_flag(arena: Words, clause: int, flag: int) -> None:
    arena[clause + FLAGS] &= ~flag


@inline
def glue_of(arena: Words, clause: int) -> int:
    return arena[clause + FLAGS] >> GLUE_SHIFT


@inline
def set_glue(arena: Words, clause: int, glue: int) -> None:
    arena[clause + FLAGS] = (
        arena[clause + FLAGS] & ((1 << GLUE_SHIFT) - 1) | min(glue, MAX_GLUE) << GLUE_SHIFT
    )


@kernel
def allocate(arena: Words, members: Words, flags: int) -> int:
    clause = len(arena)
    if clause + HEADER + len(members) > MAX_ARENA:
        raise MemoryError
    arena.resize(clause + HEADER + len(members))
    arena[clause + SIZE] = len(members)
    arena[clause + FLAGS] = flags
    arena[clause + ACTIVITY] = 0
    arena[clause + RESUME] = 2
    for place in range(len(members)):
        arena[clause + HEADER + place] = members[place]
    return clause
