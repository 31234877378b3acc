"""DIMACS and DRAT text at compiled speed. Whatever is unusual in a file is left to `solver/io/dimacs.py`."""

from solver.io.limits import MAX_VARIABLES
from solver.kernel.runtime import Bytes, Ints, Span, Struct, entry, inline, struct

NEWLINE, SPACE, PLUS, MINUS, ZERO, NINE, LOWER_C, UPPER_C, LOWER_D, LOWER_I = b"\n +-09cCdi"
ANSWERS = tuple(b"smvufj")  # how the lines of `p icnf` start that hold a status, a model or a core
DELETION = -(1 << 31)  # written as DRAT's "d"


@struct
class Scanner(Struct):
    numbers: Ints
    newlines: int
    clauses: int
    clause_length: int  # of the unfinished clause
    empty_clauses: int
    variables: int
    in_comment: bool
    in_line: bool  # whether this line has had a number
    interactions: bool  # the file has the header "p icnf"


@inline
def is_blank(byte: int) -> bool:
    return byte == SPACE or 9 <= byte <= 13


@inline
def starts_comment(scanner: Scanner, text: Span[int], place: int) -> bool:
    """The answers in a log of interactions count as comments."""
    byte = text[place]
    if byte == LOWER_C or byte == UPPER_C:
        return not (scanner.in_line and scanner.clause_length)
    return starts_interaction(scanner, text, place) and byte in ANSWERS


@inline
def starts_interaction(scanner: Scanner, text: Span[int], place: int) -> bool:
    """Whether this is a word of one letter in such a log, with no clause left open before it."""
    if not scanner.interactions or scanner.clause_length:
        return False
    return place + 1 < len(text) and is_blank(text[place + 1])


@entry
def scan(scanner: Scanner, chunk: Bytes, place: int) -> int:
    """Read literals and comments from `place` on, and return where anything else starts, or the chunk's end.

    The chunk must end in white space, or inside a comment.
    """
    text = chunk.whole()
    while place < len(text):
        byte = text[place]
        if byte == NEWLINE:
            scanner.newlines += 1
            scanner.in_comment = scanner.in_line = False
        elif not (scanner.in_comment or is_blank(byte)):
            if starts_comment(scanner, text, place):
                scanner.in_comment = True
            elif not (byte == LOWER_I and starts_interaction(scanner, text, place)):
                end = scan_number(scanner, text, place)
                if end == place:
                    break
                place = end - 1
        place += 1
    return place


@inline
def scan_number(scanner: Scanner, text: Span[int], start: int) -> int:
    """Returns where the number ends, or `start` if it is no literal."""
    negative = text[start] == MINUS
    first = start + (negative | (text[start] == PLUS))
    place, number = first, 0
    while place < len(text) and ZERO <= text[place] <= NINE and number <= MAX_VARIABLES:
        number = 10 * number + text[place] - ZERO
        place += 1
    if place == first or place == len(text) or not is_blank(text[place]) or number > MAX_VARIABLES:
        return start
    if number:
        scanner.clause_length += 1
        scanner.variables = max(scanner.variables, number)
    elif negative:
        return start
    else:
        scanner.clauses += 1
        scanner.empty_clauses += not scanner.clause_length
        scanner.clause_length = 0
    scanner.numbers.append(-number if negative else number)
    scanner.in_line = True
    return place


@entry
def format_lines(numbers: Ints, text: Bytes) -> int:
    """Write the numbers with a line end after each 0, and return the length. Each takes at most 12 bytes."""
    end = 0
    for number in numbers:
        if number == DELETION:
            text[end] = LOWER_D
            end += 1
        else:
            text[end] = MINUS
            end = write_digits(text, end + (number < 0), abs(number))
        text[end] = SPACE if number else NEWLINE
        end += 1
    return end


@inline
def write_digits(text: Bytes, start: int, number: int) -> int:
    end, power = start + 1, 10
    while power <= number:
        end += 1
        power *= 10
    for place in range(end - 1, start - 1, -1):
        text[place] = ZERO + number % 10
        number //= 10
    return end
