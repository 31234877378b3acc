"""One growable list of words for each literal, all in one pool.

A list has a front part and a back part. The search keeps binary clauses in front and watches behind; the
preprocessor uses the back alone. A full list moves to the end of the pool, which may move the pool itself.
"""

from solver.kernel.runtime import Span, Struct, Words, inline, kernel, struct

START, SPLIT, END, LIMIT = range(4)  # a list's head: four offsets into the pool
MAX_POOL = 0xFFFFFFFF


@struct
class Lists(Struct):
    heads: Words
    pool: Words


@inline
def head_of(lists: Lists, literal: int) -> Span[int]:
    return lists.heads.span(4 * literal, 4)


@inline
def front(lists: Lists, literal: int) -> Span[int]:
    head = head_of(lists, literal)
    return lists.pool.span(head[START], head[SPLIT] - head[START])


@inline
def back(lists: Lists, literal: int) -> Span[int]:
    head = head_of(lists, literal)
    return lists.pool.span(head[SPLIT], head[END] - head[SPLIT])


@inline
def cut_back(lists: Lists, literal: int, length: int) -> None:
    head = head_of(lists, literal)
    head[END] = head[SPLIT] + length


@inline
def extend(lists: Lists, literal: int, words: int) -> int:
    """Lengthen the back part, and return where in the pool the new words go."""
    head = head_of(lists, literal)
    if head[END] + words > head[LIMIT]:
        relocate(lists, literal, 2 * (head[END] - head[START]) + 4)
    end = head[END]
    head[END] = end + words
    return end


@kernel
def append_front(lists: Lists, literal: int, word: int) -> None:
    place = extend(lists, literal, 1)
    head, pool = head_of(lists, literal), lists.pool.whole()
    while place > head[SPLIT]:
        pool[place] = pool[place - 1]
        place -= 1
    pool[place] = word
    head[SPLIT] += 1


@kernel
def relocate(lists: Lists, literal: int, capacity: int) -> None:
    """Move a list to fresh room at the end of the pool."""
    start = len(lists.pool)
    if start + capacity > MAX_POOL:
        raise MemoryError
    lists.pool.resize(start + capacity)
    head, pool = head_of(lists, literal), lists.pool.whole()
    shift = start - head[START]
    for place in range(head[START], head[END]):
        pool[place + shift] = pool[place]
    head[START] = start
    head[SPLIT] += shift
    head[END] += shift
    head[LIMIT] = start + capacity


@kernel
def lay_out(lists: Lists, sizes: Words) -> None:
    """Make every list empty, with room for the size given for its literal."""
    lists.heads.fill(4 * len(sizes), 0)
    lists.pool.clear()
    for literal in range(len(sizes)):
        relocate(lists, literal, sizes[literal])


@kernel
def defragment(lists: Lists) -> None:
    """If most of the pool is unused, copy the lists behind it in order, then slide them to its start."""
    old, used = len(lists.pool), 0
    literals = len(lists.heads) >> 2
    for literal in range(literals):
        used += len(front(lists, literal)) + len(back(lists, literal)) + 4
    if old < 4 * used:
        return
    for literal in range(literals):
        size = len(front(lists, literal)) + len(back(lists, literal))
        relocate(lists, literal, size + (size >> 1) + 4)
    for place in range(old, len(lists.pool)):
        lists.pool[place - old] = lists.pool[place]
    lists.pool.shrink(len(lists.pool) - old)
    for place in range(len(lists.heads)):
        lists.heads[place] -= old
