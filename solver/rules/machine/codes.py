"""What the compiler and the machine agree on: the kinds of value, the operations, and the ways to fail.

A value lies in a cell, as a kind and 64 bits, so a variable may be whole at one time and real at another, as in
Python. The cells are: what the rule sees of the search; the program's own, which last through a run; the stack; and
the lists and tuples made since the rule was last asked.

An instruction is an operation and three operands. An operand from 0 up is a cell's number. A negative one counts
down from the base of the running function's frame.
"""

BOOLEAN, WHOLE, REAL, NONE, LIST, TUPLE, UNSET = range(7)
LENGTH_SHIFT = 32  # the bits of a list or a tuple are its length and, below that, its first cell

WORDS = 4  # of an instruction

# first = second OPERATION third
ADD, SUBTRACT, MULTIPLY, DIVIDE, FLOOR_DIVIDE, MODULO, POWER = range(7)
SHIFT_LEFT, SHIFT_RIGHT, AND, OR, XOR = range(7, 12)
LESS, AT_MOST, EQUAL, UNEQUAL = range(12, 16)
IS = 16
GET = 17  # first = second[third]
# first = OPERATION(second)
MOVE, NOT, TRUNCATE, IS_REAL, LENGTH = range(18, 23)
STORE = 23  # MOVE, into the rule's memory
SET = 24  # first[second] = third
BEGIN = 25  # first = an empty sequence, whose kind is the second operand itself
APPEND = 26  # first = first + [second]
NEXT = 27  # if the index in third lies in second: first = that item, count on, and skip an instruction
C_FUNCTION = 28  # first = f(first, second), for the function of C's library that the third operand numbers
CLEAR = 29  # unset the cells from the first operand down, as many as the second
JUMP, JUMP_IF, JUMP_UNLESS = range(30, 33)  # to the first operand, by the truth of second
CALL = 33  # the function at the first operand, whose frame begins with its arguments at the second
RETURN = 34  # second, which takes the place of the first argument
RAISE = 35  # the program's message with the first operand's number
ANSWER = 36  # give second to the search

OK, RAISED, UNBOUND, NOT_A_NUMBER, NOT_WHOLE, NOT_A_SEQUENCE, ZERO_DIVISOR, NEGATIVE_SHIFT = range(8)
TOO_LARGE, OUT_OF_DOMAIN, OUT_OF_RANGE, NO_SUCH_ITEM, READ_ONLY, NOT_STORABLE = range(8, 14)
TOO_DEEP, TOO_MANY_ITEMS, ENDLESS, NO_ANSWER = range(14, 18)

MAX_WHOLE = (1 << 63) - 1  # and the least is its negative
MAX_DEPTH = 1000  # of calls, as in Python
MAX_ITEMS = 1 << 23  # in the lists that a program has, and again in those that one call makes
MAX_STEPS = 100_000_000  # for one call, which is so short that a time limit or Ctrl-C never waits long
